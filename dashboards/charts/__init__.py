"""Charts as plain Plotly dictionaries, for the reports and the web app."""
