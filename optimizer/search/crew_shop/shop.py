"""A shop with crews as arrays, and a schedule for it. Times are ticks.

Machines and crews are both *resources*. They are numbered together, machines first.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from optimizer.compiled.records import Ints, Record, Records, zeros
from optimizer.model.entities import Option
from optimizer.model.problem import Problem
from optimizer.model.resources import in_parts


class Step(Record):
    """An operation's place in its order. The number of operations stands for nobody."""

    feeder: int
    successor: int
    release: int
    lag_before: int  # From its feeder's end to its start.
    lag_after: int  # From its end to its successor's start.
    first_option: int
    end_option: int


class ShopOption(Record):
    machine: int
    crew: int  # If it never has to wait for a crew, a stand-in that only its machine uses.
    need: int  # How much of the crew's capacity it takes.
    time: int


class Shop(NamedTuple):
    steps: Records[Step]
    options: Records[ShopOption]  # Each operation's, from the fastest to the slowest.
    capacities: Ints  # By resource.

    @property
    def has_pools(self) -> bool:
        """Whether any crew may be able to work on two operations at once."""
        return bool((2 * self.options["need"] <= self.capacities[self.options["crew"]]).any())


class Schedule(NamedTuple):
    """By operation, its start and its place in `Shop.options`."""

    starts: Ints
    options: Ints

    def copy(self) -> "Schedule":
        return Schedule(self.starts.copy(), self.options.copy())


def listed_options(problem: Problem) -> list[Option]:
    """Return the problem's options as `Shop.options` numbers them."""
    return [
        option
        for operation in problem.operations
        for option in sorted(operation.options, key=lambda option: option.time)
    ]


def as_shop(problem: Problem) -> Shop:
    """Return the arrays for a problem to which the search applies."""
    listed = listed_options(problem)
    scarce = _scarce_crews(problem, listed)
    capacities = [1] * len(problem.machines)
    crews: dict[str | int, int] = {}
    rows = []
    for option in listed:
        crew: str | int = option.machine
        capacity = 1
        need = 1
        if option.crew in scarce:
            crew = option.crew
            capacity = in_parts(problem.crews[crew].size)
            need = in_parts(option.crew_size)
        if crew not in crews:
            crews[crew] = len(capacities)
            capacities.append(capacity)
        rows.append((option.machine, crews[crew], need, option.time))
    options = zeros(ShopOption, len(listed))
    options[:] = rows
    return Shop(_steps(problem), options, np.array(capacities, np.int64))


def _scarce_crews(problem: Problem, options: list[Option]) -> set[str]:
    """Return the crews that are too small to serve all their machines at once."""
    needs: dict[str, dict[int, int]] = defaultdict(dict)
    for option in options:
        if option.crew:
            by_machine = needs[option.crew]
            need = in_parts(option.crew_size)
            by_machine[option.machine] = max(need, by_machine.get(option.machine, 0))
    return {
        crew
        for crew, by_machine in needs.items()
        if sum(by_machine.values()) > in_parts(problem.crews[crew].size)
    }


def _steps(problem: Problem) -> Records[Step]:
    count = len(problem.operations)
    steps = zeros(Step, count)
    steps["feeder"][:] = count
    steps["successor"][:] = count
    options = 0
    for number, operation in enumerate(problem.operations):
        step = steps[number]
        step.release = operation.release
        step.first_option = options
        options += len(operation.options)
        step.end_option = options
        for feeder in problem.predecessors[number]:
            step.feeder = feeder
            step.lag_before = problem.operations[feeder].options[0].lag
            steps[feeder].successor = number
            steps[feeder].lag_after = step.lag_before
    return steps
