"""The search on a priority list of orders, which a decoder turns into a plan."""
