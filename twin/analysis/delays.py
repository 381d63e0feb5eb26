"""Why an order took as long as it did: its time from release to completion, by cause."""

from collections import Counter, defaultdict

from twin.analysis.machine_times import uptimes
from twin.floor import events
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

Cause = tuple[str, str | None]
"""A cause, and for waiting the machine that was waited for."""


class DelayTracer:
    """Follows each order back from its last step, always through the feeder that came last.

    That gives one chain of spans from release to completion, so the causes add up to the whole.
    """

    def __init__(self, floor: Floor) -> None:
        self._layout = floor.layout
        self._uptimes = uptimes(floor.layout, floor.rows)
        self._spans: dict[LiveOperation, list[tuple[str, int, int]]] = defaultdict(list)
        for event, machine, job, start, end in floor.rows:
            if job and machine == job.option.machine and event in (events.SETUP, events.PROCESSING):
                self._spans[job].append((event, start, end))

    def causes(self, live: LiveOrder) -> dict[Cause, float]:
        """Return the causes for a completed order, in the plant's time unit."""
        found: Counter[Cause] = Counter()
        job: LiveOperation | None = max(reversed(live.jobs), key=lambda each: each.end or 0)
        until = live.completion or 0
        while job is not None:
            arrival, feeder = job.arrival or 0, job.last_feeder
            self._split(job, arrival, until, found)
            if feeder and feeder.owner is live:
                until = feeder.handed_over or 0
                found[LAGS, None] += arrival - until
                job = feeder
            else:
                begins = max(live.release, self._layout.begins)
                found[EARLIER_ORDERS if feeder else LAGS, None] += arrival - begins
                found[BEFORE_NOW if self._layout.begins else CLOSED, None] += begins - live.release
                job = None
        return {cause: self._layout.time(grains) for cause, grains in found.items() if grains}

    def _split(self, job: LiveOperation, start: int, end: int, found: Counter[Cause]) -> None:
        uptime = self._uptimes[job.option.machine]
        open_time, down = uptime.open(start, end), uptime.down(start, end)
        found[CLOSED, None] += end - start - open_time
        found[BREAKDOWNS, None] += down
        waiting = open_time - down
        for event, begins, ends in self._spans[job]:
            overlap = max(0, min(end, ends) - max(start, begins))
            found[SETUPS if event == events.SETUP else OWN_WORK, None] += overlap
            waiting -= overlap
        found[WAITING, self._layout.plant.machines[job.option.machine].name] += waiting
