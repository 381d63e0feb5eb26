"""Urlings (2010): hybrid flexible flow lines."""
