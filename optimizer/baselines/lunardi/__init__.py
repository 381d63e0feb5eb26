"""Lunardi (2020): the online printing shop."""
