"""What a rule finds, and the words in which it tells the planner."""

from collections.abc import Iterable
from typing import NamedTuple

from optimizer.model.plan_runs import Run
from optimizer.model.problem import Problem
from optimizer.plan import OperationKey

_MOST_NAMES = 3


class Finding(NamedTuple):
    """A broken rule's short name, the operation that breaks it, and what is wrong."""

    rule: str
    key: OperationKey
    message: str


class Wording:
    """Turns a problem's numbers and ticks into words."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def finding(self, rule: str, number: int, message: str) -> Finding:
        """Return a finding about the operation of this number."""
        return Finding(rule, self._problem.operations[number].key, message)

    def at(self, ticks: float) -> str:
        """Return an instant."""
        return self._problem.clock.describe(self._problem.clock.time(ticks))

    def long(self, ticks: float) -> str:
        """Return a length of time, with its unit."""
        return f"{self._problem.clock.time(ticks):.10g} {self._problem.clock.unit}"

    def operation(self, number: int) -> str:
        return self._problem.operations[number].label

    def machine(self, run: Run) -> str:
        return self._problem.machines[run.option.machine].name

    def crew(self, crew: str | None) -> str:
        """Return a crew from its folded name."""
        return f"crew {self._problem.crews[crew].name}" if crew else "no crew"


def listed(names: Iterable[str]) -> str:
    """Return the first few names as a list in a sentence."""
    words = list(dict.fromkeys(names))
    if len(words) > _MOST_NAMES:
        words[_MOST_NAMES:] = ["others"]
    if len(words) == 1:
        return words[0]
    return f"{', '.join(words[:-1])} and {words[-1]}"
