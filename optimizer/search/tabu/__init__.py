"""Tabu search on the critical path, for the makespan of plants without setups or calendars."""
