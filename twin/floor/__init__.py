"""The SimPy model: a process for each machine, and what the machines share."""
