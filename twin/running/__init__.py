"""How replications are set up and run: here, on several cores, or on a cluster."""
