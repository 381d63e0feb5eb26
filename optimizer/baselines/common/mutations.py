"""The mutations of a permutation of orders that the genetic algorithms choose among."""

from typing import Final

import numpy as np

from optimizer.baselines.common.insertion import insert_best
from optimizer.baselines.common.permutations import reverse, shift, swap
from optimizer.baselines.common.population import Population
from optimizer.baselines.common.workspace import Workspace, draw_below
from optimizer.compiled.jit import routine

SHIFT: Final = 0
"""Move a random order to a random place."""
SWAP: Final = 1
"""Exchange two random orders."""
REVERSAL: Final = 2
"""Reverse a random stretch of a tenth of the orders."""
GREEDY: Final = 3
"""Move a random order to its best place."""
MUTATION_KINDS: Final = 4


@routine
def mutate(workspace: Workspace, population: Population, row: int, kind: int) -> None:
    """Change a row's items by one of the kinds above. Its cost is left for the caller to renew."""
    items = population.items[row]
    count = len(items)
    if kind == SHIFT:
        shift(items, draw_below(workspace, count), draw_below(workspace, count))
    elif kind == SWAP:
        swap(items, draw_below(workspace, count), draw_below(workspace, count))
    elif kind == REVERSAL:
        length = min(count, max(2, count // 10))
        first = draw_below(workspace, count - length + 1)
        reverse(items, first, first + length)
    elif kind == GREEDY:
        place = draw_below(workspace, count)
        insert_best(workspace, population, row, place, count, back=count, ahead=count, cost=np.inf)
