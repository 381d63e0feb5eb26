"""The genetic algorithms of Urlings (2010), chapters 5 and 6, for all four representations."""

import numpy as np

from optimizer.baselines.common.decoders.assignment_rules import ECNS, ECT, EPNS, NJSM
from optimizer.baselines.common.evaluation import evaluate
from optimizer.baselines.common.insertion import descend, window
from optimizer.baselines.common.permutations import order_crossover, shift
from optimizer.baselines.common.selection import cuts, extreme, replace_worst, select, shuffle
from optimizer.baselines.common.task_lists import cross_task_lists, load, move_at_random
from optimizer.baselines.common.workspace import (
    CHILD,
    SIBLING,
    TASK_LISTS,
    Population,
    Workspace,
    copy_individual,
    copy_row,
    running,
    size_of,
)
from optimizer.compiled.jit import Record, Records, inline, kernel, routine
from optimizer.compiled.lookups import operations_of, options_of
from optimizer.compiled.random_numbers import below, uniform

RULES = (ECT, EPNS, ECNS, NJSM)
_TOURNAMENT_ENTRANTS, _EXHAUSTED = 5, 3


@inline
def _random_rule(workspace: Workspace) -> int:
    return RULES[below(workspace.control[0], len(RULES))]


@routine
def _cross(
    workspace: Workspace,
    population: Population,
    settings: Record,
    keeper: int,
    donor: int,
    child: int,
) -> None:
    if workspace.control[0].decoder == TASK_LISTS:
        cross_task_lists(workspace, population, keeper, donor, child)
        return
    items = population.items
    first, end = cuts(workspace, items.shape[1])
    order_crossover(items[keeper], items[donor], items[child], first, end, workspace.marks)
    # An order's own rule and machines travel with it.
    for order in items[child, first:end]:
        if settings.rule_per_order:
            population.rules[child, order] = population.rules[donor, order]
        if population.options.shape[1]:
            for number in operations_of(workspace.flat, order):
                population.options[child, number] = population.options[donor, number]


@routine
def _mutate(workspace: Workspace, population: Population, settings: Record, row: int) -> None:
    state, items, rules = workspace.control[0], population.items[row], population.rules[row]
    if state.decoder == TASK_LISTS:
        load(workspace, population, row)
        for _ in range(len(workspace.machines)):
            if uniform(state) < settings.mutation:
                move_at_random(workspace, population, row, False)
        return
    for place in range(len(items)):
        if uniform(state) < settings.mutation:
            first, last = window(workspace, items, place)
            shift(items, place, first + below(state, last - first + 1))
    has_machines = population.options.shape[1] > 0
    for order in range(len(items) if has_machines or settings.rule_per_order else 1):
        if uniform(state) >= settings.assignment_mutation:
            continue
        if has_machines:
            number = _one_of(workspace, operations_of(workspace.flat, order))
            population.options[row, number] = _one_of(workspace, options_of(workspace.flat, number))
        elif settings.rule_per_order:
            rules[order] = _random_rule(workspace)
        else:
            _set_rule(rules, _random_rule(workspace))


@inline
def _one_of(workspace: Workspace, numbers: range) -> int:
    return numbers.start + below(workspace.control[0], numbers.stop - numbers.start)


@inline
def _set_rule(rules: np.ndarray, rule: int) -> None:
    for order in range(len(rules)):
        rules[order] = rule


@routine
def _try_a_rule(workspace: Workspace, population: Population, row: int) -> None:
    """SGAM: decode the permutation by a rule too, and adopt those machines if they are better."""
    cost = population.costs[row]
    _set_rule(population.rules[row], _random_rule(workspace))
    if evaluate(workspace, population, row) < cost:
        copy_row(workspace.decoded.options, population.options[row])
    else:
        population.costs[row] = cost
    _set_rule(population.rules[row], 0)


