"""Individuals: the papers' ways to write down a plan, each of which needs its own decoder."""

from typing import Final, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from optimizer.baselines.common.workspace import Workspace
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.records import Ints
from optimizer.model.measures import Floats

BY_ORDER: Final = 0
"""Urlings: a permutation of orders. Each is placed whole, by its rule or on given machines."""
FIFO: Final = 1
"""A permutation of orders for the first stage. Later stages take the orders as they arrive."""
FIFO_OR_PERMUTATION: Final = 2
"""Jungwattanakit: the better of FIFO, and of keeping the permutation in every stage."""
FIRST_COMPLETION: Final = 3
"""Gravdal: as FIFO, but later stages take the order that can end first."""
MDDR: Final = 4
"""The modified dynamic dispatching rule: every stage takes the order that can end first."""
FIRST_STAGE_PERMUTATION: Final = 5
"""Witsen: a permutation of the first stage's operations. Later stages go by arrival."""
FIRST_STAGE_KEYS: Final = 6
"""Witsen: a random key for each of the first stage's operations, which also picks its machine."""
TASK_LISTS: Final = 7
"""Urlings: each machine's whole sequence, which he calls its task list."""
OPERATION_KEYS: Final = 8
"""Lunardi: two random keys for each operation, one for its machine and one for its turn."""

# Numba would compile a routine anew for each plain constant that it is called with.
CHILD: Final = cast(int, np.int64(-1))
SIBLING: Final = cast(int, np.int64(-2))
_CHILD_ROWS: Final = 2
"""CHILD and SIBLING are the last rows of every population, for individuals that are being made."""

NO_RULE: Final = 0
"""In place of an assignment rule: the individual's own `options` give the machines."""


class Population(NamedTuple):
    """A row for each individual. A part that the decoder does not use has no columns."""

    items: Ints  # A permutation of the orders, or of places in `Workspace.first_stage`.
    rules: Ints  # Each order's machine assignment rule, or NO_RULE.
    options: Ints  # Each operation's option.
    sequences: Ints  # All operations, each after its feeders. With `options`, the task lists.
    keys: Floats  # Random keys.
    costs: Floats  # What `measure` gave, or infinity if the row has not been evaluated.
    levels: Ints  # For Urlings' memetic algorithm: the neighbourhoods searched without a gain.


def blank_population(workspace: Workspace, size: int, machine_genes: bool) -> Population:
    """Return `size` individuals for the workspace's decoder, with their items in rising order.

    With `machine_genes`, a permutation of orders also has an option for each operation.
    """
    decoder = workspace.control[0].decoder
    orders = len(workspace.flat.orders)
    operations = len(workspace.flat.operations)
    permute_orders = (BY_ORDER, FIFO, FIFO_OR_PERMUTATION, FIRST_COMPLETION, MDDR)
    item_counts = dict.fromkeys(permute_orders, orders)
    item_counts[FIRST_STAGE_PERMUTATION] = len(workspace.first_stage)
    key_counts = {FIRST_STAGE_KEYS: len(workspace.first_stage), OPERATION_KEYS: 2 * operations}
    lists_operations = decoder in (TASK_LISTS, OPERATION_KEYS)
    rows = size + _CHILD_ROWS
    return Population(
        items=np.tile(np.arange(item_counts.get(decoder, 0)), (rows, 1)),
        rules=np.full((rows, orders if decoder == BY_ORDER else 0), NO_RULE, np.int64),
        options=np.zeros((rows, operations if lists_operations or machine_genes else 0), np.int64),
        sequences=np.zeros((rows, operations if lists_operations else 0), np.int64),
        keys=np.zeros((rows, key_counts.get(decoder, 0))),
        costs=np.full(rows, np.inf),
        levels=np.zeros(rows, np.int64),
    )


@inline
def size_of(population: Population) -> int:
    """Return the number of rows, without CHILD and SIBLING."""
    return len(population.costs) - _CHILD_ROWS


@inline
def copy_row(source: NDArray[np.generic], target: NDArray[np.generic]) -> None:
    """Copy entry by entry. Assigning a slice would allocate."""
    for index in range(len(target)):
        target[index] = source[index]


@routine
def copy_individual(population: Population, source: int, target: int) -> None:
    copy_row(population.items[source], population.items[target])
    copy_row(population.rules[source], population.rules[target])
    copy_row(population.options[source], population.options[target])
    copy_row(population.sequences[source], population.sequences[target])
    copy_row(population.keys[source], population.keys[target])
    population.costs[target] = population.costs[source]
    population.levels[target] = population.levels[source]
