"""The variables of the CP-SAT model. Times are ticks. `cp_rules` ties them together."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from optimizer.exact.horizon import longest_setup, open_spans
from optimizer.model.entities import Operation, Option
from optimizer.model.problem import Problem

Variable = Any
"""One of OR-Tools' variables or linear expressions, or a plain number."""


class OperationVariables(NamedTuple):
    """One operation. It holds its machine from `setup_start` to `end`."""

    chosen: list[Variable]  # A literal for each of its options. Just one holds.
    setup_start: Variable  # The latest start of its setup.
    start: Variable  # When its processing starts.
    end: Variable  # When its processing ends.
    ready: Variable  # When its successors may start.
    setup: Variable  # The length of its setup.
    setup_needs_order: Variable  # A literal that holds if its setup is not anticipatory.
    rank: Variable  # Its turn among operations that start at the same instant.


class Assignment(NamedTuple):
    """An operation on one of the machines that it may use."""

    number: int  # The operation's number.
    option: Option
    chosen: Variable  # A literal that holds if it runs there.


class CpFormulation:
    """A problem's CP-SAT model, while it is being built.

    Attributes:
        problem: The problem.
        horizon: The tick by which all work has ended.
        model: OR-Tools' model.
        spans: Each calendar's windows up to the horizon.
        operations: The variables of the operations that are declared, by number.
        assignments: For each machine, those operations that may use it.
        needs_ranks: Whether an operation can start at the same instant as its feeder. Times alone
            would then let operations wait for each other in a circle.
    """

    def __init__(self, problem: Problem, horizon: int) -> None:
        self.problem = problem
        self.horizon = horizon
        self.model = cp_model.CpModel()
        self.spans = open_spans(problem, horizon)
        self.operations: list[OperationVariables] = []
        self.assignments: list[list[Assignment]] = [[] for _ in problem.machines]
        self.needs_ranks = any(
            not option.handover for operation in problem.operations for option in operation.options
        )

    def declare(self, operation: Operation) -> None:
        """Add the variables of the problem's next operation."""
        options = operation.options
        chosen = [self.new_literal() for _ in options]
        self.model.add_exactly_one(chosen)
        for option, literal in zip(options, chosen, strict=True):
            assignment = Assignment(len(self.operations), option, literal)
            self.assignments[option.machine].append(assignment)
        machines = (self.problem.machines[option.machine] for option in options)
        variables = OperationVariables(
            chosen=chosen,
            setup_start=self.new_number(self.horizon),
            start=self.new_number(self.horizon),
            end=self.new_number(self.horizon),
            ready=self.new_number(self.horizon + max(option.lag for option in options)),
            setup=self.new_number(max(map(longest_setup, machines))),
            setup_needs_order=self.new_literal(),
            rank=self.new_number(len(self.problem.operations)),
        )
        self.operations.append(variables)

    def new_literal(self) -> Variable:
        return self.model.new_bool_var("")

    def new_number(self, largest: int) -> Variable:
        """Return a new variable for a whole number from 0 to `largest`."""
        return self.model.new_int_var(0, largest, "")

    def of_chosen_option(self, number: int, values: Sequence[int]) -> Variable:
        """Return the value for an operation's chosen option, given one for each option."""
        if len(set(values)) == 1:
            return values[0]
        variable = self.model.new_int_var_from_domain(cp_model.Domain.from_values(values), "")
        chosen = self.operations[number].chosen
        self.model.add(variable == cp_model.LinearExpr.weighted_sum(chosen, values))
        return variable
