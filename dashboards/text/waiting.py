"""What the terminal and the web app tell a user who has to wait."""

FIRST_COMPILE = "about half a minute"
"""How long the kernels take to compile, once for each machine. docs/benchmarks.md has the times."""
