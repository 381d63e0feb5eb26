"""Gravdal and Weidemann (2022): flow lines with skipped stages."""
