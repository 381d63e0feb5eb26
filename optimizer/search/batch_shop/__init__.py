"""Annealing on the machines' sequences of batches, for shops with ovens."""
