"""Two measures of a finished SimPy run: what it cost, and how often work waited too long."""

from optimizer.model.features import Feature
from twin.floor.events import PROCESSING
from twin.floor.floor import Floor


def total_cost(floor: Floor, since: int) -> float:
    """Return the cost of the processing and of the completed setups, from the grain `since` on.

    Processing costs its machine's rate for the time that it really took, and a batch counts once.
    """
    cost = sum(cost for time, cost in floor.context.setup_costs if time >= since)
    rates = [machine.cost_rate for machine in floor.model.plant.machines]
    if not any(rates):
        return cost
    worked = [0] * len(rates)
    for entry in floor.context.log:
        if entry.event == PROCESSING and entry.machine is not None:
            worked[entry.machine] += max(0, entry.end - max(entry.start, since))
    times = map(floor.model.time, worked)
    return cost + sum(rate * time for rate, time in zip(rates, times, strict=True))


def waits_exceeded(floor: Floor, since: int) -> int:
    """Return how often a successor started after a maximum wait, in orders released `since`."""
    if Feature.MAX_WAITS not in floor.model.floor_rules:
        return 0
    return sum(
        (operation.start or 0) > latest
        for operation in floor.flow.started
        if not since or operation.order.release >= since
        for latest in operation.latest_starts(floor.model.tick)
    )
