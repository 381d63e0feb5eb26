"""Why an order took as long as it did: its time from release to completion, by cause."""

from collections import Counter, defaultdict

from twin.analysis.machine_times import uptimes
from twin.floor import events
from twin.floor.context import LogEntry
from twin.floor.floor import Floor
from twin.floor.orders import LiveOperation, LiveOrder

OWN_WORK = "own work"
SETUPS = "setups"
BREAKDOWNS = "breakdowns"
CLOSED = "closed hours"
LAGS = "lags"
EARLIER_ORDERS = "earlier orders"
BEFORE_NOW = "before now"
WAITING = "waiting"
WAITING_FOR_CREW = "waiting for a crew"
WAITING_FOR_TOOL = "waiting for a tool"

_CAUSE_OF_EVENT = {
    events.PROCESSING: OWN_WORK,
    events.SETUP: SETUPS,
    events.AWAITS_CREW: WAITING_FOR_CREW,
    events.AWAITS_TOOL: WAITING_FOR_TOOL,
}

Cause = tuple[str, str | None]
"""A cause, and for waiting the machine that was waited for."""


def _done_at(operation: LiveOperation) -> int:
    """Return the later of its end and the end of its lag, unless that has led to another step."""
    if any(successor.order is operation.order for successor in operation.successors):
        return operation.end or 0
    return max(operation.end or 0, operation.lag_ends)


class DelayTracer:
    """Follows each order back from its last step, always through the feeder that came last.

    That gives one chain of spans from release to completion, so the causes add up to the whole.
    """

    def __init__(self, floor: Floor) -> None:
        self._model = floor.model
        self._uptimes = uptimes(floor.model, floor.context.log)
        self._stretches: dict[LiveOperation, list[LogEntry]] = defaultdict(list)
        for entry in floor.context.log:
            if entry.event not in _CAUSE_OF_EVENT or entry.operation is None:
                continue
            for operation in entry.members or (entry.operation,):
                # A setup on a machine that a replan then took the operation from does not count.
                if entry.machine == operation.option.machine:
                    self._stretches[operation].append(entry)

    def causes(self, order: LiveOrder) -> dict[Cause, float]:
        """Return the causes for a completed order, in the plant's time unit."""
        found: Counter[Cause] = Counter()
        operation = max(reversed(order.operations), key=_done_at)
        until = operation.end or 0
        found[LAGS, None] += (order.completion or 0) - until
        while True:
            arrival = operation.arrival or 0
            self._add_time_at_machine(operation, arrival, until, found)
            feeder = operation.last_feeder
            if feeder is None or feeder.order is not order:
                break
            until = feeder.handed_over or 0
            found[LAGS, None] += arrival - until
            operation = feeder
        # The first step of the chain waited for another order, or for its own release.
        begins = max(order.release, self._model.begins)
        found[EARLIER_ORDERS if feeder else LAGS, None] += arrival - begins
        found[BEFORE_NOW if self._model.begins else CLOSED, None] += begins - order.release
        return {cause: self._model.time(grains) for cause, grains in found.items() if grains}

    def _add_time_at_machine(
        self, operation: LiveOperation, start: int, end: int, found: Counter[Cause]
    ) -> None:
        """Split a span in which the operation was at its machine among the causes."""
        machine = operation.option.machine
        uptime = self._uptimes[machine]
        open_time = uptime.open(start, end)
        down = uptime.down(start, end)
        found[CLOSED, None] += end - start - open_time
        found[BREAKDOWNS, None] += down
        waiting = open_time - down
        for stretch in self._stretches[operation]:
            since = max(start, stretch.start)
            until = max(since, min(end, stretch.end))
            overlap = uptime.up(since, until)
            found[_CAUSE_OF_EVENT[stretch.event], None] += overlap
            waiting -= overlap
            if stretch.event == events.PROCESSING:
                overtime = until - since - overlap
                found[OWN_WORK, None] += overtime
                found[CLOSED, None] -= overtime
        found[WAITING, self._model.plant.machines[machine].name] += waiting
