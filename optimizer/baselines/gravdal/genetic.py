"""The adaptive genetic algorithm of Gravdal and Weidemann (2022), chapter 6.

It is steady-state, and learns by Q-learning which of four crossovers pays best.
"""

from typing import Final

import numpy as np

from optimizer.baselines.common.evaluation import evaluate
from optimizer.baselines.common.mutations import MUTATION_KINDS, mutate
from optimizer.baselines.common.permutations import (
    distance,
    place_of,
    pmx,
    shift,
    similar_order_crossover,
)
from optimizer.baselines.common.population import (
    CHILD,
    SIBLING,
    Population,
    copy_individual,
    size_of,
)
from optimizer.baselines.common.selection import (
    TOURNAMENT,
    random_stretch,
    replace_worst,
    select,
    shuffle,
    worst_row,
)
from optimizer.baselines.common.workspace import Workspace, draw_below, happens, has_budget
from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import inline, kernel, routine
from optimizer.compiled.records import Ints, Record
from optimizer.model.measures import Floats

_SJOX: Final = 0
_SBOX: Final = 1
_BCBX: Final = 2
_PMX: Final = 3
CROSSOVER_KINDS: Final = 4

_ALREADY_CHOSEN: Final = 1 << 60
"""In place of a distance, so that the same neighbour is not found again."""
_TO_REPLACE: Final = -1.0
"""In place of a cost. No real one is negative."""


class AdaptiveGaSettings(Record):
    tournament: int  # The entrants in a tournament for a parent.
    alpha: float  # The learning rate of the crossovers' rewards.
    epsilon: float  # The chance of a random crossover, in place of the best.
    mutation: float  # The chance that a child is mutated.
    patience: int  # The generations without a new best, after which the worst are replaced.
    replaced: float  # The share of the population that is then replaced.
    crowding: int  # How many nearest members a child's rival comes from. With 0 it is the worst.
    crowding_scale: float  # Gives the worse of child and rival a chance. With 0 it has none.
    by_deviation: bool  # Whether distance adds up how far orders moved, or counts how many did.


@kernel
def adaptive_ga(
    workspace: Workspace,
    population: Population,
    settings: AdaptiveGaSettings,
    rewards: Floats,
    distances: Ints,
) -> None:
    """Evolve until the budget is spent.

    `rewards` holds what has been learnt about each crossover. `distances` is scratch space with an
    entry for each individual.
    """
    control = workspace.control[0]
    size = size_of(population)
    costs = population.costs
    stalled = 0
    while has_budget(workspace):
        best_before = control.best_cost
        one = select(workspace, population, size, TOURNAMENT, settings.tournament)
        other = select(workspace, population, size, TOURNAMENT, settings.tournament)
        kind = _choose_crossover(workspace, rewards, settings.epsilon)
        _cross(workspace, population, kind, one, other)
        gain = max(0.0, min(costs[one], costs[other]) - min(costs[CHILD], costs[SIBLING]))
        rewards[kind] += settings.alpha * (gain - rewards[kind])
        for child in (CHILD, SIBLING):
            if happens(workspace, settings.mutation):
                mutate(workspace, population, child, draw_below(workspace, MUTATION_KINDS))
                evaluate(workspace, population, child)
            if settings.crowding:
                _contest_nearest(workspace, population, settings, child, distances)
            else:
                replace_worst(population, child, size)
        stalled = 0 if control.best_cost < best_before else stalled + 1
        if stalled >= settings.patience:
            _refresh(workspace, population, int(settings.replaced * size))
            stalled = 0


@inline
def _choose_crossover(workspace: Workspace, rewards: Floats, epsilon: float) -> int:
    """Return mostly the crossover with the best reward, and now and then any. PMX wins ties."""
    if happens(workspace, epsilon):
        return draw_below(workspace, CROSSOVER_KINDS)
    best = _PMX
    for kind in range(CROSSOVER_KINDS):
        if rewards[kind] > rewards[best]:
            best = kind
    return best


@inline
def _cross(workspace: Workspace, population: Population, kind: int, one: int, other: int) -> None:
    """Make and evaluate CHILD and SIBLING, with the parents in both roles."""
    items = population.items
    marks = workspace.marks
    first, end = random_stretch(workspace, items.shape[1])
    for keeper, donor, child in ((one, other, CHILD), (other, one, SIBLING)):
        copy_individual(population, keeper, child)
        if kind in (_SJOX, _SBOX):
            cut = draw_below(workspace, items.shape[1])
            in_blocks = kind == _SBOX
            similar_order_crossover(
                items[keeper], items[donor], items[child], cut, in_blocks, marks
            )
        elif kind == _BCBX:
            _best_cost_block_crossover(workspace, population, donor, child)
        else:
            pmx(items[keeper], items[donor], items[child], first, end, marks)
        evaluate(workspace, population, child)


@routine
def _best_cost_block_crossover(
    workspace: Workspace, population: Population, donor: int, child: int
) -> None:
    """BCBX: move a block of a tenth of the donor's orders to its best place in the child."""
    items = population.items[child]
    length = max(1, len(items) // 10)
    last_place = len(items) - length
    first = draw_below(workspace, last_place + 1)
    for order in population.items[donor, first : first + length][::-1]:
        shift(items, place_of(items, order), 0)
    # The block slides from the front to the end, as one order after another steps over it.
    lowest = np.inf
    best_place = 0
    for place in range(last_place + 1):
        if place:
            shift(items, place + length - 1, place - 1)
        cost = evaluate(workspace, population, child)
        if cost < lowest:
            lowest = cost
            best_place = place
    for place in range(last_place, best_place, -1):
        shift(items, place - 1, place + length - 1)


@inline
def _contest_nearest(
    workspace: Workspace,
    population: Population,
    settings: AdaptiveGaSettings,
    child: int,
    distances: Ints,
) -> None:
    """Crowding: the child contests the place of the worst of its nearest neighbours."""
    size = size_of(population)
    costs = population.costs
    items = population.items
    for row in range(size):
        distances[row] = distance(items[row], items[child], settings.by_deviation, workspace.marks)
    rival = NONE
    for _ in range(min(size, settings.crowding)):
        nearest = int(distances.argmin())
        distances[nearest] = _ALREADY_CHOSEN
        if rival == NONE or costs[nearest] > costs[rival]:
            rival = nearest
    chance = _winning_chance(costs[rival] / costs[child], settings.crowding_scale)
    if happens(workspace, chance):
        copy_individual(population, child, rival)


@inline
def _winning_chance(ratio: float, scale: float) -> float:
    """Return equation 6.4, for a rival whose cost is `ratio` times the child's."""
    if ratio > 1:
        return ratio / (ratio + scale)
    if ratio == 1:
        return 0.5
    return scale * ratio / (scale * ratio + 1)


@inline
def _refresh(workspace: Workspace, population: Population, count: int) -> None:
    """Replace the `count` worst, half by mutants of survivors and half by random permutations."""
    size = size_of(population)
    costs = population.costs
    for _ in range(min(count, size - 1)):
        costs[worst_row(population, size)] = _TO_REPLACE
    makes_mutant = True
    for row in range(size):
        if costs[row] != _TO_REPLACE:
            continue
        survivor = draw_below(workspace, size)
        while costs[survivor] == _TO_REPLACE:
            survivor = draw_below(workspace, size)
        copy_individual(population, survivor, row)
        if makes_mutant:
            mutate(workspace, population, row, draw_below(workspace, MUTATION_KINDS))
        else:
            shuffle(workspace, population, row)
        evaluate(workspace, population, row)
        makes_mutant = not makes_mutant
