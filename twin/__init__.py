"""The simulated shop floor, its policies, and the statistics of many runs."""
