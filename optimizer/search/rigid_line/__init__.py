"""Searches for flow lines with no buffers or no waits, where a plan is one list of orders."""
