"""From a planner's rows to a valid problem."""
