"""Exact methods, which prove optima on small plants."""
