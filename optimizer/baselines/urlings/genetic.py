"""The genetic algorithms of Urlings (2010), chapters 5 and 6, for all four representations.

Three are a permutation of orders: with one assignment rule (BGA and SGA), with a rule for each
order (SGAR), or with each operation's machine (SGAM). The fourth is the task lists (EGA).
"""

from typing import Final

import numpy as np

from optimizer.baselines.common.decoders.assignment_rules import ECNS, ECT, EPNS, NJSM
from optimizer.baselines.common.evaluation import evaluate
from optimizer.baselines.common.insertion import allowed_places, descend
from optimizer.baselines.common.permutations import order_crossover, shift
from optimizer.baselines.common.population import (
    CHILD,
    NO_RULE,
    SIBLING,
    TASK_LISTS,
    Population,
    copy_individual,
    copy_row,
    size_of,
)
from optimizer.baselines.common.selection import (
    best_row,
    random_stretch,
    replace_worst,
    select,
    shuffle,
)
from optimizer.baselines.common.task_lists import load_task_lists
from optimizer.baselines.common.workspace import Workspace, draw_below, happens, has_budget
from optimizer.baselines.urlings.task_list_operators import cross_task_lists, move_at_random
from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import inline, kernel, routine
from optimizer.compiled.lookups import operations_of, options_of
from optimizer.compiled.records import Ints, Record

GA_RULES: Final = (ECT, EPNS, ECNS, NJSM)
"""The assignment rules that the genes choose among."""

_TOURNAMENT_ENTRANTS: Final = 5
_ELITES: Final = 2
_RULE_TRIAL_CHANCE: Final = 0.01
_MUTATIONS_FOR_RANDOM_TASK_LISTS: Final = 20
_SEARCH_LEVELS: Final = 3
"""The memetic algorithm's neighbourhoods: a reach of one place, of two, and of all."""


class GaSettings(Record):
    selection: int  # How parents are chosen: a place in SELECTIONS.
    crossover: float  # The chance that two parents are crossed, and not just copied.
    mutation: float  # The chance of a random move, for each order or each task list.
    assignment_mutation: float  # The chance of a new rule or machine, for each rule or order.
    most_alike: int  # A child is refused if so many members have its cost.
    local_search: float  # The chance of a local search after each pair of children.
    generational: bool  # Whether whole generations replace each other. If not, it is steady-state.
    rule_per_order: bool  # Whether each order has an assignment rule of its own.


@kernel
def populate(
    workspace: Workspace, population: Population, settings: GaSettings, seeds: int, size: int
) -> None:
    """After the first `seeds` rows, fill up to a quarter with their mutants, the rest at random."""
    for row in range(seeds, size):
        copy_individual(population, row % seeds, row)
        if row < size // 4:
            _mutate(workspace, population, settings, row)
        else:
            _randomise(workspace, population, settings, row)
        evaluate(workspace, population, row)
        if _has_machine_genes(workspace, population):
            copy_row(workspace.decoded.options, population.options[row])
            _set_all(population.rules[row], NO_RULE)


@kernel
def evolve(workspace: Workspace, population: Population, settings: GaSettings) -> None:
    """Evolve until the budget is spent. A generational GA needs twice the rows."""
    size = size_of(population) // (2 if settings.generational else 1)
    while has_budget(workspace):
        if settings.generational:
            _next_generation(workspace, population, settings, size)
            continue
        _breed(workspace, population, settings, size)
        replace_worst(population, CHILD, settings.most_alike)
        replace_worst(population, SIBLING, settings.most_alike)
        if happens(workspace, settings.local_search):
            _search_one_member(workspace, population)


@inline
def _next_generation(
    workspace: Workspace, population: Population, settings: GaSettings, size: int
) -> None:
    """Fill the second half of the rows with the elite and with children, and move them up."""
    for row in range(_ELITES, size):
        if row % 2 == 0:
            _breed(workspace, population, settings, size)
        copy_individual(population, SIBLING if row % 2 else CHILD, size + row)
    for elite in range(_ELITES):
        best = best_row(population, size)
        copy_individual(population, best, size + elite)
        population.costs[best] = np.inf
    for row in range(size):
        copy_individual(population, size + row, row)


@routine
def _breed(workspace: Workspace, population: Population, settings: GaSettings, size: int) -> None:
    """Make CHILD and SIBLING from parents among the first `size` rows."""
    one = select(workspace, population, size, settings.selection, _TOURNAMENT_ENTRANTS)
    other = select(workspace, population, size, settings.selection, _TOURNAMENT_ENTRANTS)
    crosses = happens(workspace, settings.crossover)
    for keeper, donor, child in ((one, other, CHILD), (other, one, SIBLING)):
        copy_individual(population, keeper, child)
        if crosses:
            _cross(workspace, population, settings, keeper, donor, child)
        _mutate(workspace, population, settings, child)
        evaluate(workspace, population, child)
        population.levels[child] = 0
        if _has_machine_genes(workspace, population) and happens(workspace, _RULE_TRIAL_CHANCE):
            _try_a_rule(workspace, population, child)


