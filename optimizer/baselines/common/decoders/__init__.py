"""The decoders, which turn an individual into a plan. `evaluation` chooses among them."""
