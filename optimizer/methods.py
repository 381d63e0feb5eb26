"""The ways to find a plan, and what each is given and must return."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from optimizer.errors import InputError
from optimizer.names import suggest
from optimizer.plan import Plan
from optimizer.problem import Problem
from optimizer.stopping import Budget


@dataclass(frozen=True)
class Request:
    """`report` takes the share of the budget spent and the best objective so far."""

    problem: Problem
    budget: Budget
    threads: int
    seed: int
    warm_start: Plan | None
    report: Callable[[float, float], None]


class Outcome(NamedTuple):
    plan: Plan
    lower_bound: float
    interrupted: bool = False


class Method(NamedTuple):
    """`module` has a function `run(request)`. It is imported, and so compiled, only when used."""

    name: str
    source: str
    applies_to: str
    module: str

    def run(self, request: Request) -> Outcome:
        outcome: Outcome = importlib.import_module(self.module).run(request)
        return outcome


METHODS = {
    method.name: method
    for method in (
        Method("auto", "Shoptwin", "every plant", "optimizer.search.auto"),
        Method("cp-sat", "OR-Tools CP-SAT", "every plant; proves small ones", "optimizer.exact.cp_sat"),
    )
}


def find_method(name: str) -> Method:
    if name.lower() not in METHODS:
        raise InputError(f"method: there is no method '{name}'. {suggest(name, METHODS)}")
    return METHODS[name.lower()]
