"""The mutations of a permutation that the genetic algorithms choose among."""

import numpy as np

from optimizer.baselines.common.insertion import insert_best
from optimizer.baselines.common.permutations import reverse, shift, swap
from optimizer.baselines.common.workspace import Population, Workspace
from optimizer.compiled.jit import routine
from optimizer.compiled.random_numbers import below

MUTATIONS = 4
SHIFT, SWAP, REVERSAL, GREEDY = range(MUTATIONS)


@routine
def mutate(workspace: Workspace, population: Population, row: int, kind: int) -> None:
    state, items = workspace.control[0], population.items[row]
    count = len(items)
    if kind == SHIFT:
        shift(items, below(state, count), below(state, count))
    elif kind == SWAP:
        swap(items, below(state, count), below(state, count))
    elif kind == REVERSAL:
        size = min(count, max(2, count // 10))
        first = below(state, count - size + 1)
        reverse(items, first, first + size)
    elif kind == GREEDY:
        insert_best(workspace, population, row, below(state, count), count, count, count, np.inf)
