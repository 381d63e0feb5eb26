"""Witsen (2019): a mattress factory."""
