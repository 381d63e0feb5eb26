"""A plant's randomness, and the plant in the twin's own time scale."""
