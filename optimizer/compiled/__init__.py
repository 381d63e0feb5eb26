"""What all compiled code shares: the problem as arrays, the timing rule and random numbers."""
