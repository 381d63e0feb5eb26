"""Finds out that a floor has come to a standstill, and explains why."""

from collections.abc import Sequence
from typing import NamedTuple

from optimizer.errors import InfeasibleError
from optimizer.model.working_time import NEVER
from optimizer.overruns import own_cause
from twin.floor.context import Context
from twin.floor.controller import Controller
from twin.floor.events import PROCESSING
from twin.floor.flow import OrderFlow
from twin.floor.machines import LiveMachine
from twin.floor.orders import LiveOperation

_LONGEST_STALL_SECONDS = 10 * 365 * 86400
"""Work that has had its chance for this long, and has not moved, never will."""
_MANY_RESTARTS = 100


class DeadlockError(InfeasibleError):
    """Machines wait for each other in a circle, so a simulated run cannot finish.

    It takes a full buffer: a machine keeps its finished work, and the machine that should take
    that work is itself blocked, or must first run something that cannot come. Two blocked machines
    never swap their work. It can happen under a dispatching rule, or under a plan that ignores the
    buffers. `simulate` and `compare` raise it, and so does a study.

    The message gives the replication and the time, and has a line for each machine in the circle
    that says which order it holds or waits for.
    """


class _Wait(NamedTuple):
    """Why a machine cannot go on, and the machine that would have to move first."""

    reason: str
    awaited: LiveMachine


class Watchdog:
    """Tells a standstill from a long wait.

    With nothing left to happen, SimPy simply runs out of events. But failures, shifts and periodic
    replans recur for ever, so each of those asks whether any work can still move.
    """

    def __init__(
        self,
        context: Context,
        machines: Sequence[LiveMachine],
        flow: OrderFlow,
        controller: Controller,
    ) -> None:
        self._context = context
        self._model = context.model
        self._machines = machines
        self._flow = flow
        self._controller = controller

    def check(self) -> None:
        """Raise InfeasibleError if there is open work, and none of it can ever move."""
        if not self._flow.open_operations or self._context.agenda.pending:
            return
        if not any(map(self._can_move, self._machines)):
            raise self.explain_standstill()

    def explain_standstill(self) -> InfeasibleError:
        """Return the error for a floor that has stopped: a deadlock, or else a lack of hours."""
        when = self._model.plant.clock.describe(self._model.time(self._flow.last_progress))
        where = f"in replication {self._context.replication} at {when}"
        for machine in self._machines:
            if circle := self._circle_from(machine):
                reasons = "".join(f"  {reason}\n" for reason in circle)
                return DeadlockError(
                    f"deadlock {where}:\n{reasons}"
                    "Enlarge a buffer, or follow a plan that is made for this plant."
                )
        unfinished = next(operation for operation in self._flow.operations if operation.end is None)
        stuck = _first_unfinished(unfinished)
        reason = self._why_stuck(stuck)
        return InfeasibleError(f"{where}, {stuck.definition.label} can never be done: {reason}")

    def _why_stuck(self, operation: LiveOperation) -> str:
        machine = self._machine_of(operation)
        activity = machine.activity
        if activity and activity.restarts and machine.outages.count >= _MANY_RESTARTS:
            unit = self._model.plant.clock.unit
            return (
                f"{machine.name} fails before it is through with "
                f"{activity.operation.definition.label}, which takes "
                f"{self._model.time(activity.length):,.0f} {unit} and starts over each time. In "
                "its failures, check time_between and on_failure."
            )
        cause = own_cause(self._model.plant, operation.definition, operation.option)
        advice = cause or "Add shifts."
        return f"{machine.name} or its crew has no working hours left that it fits into. {advice}"

    def _can_move(self, machine: LiveMachine) -> bool:
        """Return whether the machine will get work done without help from another."""
        if machine.unlimited and machine.operation is None:
            waiting = (operation for operation in machine.queue if operation.waiting)
            may_start = any(self._has_chance(machine, operation) for operation in waiting)
            return may_start or any(map(self._can_move, machine.workplaces))
        if machine.blocked_by:
            return not any(successor.lacks_place for successor in machine.blocked_by)
        activity = machine.activity
        if activity and activity.event == PROCESSING and activity.resumed is not None:
            return True
        operation = self._next_operation(machine)
        return operation is not None and self._has_chance(machine, operation)

    def _has_chance(self, machine: LiveMachine, operation: LiveOperation) -> bool:
        """Return whether an operation is there, and its machine may still get it done."""
        if operation.arrival is None:
            return False
        now = self._context.now
        stalled = self._model.time(now - max(self._flow.last_progress, operation.not_before))
        if stalled * self._model.plant.clock.unit_seconds >= _LONGEST_STALL_SECONDS:
            return False
        return machine.model.hours.next_open(now) < NEVER

    def _next_operation(self, machine: LiveMachine) -> LiveOperation | None:
        """Return the operation that the machine has in hand, or else the one it would choose."""
        operation = machine.operation
        if operation is None or operation.end is not None:
            return self._controller.choose(machine)
        if operation.waiting and not self._controller.still_wants(machine, operation):
            return self._controller.choose(machine)
        return operation

    def _circle_from(self, machine: LiveMachine) -> list[str]:
        """Follow the waits from a machine. Return the reasons along the circle that they reach."""
        visited: list[LiveMachine] = []
        reasons = []
        while machine not in visited:
            wait = self._wait_of(machine)
            if wait is None:
                return []
            visited.append(machine)
            reasons.append(wait.reason)
            machine = wait.awaited
        return reasons[visited.index(machine) :]

    def _wait_of(self, machine: LiveMachine) -> _Wait | None:
        operation = machine.operation
        if machine.blocked_by:
            successor = machine.blocked_by[0]
            made_here = (
                feeder.definition.label
                for feeder in reversed(successor.feeders)
                if feeder.end is not None and feeder.option.machine == machine.number
            )
            label = next(made_here, f"the work for {successor.definition.label}")
            stage = successor.buffer.stage if successor.buffer else ""
            reason = f"{machine.name} holds {label}, as the buffer of {stage} is full"
            return _Wait(reason, self._machine_of(_first_unfinished(successor)))
        if operation is not None and operation.arrival is None:
            label = operation.definition.label
            cause = _first_unfinished(operation)
            supplier = self._machine_of(cause)
            reason = (
                f"{machine.name} is to run {label} next, which needs "
                f"{cause.definition.label} from {supplier.name}"
            )
            return _Wait(reason, supplier)
        return None

    def _machine_of(self, operation: LiveOperation) -> LiveMachine:
        return self._machines[operation.option.machine]


def _first_unfinished(operation: LiveOperation) -> LiveOperation:
    """Go back through unfinished feeders, to an operation whose own feeders have all ended."""
    while unfinished := [feeder for feeder in operation.feeders if feeder.end is None]:
        operation = unfinished[0]
    return operation
