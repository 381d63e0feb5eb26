"""The genetic algorithm of Witsen (2019), section 4.1, which makes one child at a time."""

from optimizer.baselines.common.evaluation import evaluate
from optimizer.baselines.common.permutations import pmx, shift
from optimizer.baselines.common.population import (
    CHILD,
    FIRST_STAGE_KEYS,
    Population,
    copy_individual,
    size_of,
)
from optimizer.baselines.common.selection import best_row, random_stretch, worst_row
from optimizer.baselines.common.workspace import (
    Workspace,
    draw_below,
    draw_uniform,
    happens,
    has_budget,
)
from optimizer.compiled.jit import inline, kernel
from optimizer.compiled.lookups import options_of
from optimizer.compiled.records import Record, Records


class OneChildGaSettings(Record):
    mutation: float  # The chance that a child is mutated, unless it is the best so far.
    mutated_share: float  # The share of the random keys that a mutation draws anew.
    local_search: float  # The chance that such a child also gets a local search.
    patience: int  # The search ends after so many children in a row without a new best.


class OneChildGaProgress(Record):
    """What the algorithm must remember while Python does a local search."""

    stalled: int  # The children since the last new best.
    child_is_pending: bool  # Whether CHILD is made, and has yet to be admitted or dropped.


@kernel
def one_child_ga(
    workspace: Workspace,
    population: Population,
    settings: OneChildGaSettings,
    progress_record: Records[OneChildGaProgress],
) -> bool:
    """Evolve, and return False at the end. Return True when CHILD is to get a local search.

    CHILD is then the latest decoding. The caller sets its new cost, and calls again.
    """
    progress = progress_record[0]
    size = size_of(population)
    costs = population.costs
    while has_budget(workspace) and progress.stalled < settings.patience:
        lowest = costs[best_row(population, size)]
        if not progress.child_is_pending and _breed(workspace, population, settings, lowest):
            progress.child_is_pending = True
            return True
        progress.child_is_pending = False
        progress.stalled = 0 if costs[CHILD] < lowest else progress.stalled + 1
        if costs[CHILD] < costs[worst_row(population, size)]:
            one = draw_below(workspace, size)
            other = draw_below(workspace, size)
            copy_individual(population, CHILD, one if costs[one] > costs[other] else other)
    return False


@inline
def _breed(
    workspace: Workspace, population: Population, settings: OneChildGaSettings, lowest: float
) -> bool:
    """Make CHILD from two random parents. Return whether it is to get a local search."""
    one = draw_below(workspace, size_of(population))
    other = draw_below(workspace, size_of(population))
    _cross(workspace, population, one, other)
    if evaluate(workspace, population, CHILD) < lowest:
        return False
    if happens(workspace, settings.mutation):
        _mutate(workspace, population, settings.mutated_share)
        evaluate(workspace, population, CHILD)
    return happens(workspace, settings.local_search) and has_budget(workspace)


@inline
def _cross(workspace: Workspace, population: Population, one: int, other: int) -> None:
    """Two-point crossover on random keys, and PMX on a permutation."""
    count = len(workspace.first_stage)
    first, end = random_stretch(workspace, count)
    if workspace.control[0].decoder == FIRST_STAGE_KEYS:
        for index in range(count):
            parent = other if first <= index < end else one
            population.keys[CHILD, index] = population.keys[parent, index]
    else:
        items = population.items
        pmx(items[other], items[one], items[CHILD], first, end, workspace.marks)


@inline
def _mutate(workspace: Workspace, population: Population, share: float) -> None:
    """Send a share of the keys to another machine, or put one item right behind an earlier one."""
    count = len(workspace.first_stage)
    if workspace.control[0].decoder != FIRST_STAGE_KEYS:
        first, end = random_stretch(workspace, count)
        shift(population.items[CHILD], end - 1, min(first + 1, end - 1))
        return
    keys = population.keys[CHILD]
    for _ in range(max(1, round(share * count))):
        index = draw_below(workspace, count)
        choices = len(options_of(workspace.flat, workspace.first_stage[index]))
        step = 1 + draw_below(workspace, choices - 1)
        choice = (int(keys[index]) + step) % choices
        keys[index] = choice + draw_uniform(workspace)
