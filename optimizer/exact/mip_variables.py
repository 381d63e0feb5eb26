"""The variables of one mixed-integer model that covers the five papers' formulations.

As in all of them, `x` assigns an operation to a machine and `y` makes one the direct successor of
another there. Times are ticks, and names count operations and machines from 0 in the plant's order.
"""

from typing import NamedTuple

from optimizer.exact.horizon import longest_setup, open_spans
from optimizer.exact.linear import LinearModel, Terms, total
from optimizer.model.problem import Problem


class OperationColumns(NamedTuple):
    """The numbers of one operation's variables. `mip_rules.add_sequence` fills the last two."""

    chosen: list[int]  # An `x` for each of its options. Just one is on.
    setup_start: int  # The latest start of its setup. The LP file calls it `begin`.
    start: int  # When its processing starts.
    handover: int  # When its lag begins.
    end: int  # When its processing ends.
    setup: Terms  # The length of its setup: each `y` that leads to it, with that setup.
    setup_needs_order: list[int]  # Those `y` whose setup is not anticipatory.


class MipFormulation:
    """A problem's mixed-integer model, while it is being built.

    Attributes:
        problem: The problem.
        horizon: The tick by which all work has ended.
        model: The linear model.
        spans: Each calendar's windows up to the horizon.
        big_m: More ticks than any two of a plan's times lie apart.
        operations: Each operation's variables, by number.
    """

    def __init__(self, problem: Problem, horizon: int) -> None:
        self.problem = problem
        self.horizon = horizon
        self.model = LinearModel()
        self.spans = open_spans(problem, horizon)
        lags = (option.lag for operation in problem.operations for option in operation.options)
        self.big_m = horizon + max(lags) + max(map(longest_setup, problem.machines)) + 1
        self.operations = [self._declare(number) for number in range(len(problem.operations))]

    def _declare(self, number: int) -> OperationColumns:
        model = self.model
        options = self.problem.operations[number].options
        chosen = [model.binary(f"x_{number}_{option.machine}") for option in options]
        model.require(total(chosen), "=", 1)
        return OperationColumns(
            chosen=chosen,
            setup_start=model.variable(f"begin_{number}", 0, self.horizon),
            start=model.variable(f"start_{number}", 0, self.horizon),
            handover=model.variable(f"handover_{number}", 0, self.horizon),
            end=model.variable(f"end_{number}", 0, self.horizon),
            setup=[],
            setup_needs_order=[],
        )

    def of_chosen_option(self, number: int, values: list[int]) -> Terms:
        """Return the value for an operation's chosen option, given one for each option."""
        return list(zip(values, self.operations[number].chosen, strict=True))
