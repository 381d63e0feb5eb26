"""What is planned: the problem, its time scales, its measures, and the state of the floor."""
