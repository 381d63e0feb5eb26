"""The order of a plant's stages, where work flows through them in one direction."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from optimizer.model.entities import Machine, Order


def stage_ranks(
    machines: Sequence[Machine], orders: Sequence[Order], by_name: bool
) -> list[list[int]] | None:
    """Return, for each order, the place in the line of each of its operations' stages.

    Machines that share an operation form a stage, whatever the plant calls them.

    Args:
        machines: The problem's machines.
        orders: The problem's orders.
        by_name: Whether machines with the same stage name also form a stage.

    Returns:
        None if work flows back to an earlier stage, so that the stages form no line.
    """
    stage_of = _stage_numbers(machines, orders, by_name)
    routes = [
        [stage_of[operation.options[0].machine] for operation in order.operations]
        for order in orders
    ]
    feeding_stages: dict[int, set[int]] = {stage: set() for route in routes for stage in route}
    for order, route in zip(orders, routes, strict=True):
        for operation, stage in zip(order.operations, route, strict=True):
            feeders = {route[position] for position in operation.after}
            feeding_stages[stage].update(feeders - {stage})
    try:
        line = list(TopologicalSorter(feeding_stages).static_order())
    except CycleError:
        return None
    rank_of = {stage: rank for rank, stage in enumerate(line)}
    return [[rank_of[stage] for stage in route] for route in routes]


def _stage_numbers(
    machines: Sequence[Machine], orders: Sequence[Order], by_name: bool
) -> list[int]:
    """Return each machine's stage, as the number of the first machine in it."""
    stage_of = list(range(len(machines)))
    if by_name:
        names = [machine.stage for machine in machines]
        stage_of = [names.index(name) for name in names]
    eligible_sets = {
        tuple([option.machine for option in operation.options])
        for order in orders
        for operation in order.operations
    }
    for eligible in eligible_sets:
        joined = {stage_of[machine] for machine in eligible}
        if len(joined) > 1:
            stage_of = [min(joined) if stage in joined else stage for stage in stage_of]
    return stage_of