@routine
def _breed(workspace: Workspace, population: Population, settings: Record, size: int) -> None:
    """Make two children from parents among the first `size` rows."""
    state = workspace.control[0]
    one = select(workspace, population, size, settings.selection, _TOURNAMENT_ENTRANTS)
    other = select(workspace, population, size, settings.selection, _TOURNAMENT_ENTRANTS)
    crosses = uniform(state) < settings.crossover
    for keeper, donor, child in ((one, other, CHILD), (other, one, SIBLING)):
        copy_individual(population, keeper, child)
        if crosses:
            _cross(workspace, population, settings, keeper, donor, child)
        _mutate(workspace, population, settings, child)
        evaluate(workspace, population, child)
        population.levels[child] = 0
        if population.options.shape[1] and state.decoder != TASK_LISTS and uniform(state) < 0.01:
            _try_a_rule(workspace, population, child)


@kernel
def populate(
    workspace: Workspace, population: Population, all_settings: Records, seeds: int, size: int
) -> None:
    """After the seeds, fill a quarter with their mutants and the rest at random."""
    settings = all_settings[0]
    for row in range(seeds, size):
        copy_individual(population, row % seeds, row)
        if row < size // 4 or workspace.control[0].decoder == TASK_LISTS:
            for _ in range(1 if row < size // 4 else 20):
                _mutate(workspace, population, settings, row)
        else:
            shuffle(workspace, population, row)
            rules = population.rules[row]
            for order in range(len(rules)):
                draws = settings.rule_per_order or not order
                rules[order] = _random_rule(workspace) if draws else rules[0]
        evaluate(workspace, population, row)
        if population.options.shape[1] and workspace.control[0].decoder != TASK_LISTS:
            copy_row(workspace.decoded.options, population.options[row])
            _set_rule(population.rules[row], 0)


@kernel
def evolve(workspace: Workspace, population: Population, all_settings: Records) -> None:
    """Steady state, or generational with the second half of the rows for the next generation."""
    settings = all_settings[0]
    size = size_of(population) // (2 if settings.generational else 1)
    while running(workspace):
        if settings.generational:
            _next_generation(workspace, population, settings, size)
            continue
        _breed(workspace, population, settings, size)
        replace_worst(population, CHILD, settings.most_alike)
        replace_worst(population, SIBLING, settings.most_alike)
        if uniform(workspace.control[0]) < settings.local_search:
            _search_one_member(workspace, population)


@inline
def _next_generation(
    workspace: Workspace, population: Population, settings: Record, size: int
) -> None:
    for row in range(2, size):
        if not row % 2:
            _breed(workspace, population, settings, size)
        copy_individual(population, SIBLING if row % 2 else CHILD, size + row)
    for elite in range(2):
        best = extreme(population, size, False)
        copy_individual(population, best, size + elite)
        population.costs[best] = np.inf
    for row in range(size):
        copy_individual(population, size + row, row)


@inline
def _search_one_member(workspace: Workspace, population: Population) -> None:
    """Of each cost's most searched member, take the least searched, and widen its neighbourhood."""
    costs, levels, chosen = population.costs, population.levels, -1
    for row in range(size_of(population)):
        beats = chosen < 0 or (levels[row], costs[row]) < (levels[chosen], costs[chosen])
        if beats and _is_most_searched(population, row):
            chosen = row
    if chosen >= 0:
        before, reach = costs[chosen], (1, 2, population.items.shape[1])[levels[chosen]]
        descend(workspace, population, chosen, reach, reach)
        levels[chosen] = 0 if costs[chosen] < before else levels[chosen] + 1


@inline
def _is_most_searched(population: Population, row: int) -> bool:
    """Return whether the row can be searched on, and no other such row of its cost is further."""
    costs, levels = population.costs, population.levels
    for other in range(size_of(population)):
        if costs[other] == costs[row] and levels[row] < levels[other] < _EXHAUSTED:
            return False
    return bool(levels[row] < _EXHAUSTED)
