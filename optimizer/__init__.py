"""The problem, the plan, the checker, the measures, and every way to find a plan."""
