"""Under a rule: the machines that are kept free for work that has a maximum wait before it."""

from copy import copy
from typing import NamedTuple

from optimizer.model.entities import Option
from twin.floor.floor import Floor
from twin.floor.machines import LiveMachine
from twin.floor.orders import LiveOperation
from twin.policies.backlog import Backlog
from twin.policies.holding import Opening, WaitChain


class Promise(NamedTuple):
    """When and where an operation is to run, made when its feeder is chosen. Times are grains."""

    option: Option
    setup_start: int
    start: int
    lapses: int  # When its machine stops waiting for it.
    feeder: LiveOperation  # The first of its chain. Until that starts, the times may still move.


class Promises:
    """The promises in force. Promised work goes first, and other work must not be in its way."""

    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self._promises: dict[LiveOperation, Promise] = {}

    def get(self, operation: LiveOperation) -> Promise | None:
        """Return the promise to an operation, if there is one."""
        return self._promises.get(operation)

    def make(self, chain: WaitChain) -> None:
        """Promise each successor in a chain its expected start."""
        for step in chain.successors:
            setup = step.openings[-1].backlog.setup_for(step.operation, step.option)
            setup_start = step.start - setup.time * self._floor.model.tick
            lapses = max(step.start, chain.latest_start(step))
            self._promises[step.operation] = Promise(
                step.option, setup_start, step.start, lapses, chain.operation
            )

    def end(self, operation: LiveOperation) -> None:
        """Forget the promise to an operation, if there is one."""
        self._promises.pop(operation, None)

    def kept_free_until(self, machine: LiveMachine, end: int) -> int:
        """Return until when a machine must leave work that would take until `end`, or else 0."""
        in_the_way = (
            promise.lapses
            for promise in self._promises.values()
            if promise.option.machine == machine.number and promise.setup_start < end
        )
        return max(in_the_way, default=0)

    def openings(self, operation: LiveOperation, number: int) -> list[Opening]:
        """Return the gaps before, between and behind the promises to other lots on a machine."""
        return self._openings(operation, self._floor.machines[number], self._promises)

    def firm_openings(self, operation: LiveOperation, number: int) -> list[Opening]:
        """As `openings`, but around only the promises whose feeders have started."""
        firm = {
            promised: promise
            for promised, promise in self._promises.items()
            if not promise.feeder.waiting
        }
        return self._openings(operation, self._floor.machines[number], firm)

    def _openings(
        self, operation: LiveOperation, machine: LiveMachine, promises: dict[LiveOperation, Promise]
    ) -> list[Opening]:
        backlog = Backlog(self._floor, machine, self._floor.flow.last_progress)
        backlog.add_queue(queued for queued in machine.queue if queued.batch)
        others = [
            (promised, promise)
            for promised, promise in promises.items()
            if promise.option.machine == machine.number and not _in_one_lot(promised, operation)
        ]
        openings = []
        for promised, promise in sorted(others, key=_promised_start):
            if not machine.unlimited:
                openings.append(Opening(copy(backlog), promise.setup_start))
                backlog.add(promised, promise.option, promise.start)
        return [*openings, Opening(backlog)]


def _in_one_lot(first: LiveOperation, second: LiveOperation) -> bool:
    return first.order is second.order and first.definition.lot == second.definition.lot


def _promised_start(entry: tuple[LiveOperation, Promise]) -> int:
    _, promise = entry
    return promise.start
