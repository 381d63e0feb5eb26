"""Results as sentences and plain tables, shared by the terminal, the reports and the web app.

There is a module for each kind of result, so that a command loads only what its result needs.
"""
