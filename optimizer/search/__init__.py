"""The compiled search: flat arrays, one timing rule, and the annealers built on them."""
