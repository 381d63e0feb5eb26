"""A fast search for the makespan of job shops in which operations need a machine and a crew."""
