"""Jungwattanakit et al. (2008): textile lines with unrelated machines."""
