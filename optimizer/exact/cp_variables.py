"""The variables of the CP-SAT model. Times are ticks. `cp_rules` ties them together."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from optimizer.exact.horizon import Hours, OpenSpan, longest_setup, spans_of
from optimizer.model.entities import Operation, Option
from optimizer.model.problem import Problem
from optimizer.model.setups import Setup

Variable = Any
"""One of OR-Tools' variables or linear expressions, or a plain number."""


class OperationVariables(NamedTuple):
    """One operation. It holds its machine from `setup_start` to `end`."""

    chosen: list[Variable]  # A literal for each of its options. Just one holds.
    setup_start: Variable  # When its setup begins. Without one, this is its start.
    start: Variable  # When its processing starts.
    end: Variable  # When its processing ends.
    ready: Variable  # When its successors may start.
    setup: Variable  # The length of its setup.
    setup_needs_order: Variable  # A literal that holds if its setup is not anticipatory.
    rank: Variable  # Its turn among operations that start at the same instant.
    overstay: Variable  # The open ticks by which its batch takes longer than it would alone.


class Assignment(NamedTuple):
    """An operation on one of the machines that it may use."""

    number: int  # The operation's number.
    option: Option
    chosen: Variable  # A literal that holds if it runs there.
    leads: Variable  # The same, but in a batch it holds only for the member that stands for all.


class Membership(NamedTuple):
    """The choice to put an operation into the batch that another leads."""

    leader: Assignment
    member: Assignment
    joins: Variable  # A literal that holds if it is put there.


class Changeover(NamedTuple):
    """The choice to run one operation or batch right after another on a machine."""

    earlier: Assignment | None  # None before the machine's first work.
    later: Assignment
    setup: Setup
    follows: Variable  # A literal that holds if it is run so.


class SetupWork(NamedTuple):
    """When a setup is really done, between its operation's `setup_start` and `start`."""

    begins: Variable  # Its first tick.
    ends: Variable  # Just after its last tick.


class CpFormulation:
    """A problem's CP-SAT model, while it is being built.

    Attributes:
        problem: The problem.
        horizon: The tick by which all work has ended.
        model: OR-Tools' model.
        operations: The variables of the operations that are declared, by number.
        assignments: For each machine, those operations that may use it.
        assignments_of: For each operation, one for each of its options.
        memberships: The ways to form batches, once `cp_batches` has added them.
        changeovers: For each operation, the ways to come to it on machines that have a circuit.
        setup_work: By number, the work of those operations' setups that are timed apart.
        needs_ranks: Whether an operation can start at the same instant as its feeder. Times alone
            would then let operations wait for each other in a circle.
    """

    def __init__(self, problem: Problem, horizon: int) -> None:
        self.problem = problem
        self.horizon = horizon
        self.model = cp_model.CpModel()
        self.operations: list[OperationVariables] = []
        self.assignments: list[list[Assignment]] = [[] for _ in problem.machines]
        self.assignments_of: list[list[Assignment]] = []
        self.memberships: list[Membership] = []
        self.changeovers: list[list[Changeover]] = [[] for _ in problem.operations]
        self.setup_work: dict[int, SetupWork] = {}
        self._spans: dict[Hours, list[OpenSpan]] = {}
        self.needs_ranks = any(
            not option.handover for operation in problem.operations for option in operation.options
        )

    def declare(self, operation: Operation) -> None:
        """Add the variables of the problem's next operation."""
        options = operation.options
        chosen = [self.new_literal() for _ in options]
        self.model.add_exactly_one(chosen)
        self.assignments_of.append([])
        for option, literal in zip(options, chosen, strict=True):
            leads = self.new_literal() if self.is_batched(option) else literal
            assignment = Assignment(len(self.operations), option, literal, leads)
            self.assignments[option.machine].append(assignment)
            self.assignments_of[-1].append(assignment)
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
            overstay=self.new_number(self.horizon) if any(map(self.is_batched, options)) else 0,
        )
        self.operations.append(variables)

    def is_batched(self, option: Option) -> bool:
        """Return whether an option is on a batch machine."""
        return self.problem.machines[option.machine].batch_capacity is not None

    def spans(self, hours: Hours) -> list[OpenSpan]:
        """Return the windows of some hours, up to the horizon."""
        if hours not in self._spans:
            self._spans[hours] = spans_of(hours, self.horizon)
        return self._spans[hours]

    def one_of(self, literals: Iterable[Variable]) -> Variable:
        """Return a literal that holds if one of these does. No two of them may hold together."""
        exclusive = list(literals)
        if len(exclusive) == 1:
            return exclusive[0]
        holds = self.new_literal()
        self.model.add(holds == sum(exclusive))
        return holds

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
