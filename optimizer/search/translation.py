"""From the search's solutions, which have indices, to plans, which have names and times."""

from optimizer.compiled.solution import Solution
from optimizer.model.problem import Problem
from optimizer.plan import Plan
from optimizer.search.searcher import Searcher


def to_plan(
    problem: Problem, searcher: Searcher, solution: Solution, idle_time: bool = True
) -> Plan:
    """Return a solution as a plan. Without `idle_time`, everything runs as soon as it may."""
    times = searcher.times(solution, idle_time)
    setup_starts = times.setup_starts.tolist()
    starts = times.starts.tolist()
    ends = times.ends.tolist()
    machines = searcher.flat.options["machine"][solution.options].tolist()
    return Plan(
        problem.plan_row(
            number,
            problem.operations[number].option_as_run(machines[number]),
            setup_starts[number],
            starts[number],
            ends[number],
        )
        for number in solution.sequence.tolist()
    )
