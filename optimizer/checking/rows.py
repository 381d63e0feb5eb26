"""Each operation is in the plan once, on a machine and with a crew that may run it."""

from collections.abc import Iterator

from optimizer.checking.wording import Finding, Wording
from optimizer.model.names import fold
from optimizer.model.plan_runs import PlanRuns, Stray
from optimizer.model.problem import Problem


def check_rows(read: PlanRuns) -> Iterator[Finding]:
    """Yield what is wrong with the plan's rows, whatever their times."""
    problem = read.problem
    for stray in read.strays:
        yield _why_stray(problem, stray)
    yield from _wrong_crews(read)
    strays = {stray.number for stray in read.strays}
    for number, operation in enumerate(problem.operations):
        if number not in read.run_of and number not in strays:
            yield Finding("missing", operation.key, "it is not in the plan")


def _why_stray(problem: Problem, stray: Stray) -> Finding:
    row = stray.row
    if stray.number is None:
        return Finding("unknown", row.key, "the plant has no such operation")
    if stray.is_repeat:
        return Finding("duplicate", row.key, "it is in the plan twice")
    options = problem.operations[stray.number].options
    names = ", ".join(dict.fromkeys(problem.machines[option.machine].name for option in options))
    return Finding("eligibility", row.key, f"it may not run on {row.machine}, only on {names}")


def _wrong_crews(read: PlanRuns) -> Iterator[Finding]:
    words = Wording(read.problem)
    for number, option, row in read.member_of.values():
        if row.crew is None or (fold(row.crew) if row.crew else None) == option.crew:
            continue
        options = read.problem.operations[number].options
        crews = (words.crew(other.crew) for other in options if other.machine == option.machine)
        stated = f"crew {row.crew}" if row.crew else "no crew"
        message = f"it may not run on {row.machine} with {stated}, only with {' or '.join(crews)}"
        yield words.finding("eligibility", number, message)
