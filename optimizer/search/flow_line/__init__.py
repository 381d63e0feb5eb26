"""The fast search for plain flow lines."""
