"""The improvement pass of Jungwattanakit et al. (2008)."""

from optimizer.baselines.common.evaluation import evaluate
from optimizer.baselines.common.permutations import place_of, shift
from optimizer.baselines.common.population import Population
from optimizer.baselines.common.workspace import Workspace, draw_below
from optimizer.compiled.jit import inline, kernel
from optimizer.compiled.records import Ints


@kernel
def improve_late_orders(
    workspace: Workspace, population: Population, row: int, orders: Ints
) -> None:
    """Try each of these orders, if it is late, at one random place on its left and on its right."""
    items = population.items[row]
    last = len(items) - 1
    for order in orders:
        lowest = evaluate(workspace, population, row)
        if not _is_late(workspace, order):
            continue
        place = place_of(items, order)
        best_place = place
        left = draw_below(workspace, place)
        right = min(last, place + 1 + draw_below(workspace, last - place))
        for target in (left, right):
            if target == place:
                continue
            shift(items, place, target)
            cost = evaluate(workspace, population, row)
            if cost < lowest:
                lowest = cost
                best_place = target
            shift(items, target, place)
        shift(items, place, best_place)
        population.costs[row] = lowest


@inline
def _is_late(workspace: Workspace, order: int) -> bool:
    own = workspace.flat.orders[order]
    return own.has_due and workspace.times[own.end_operation - 1].end > own.due
