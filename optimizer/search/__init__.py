"""The default method, `auto`, and the compiled searches that it chooses among."""
