"""The commands. Each is a function: its arguments are the flags, and its docstring is the help."""