@routine
def _cross(
    workspace: Workspace,
    population: Population,
    settings: GaSettings,
    keeper: int,
    donor: int,
    child: int,
) -> None:
    """Cross the donor into the child, which is a copy of the keeper."""
    if workspace.control[0].decoder == TASK_LISTS:
        cross_task_lists(workspace, population, keeper, donor, child)
        return
    items = population.items
    first, end = random_stretch(workspace, items.shape[1])
    order_crossover(items[keeper], items[donor], items[child], first, end, workspace.marks)
    # An order's own rule and machines travel with it.
    for order in items[child, first:end]:
        if settings.rule_per_order:
            population.rules[child, order] = population.rules[donor, order]
        if _has_machine_genes(workspace, population):
            for number in operations_of(workspace.flat, order):
                population.options[child, number] = population.options[donor, number]


@routine
def _mutate(workspace: Workspace, population: Population, settings: GaSettings, row: int) -> None:
    if workspace.control[0].decoder == TASK_LISTS:
        load_task_lists(workspace, population, row)
        for _ in range(len(workspace.machines)):
            if happens(workspace, settings.mutation):
                move_at_random(workspace, population, row, to_another_machine=False)
        return
    items = population.items[row]
    for place in range(len(items)):
        if happens(workspace, settings.mutation):
            first, last = allowed_places(workspace, items, place)
            shift(items, place, first + draw_below(workspace, last - first + 1))
    _mutate_assignment(workspace, population, settings, row)


@inline
def _mutate_assignment(
    workspace: Workspace, population: Population, settings: GaSettings, row: int
) -> None:
    """Mutate the genes that choose machines for a permutation."""
    flat = workspace.flat
    chance = settings.assignment_mutation
    if _has_machine_genes(workspace, population):
        for order in range(len(flat.orders)):
            if happens(workspace, chance):
                number = _draw_from(workspace, operations_of(flat, order))
                population.options[row, number] = _draw_from(workspace, options_of(flat, number))
    elif settings.rule_per_order:
        for order in range(len(flat.orders)):
            if happens(workspace, chance):
                population.rules[row, order] = _random_rule(workspace)
    elif happens(workspace, chance):
        _set_all(population.rules[row], _random_rule(workspace))


@inline
def _randomise(
    workspace: Workspace, population: Population, settings: GaSettings, row: int
) -> None:
    """Make a row random. Task lists get there by many mutations, so that they stay feasible."""
    if workspace.control[0].decoder == TASK_LISTS:
        for _ in range(_MUTATIONS_FOR_RANDOM_TASK_LISTS):
            _mutate(workspace, population, settings, row)
        return
    shuffle(workspace, population, row)
    rules = population.rules[row]
    if settings.rule_per_order:
        for order in range(len(rules)):
            rules[order] = _random_rule(workspace)
    else:
        _set_all(rules, _random_rule(workspace))


@routine
def _try_a_rule(workspace: Workspace, population: Population, row: int) -> None:
    """SGAM: decode the permutation by a rule too, and adopt those machines if they are better."""
    cost = population.costs[row]
    _set_all(population.rules[row], _random_rule(workspace))
    if evaluate(workspace, population, row) < cost:
        copy_row(workspace.decoded.options, population.options[row])
    else:
        population.costs[row] = cost
    _set_all(population.rules[row], NO_RULE)


@inline
def _search_one_member(workspace: Workspace, population: Population) -> None:
    """Give one member a local search, in the narrowest neighbourhood that it has not exhausted.

    Of members with equal cost, only the most searched is a candidate. Of the candidates, the least
    searched is chosen, and then the best.
    """
    costs = population.costs
    levels = population.levels
    chosen = NONE
    for row in range(size_of(population)):
        leads = chosen == NONE or (levels[row], costs[row]) < (levels[chosen], costs[chosen])
        if leads and _is_search_candidate(population, row):
            chosen = row
    if chosen == NONE:
        return
    reach_by_level = (1, 2, population.items.shape[1])
    reach = reach_by_level[levels[chosen]]
    before = costs[chosen]
    descend(workspace, population, chosen, reach, reach)
    levels[chosen] = 0 if costs[chosen] < before else levels[chosen] + 1


@inline
def _is_search_candidate(population: Population, row: int) -> bool:
    """Return whether the row can be searched on, and no other such row of its cost is further."""
    costs = population.costs
    levels = population.levels
    for other in range(size_of(population)):
        if costs[other] == costs[row] and levels[row] < levels[other] < _SEARCH_LEVELS:
            return False
    return bool(levels[row] < _SEARCH_LEVELS)


@inline
def _has_machine_genes(workspace: Workspace, population: Population) -> bool:
    """Return whether the representation is SGAM's."""
    return population.options.shape[1] > 0 and workspace.control[0].decoder != TASK_LISTS


@inline
def _random_rule(workspace: Workspace) -> int:
    return GA_RULES[draw_below(workspace, len(GA_RULES))]


@inline
def _draw_from(workspace: Workspace, numbers: range) -> int:
    return numbers.start + draw_below(workspace, numbers.stop - numbers.start)


@inline
def _set_all(rules: Ints, rule: int) -> None:
    for order in range(len(rules)):
        rules[order] = rule
