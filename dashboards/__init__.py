"""Figures, the HTML report and the web app. Nothing here computes a measure."""
