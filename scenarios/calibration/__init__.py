"""From a production log to plant tables, and a back-test of those against the log."""
