"""Holds back a step with a maximum wait until its successors should be able to take it in time.

An idle machine counts as free since the floor last moved, and not from now. So a hold gets longer
only through work that is done or an outage, and waiting cannot feed on itself.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from optimizer.model.entities import Option
from optimizer.model.working_time import NEVER
from twin.floor.floor import Floor
from twin.floor.orders import LiveOperation
from twin.model.fitting import earliest_fit
from twin.policies.backlog import Backlog, after_work, expected_arrival

_MOST_ROUNDS = 20
"""Each round moves the steps past one obstacle, such as a night. A week or two is enough."""
_MOST_IDLE_HOLDS = 100


class Opening(NamedTuple):
    """A place in a machine's sequence: behind a backlog, and before work that begins at `until`."""

    backlog: Backlog
    until: int = NEVER


class Outlook(NamedTuple):
    """What a policy knows of where and when work will run.

    Attributes:
        options_of: Gives the ways in which an operation may still run.
        openings: Gives where an operation could go on the machine with a number, in order of time.
            The last opening has no end.
    """

    options_of: Callable[[LiveOperation], Sequence[Option]]
    openings: Callable[[LiveOperation, int], list[Opening]]


class Patience:
    """Ends a hold that is put off again and again while the whole floor stands idle.

    That takes waits that contradict each other, as where one member of a batch can go on only by
    day, and another only by night.
    """

    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self._last_progress = floor.context.now
        self._idle_holds: Counter[LiveOperation] = Counter()

    def allows_hold(self, operation: LiveOperation) -> bool:
        """Count a hold on an operation, and return whether it may stand."""
        floor = self._floor
        if floor.flow.last_progress > self._last_progress:
            self._last_progress = floor.flow.last_progress
            self._idle_holds.clear()
        if not any(machine.activity or machine.outages.down for machine in floor.machines):
            self._idle_holds[operation] += 1
        return self._idle_holds[operation] <= _MOST_IDLE_HOLDS


@dataclass
class ExpectedStep:
    """An operation in a chain of maximum waits, with the start that is expected so far."""

    operation: LiveOperation
    option: Option
    openings: list[Opening]
    others_ready: int  # When it has all that it needs from outside the chain.
    start: int


class WaitChain:
    """An operation and all that its maximum waits tie to it, timed so that the waits are kept.

    Args:
        floor: The floor.
        outlook: What the policy knows.
        operation: An operation that could start.
        option: How it runs, with the time of its whole batch.
        start: When it could start.

    Attributes:
        operation: The first of the chain.
        start: When it should start.
        successors: The other steps of the chain, with their expected starts.
    """

    def __init__(
        self, floor: Floor, outlook: Outlook, operation: LiveOperation, option: Option, start: int
    ) -> None:
        self.operation = operation
        self._floor = floor
        self._model = floor.model
        self._outlook = outlook
        first = ExpectedStep(operation, option, [], 0, start)
        self._steps = {operation: first}
        self.successors: list[ExpectedStep] = []
        for later in operation.order.operations:
            if later.waiting and self._limits_before(later):
                self._steps[later] = self._soonest_step(later)
                self.successors.append(self._steps[later])
        if not self._settle():
            self._keep_only_to_machines(first, start)
        # Work whose own wait would run out is not held for the sake of the next wait.
        latest = min(operation.latest_starts(self._model.tick), default=NEVER)
        is_hopeless = any(step.start >= NEVER for step in self._steps.values())
        self.start = start if is_hopeless or start <= latest < first.start else first.start

    def latest_start(self, step: ExpectedStep) -> int:
        """Return when the first of the waits for one of the successors should run out."""
        limits = self._limits_before(step.operation)
        return min(self._end(feeder) + wait for feeder, wait in limits)

    def _feeders_in_chain(self, operation: LiveOperation) -> list[ExpectedStep]:
        return [self._steps[feeder] for feeder in operation.feeders if feeder in self._steps]

    def _limits_before(self, operation: LiveOperation) -> list[tuple[ExpectedStep, int]]:
        """Return its feeders in the chain that have a maximum wait, each with that in grains."""
        return [
            (feeder, feeder.option.max_wait * self._model.tick)
            for feeder in self._feeders_in_chain(operation)
            if feeder.option.max_wait is not None
        ]

    def _soonest_step(self, operation: LiveOperation) -> ExpectedStep:
        """Return a successor on the option by which it should end soonest."""
        others_ready = expected_arrival(self._floor, operation)
        for feeder in operation.feeders:
            if feeder.waiting and feeder not in self._steps:
                steps = self._ways_to_run(feeder, expected_arrival(self._floor, feeder))
                others_ready = max(others_ready, min(map(self._ready, steps)))
        return min(self._ways_to_run(operation, others_ready), key=self._end)

    def _ways_to_run(self, operation: LiveOperation, others_ready: int) -> list[ExpectedStep]:
        steps = []
        for option in self._outlook.options_of(operation):
            openings = self._outlook.openings(operation, option.machine)
            step = ExpectedStep(operation, option, openings, others_ready, 0)
            self._move_behind(step, self._feeders_in_chain(operation))
            steps.append(step)
        return steps

    def _settle(self) -> bool:
        """Put steps off in turn until all waits are kept. Return False if that does not happen."""
        for _ in range(_MOST_ROUNDS):
            if not self._hold_feeders():
                return True
            for step in self.successors:
                self._move_behind(step, self._feeders_in_chain(step.operation))
        return False

    def _keep_only_to_machines(self, first: ExpectedStep, start: int) -> None:
        """Where the waits cannot be kept, hold back only until the machines should be free."""
        first.start = start
        for step in self.successors:
            step.start = 0
            self._move_behind(step, [])
        self._hold_feeders()
        for step in self.successors:
            self._move_behind(step, self._feeders_in_chain(step.operation))

    def _move_behind(self, step: ExpectedStep, feeders: list[ExpectedStep]) -> None:
        """Put a step off to the first opening that it fits into, once these feeders allow."""
        operation = step.operation
        arrival = max([step.others_ready, *map(self._ready, feeders)])
        not_before = max(step.start, operation.not_before, operation.expected_start)
        for backlog, until in step.openings:
            step.start = backlog.start_of(operation, step.option, arrival, not_before)
            if self._end(step) <= until:
                return

    def _hold_feeders(self) -> bool:
        """Put off each step that would end too soon for a successor. Return whether any was."""
        has_moved = False
        for step in reversed(self.successors):
            for feeder, wait in self._limits_before(step.operation):
                if self._end(feeder) + wait < step.start < NEVER:
                    self._end_no_sooner(feeder, step.start - wait)
                    has_moved = True
        return has_moved

    def _end_no_sooner(self, step: ExpectedStep, end: int) -> None:
        model = self._model
        option = step.option
        hours = model.hours_with(option.machine, option.crew)
        work = model.machines[option.machine].expected_work(option.time * model.tick)
        step.start = earliest_fit(hours, option, max(step.start, hours.start_to_end_at(end, work)))

    def _end(self, step: ExpectedStep) -> int:
        return after_work(self._model, step.option, step.start, step.option.time)

    def _ready(self, step: ExpectedStep) -> int:
        option = step.option
        handover = after_work(self._model, option, step.start, option.handover)
        return min(NEVER, handover + option.lag * self._model.tick)
