"""The methods of Urlings (2010). Defaults are the values that he calibrated on large instances.

In the genetic algorithms, `population` is the number of individuals, and `GaSettings` explains the
other parameters. A `temperature` is a share of the present makespan.
"""

from typing import Literal

import numpy as np

from optimizer.baselines.common.decoders.assignment_rules import EPNS, RULES_BY_NAME
from optimizer.baselines.common.insertion import iterated_search
from optimizer.baselines.common.population import BY_ORDER, NO_RULE, Population
from optimizer.baselines.common.running import MethodRun, mean_times
from optimizer.baselines.common.selection import SELECTIONS
from optimizer.baselines.urlings.dispatching import dispatch
from optimizer.baselines.urlings.genetic import GA_RULES, GaSettings, evolve, populate
from optimizer.baselines.urlings.task_list_search import search_task_lists
from optimizer.compiled.records import Ints, zeros
from optimizer.model.features import BASIC_RULES, INSTANT_WORK, Feature

SUPPORTS = (
    BASIC_RULES
    | INSTANT_WORK
    | {Feature.SKIPPED_STAGES, Feature.ORDER_PRECEDENCE, Feature.MAKESPAN, Feature.FINAL_LAGS}
)

Rule = Literal["all", "fam", "est", "ect", "epns", "ecns", "fm", "njsm", "sct", "ab"]
Selection = Literal["random", "tournament", "roulette"]

# The values of IG and SGA, which the methods that build on them share.
_IG_BACK = 4
_IG_AHEAD = 9
_SGA_CROSSOVER = 0.6
_SGA_MUTATION = 0.02
_SGA_RULE_MUTATION = 0.05

_HALF_TIME = 0.5
_ANY_NUMBER_ALIKE = 1 << 30


def dispatching(
    run: MethodRun, priority: Literal["spt", "lpt", "lwr", "mwr", "mwr-ast"], rule: Rule = "all"
) -> None:
    """A dispatching rule, under one machine assignment `rule` or the best of all.

    The `priority` is the shortest or longest processing time in the stage, or the least or most
    work remaining. `mwr-ast` counts the average setup times as work.
    """
    work = mean_times(run)
    if priority not in ("spt", "lpt"):
        work = work[::-1].cumsum(axis=0)[::-1]
    priorities = np.ascontiguousarray(work if priority in ("spt", "lwr") else -work)
    counts_setups = priority == "mwr-ast"
    for assignment_rule in _rules_named(rule):
        dispatch(run.workspace, priorities, counts_setups, assignment_rule)


def neh(run: MethodRun, rule: Rule = "all") -> None:
    """NEH, under one machine assignment `rule` or the best of all."""
    population = run.new_population(BY_ORDER)
    for assignment_rule in _rules_named(rule):
        _build_by_neh(run, population, 0, assignment_rule)


def ig(
    run: MethodRun,
    removed: int = 4,
    back: int = _IG_BACK,
    ahead: int = _IG_AHEAD,
    temperature: float = 0.005,
) -> None:
    """Iterated greedy, which takes `removed` orders out and inserts them again.

    Its local search moves an order up to `back` places to the front, or `ahead` to the end.
    """
    _iterated_greedy(run, removed, back, ahead, temperature, until=1)


def ils(run: MethodRun, swaps: int = 6, temperature: float = 0.01) -> None:
    """Iterated local search, which perturbs by so many `swaps` of neighbours."""
    population = run.new_population(BY_ORDER)
    _build_by_neh(run, population, 0, EPNS)
    run.go_until(1)
    reach = len(run.flat.orders)
    iterated_search(
        run.workspace,
        population,
        removed=0,
        swaps=swaps,
        back=reach,
        ahead=reach,
        temperature=temperature,
        is_relative=True,
    )


def srs(
    run: MethodRun,
    removed: int = 4,
    first_temperature: float = 0.01,
    moves: int = 2,
    second_temperature: float = 0.001,
) -> None:
    """Shifting representation search: IG, and then iterated local search on the task lists.

    Each has half of the budget. The second perturbs by so many random `moves`.
    """
    _iterated_greedy(run, removed, _IG_BACK, _IG_AHEAD, first_temperature, until=_HALF_TIME)
    run.go_until(1)
    population = run.as_task_lists([run.workspace.best])
    search_task_lists(run.workspace, population, moves, second_temperature)


def bga(
    run: MethodRun,
    population: int = 200,
    selection: Selection = "tournament",
    crossover: float = 0.6,
    mutation: float = 0.02,
    rule_mutation: float = 0.05,
) -> None:
    """The basic GA: generational, with one assignment rule for a whole individual."""
    settings = _settings(selection, crossover, mutation, rule_mutation)
    settings.generational = True
    _evolve_permutations(run, population, settings)


def sga(
    run: MethodRun,
    population: int = 200,
    selection: Selection = "random",
    crossover: float = _SGA_CROSSOVER,
    mutation: float = _SGA_MUTATION,
    rule_mutation: float = _SGA_RULE_MUTATION,
) -> None:
    """BGA made steady-state."""
    _evolve_permutations(run, population, _settings(selection, crossover, mutation, rule_mutation))


def sgar(
    run: MethodRun,
    population: int = 200,
    selection: Selection = "random",
    crossover: float = 0.6,
    mutation: float = 0.02,
    rule_mutation: float = 0.01,
) -> None:
    """SGA with an assignment rule for each order."""
    settings = _settings(selection, crossover, mutation, rule_mutation)
    settings.rule_per_order = True
    _evolve_permutations(run, population, settings)


def sgam(
    run: MethodRun,
    population: int = 80,
    selection: Selection = "roulette",
    crossover: float = 0.6,
    mutation: float = 0.02,
    machine_mutation: float = 0.01,
) -> None:
    """SGA with each operation's machine in the genes."""
    settings = _settings(selection, crossover, mutation, machine_mutation)
    _evolve_permutations(run, population, settings, machine_genes=True)


def ega(
    run: MethodRun,
    population: int = 80,
    selection: Selection = "roulette",
    crossover: float = 0.4,
    mutation: float = 0.05,
) -> None:
    """SGA on the exact representation, which is the machines' whole task lists."""
    seeds = run.new_population(BY_ORDER, len(GA_RULES))
    for row, rule in enumerate(GA_RULES):
        _build_by_neh(run, seeds, row, rule)
        run.go_until(1)
    settings = _settings(selection, crossover, mutation, assignment_mutation=0.0)
    _evolve_task_lists(run, seeds, len(GA_RULES), population, settings)


def ma(
    run: MethodRun, population: int = 200, most_alike: int = 15, local_search: float = 0.1
) -> None:
    """The memetic algorithm: SGA that limits look-alikes, with local search in the second half."""
    settings = _settings("random", _SGA_CROSSOVER, _SGA_MUTATION, _SGA_RULE_MUTATION)
    settings.most_alike = most_alike
    members = _evolve_permutations(run, population, settings, until=_HALF_TIME)
    run.go_until(1)
    if members.costs[:population].max() == np.inf and members.costs[0] < np.inf:
        # The first half ended before the population was complete.
        populate(run.workspace, members, settings, 1, population)
    settings.local_search = local_search
    evolve(run.workspace, members, settings)


def mga(
    run: MethodRun,
    population: int = 120,
    crossover: float = _SGA_CROSSOVER,
    mutation: float = _SGA_MUTATION,
) -> None:
    """The mixed GA: SGA for half of the budget, and then EGA on the same population."""
    settings = _settings("random", crossover, mutation, _SGA_RULE_MUTATION)
    members = _evolve_permutations(run, population, settings, until=_HALF_TIME)
    run.go_until(1)
    _evolve_task_lists(run, members, population, population, settings)


def _rules_named(rule: Rule) -> list[int]:
    return list(RULES_BY_NAME.values()) if rule == "all" else [RULES_BY_NAME[rule]]


def _insertion_order(run: MethodRun) -> Ints:
    """Return the orders with the most precedence relations first, and of those the longest."""
    totals = mean_times(run).sum(axis=0)
    precedes = run.workspace.precedes
    relations = precedes.sum(axis=0) + precedes.sum(axis=1) if precedes.size else 0
    return np.argsort(-(relations + totals / max(totals.max(), 1)), kind="stable")


def _build_by_neh(run: MethodRun, population: Population, row: int, rule: int) -> None:
    population.rules[row] = rule
    run.insert_in_turn(population, row, _insertion_order(run))


def _iterated_greedy(
    run: MethodRun, removed: int, back: int, ahead: int, temperature: float, until: float
) -> None:
    population = run.new_population(BY_ORDER)
    _build_by_neh(run, population, 0, EPNS)
    run.go_until(until)
    iterated_search(
        run.workspace,
        population,
        removed=removed,
        swaps=0,
        back=back,
        ahead=ahead,
        temperature=temperature,
        is_relative=True,
    )


def _settings(
    selection: Selection, crossover: float, mutation: float, assignment_mutation: float
) -> GaSettings:
    """Return the settings of a plain steady-state GA."""
    settings = zeros(GaSettings)[0]
    settings.selection = SELECTIONS.index(selection)
    settings.crossover = crossover
    settings.mutation = mutation
    settings.assignment_mutation = assignment_mutation
    settings.most_alike = _ANY_NUMBER_ALIKE
    return settings


def _evolve_permutations(
    run: MethodRun, size: int, settings: GaSettings, machine_genes: bool = False, until: float = 1
) -> Population:
    """Seed with NEH under each of the GAs' rules, and evolve `until` that share of the budget."""
    rows = 2 * size if settings.generational else size
    population = run.new_population(BY_ORDER, rows, machine_genes)
    for row, rule in enumerate(GA_RULES):
        _build_by_neh(run, population, row, rule)
        run.go_until(until)
        if machine_genes and run.evaluate(population, row) < np.inf:
            population.options[row] = run.workspace.decoded.options
            population.rules[row] = NO_RULE
    if run.has_budget:
        populate(run.workspace, population, settings, len(GA_RULES), size)
        evolve(run.workspace, population, settings)
    return population


def _evolve_task_lists(
    run: MethodRun, seeds: Population, seed_count: int, size: int, settings: GaSettings
) -> None:
    """Decode the first rows of a population of permutations, and evolve their task lists."""
    solutions = []
    for row in range(seed_count):
        if seeds.costs[row] < np.inf and run.evaluate(seeds, row) < np.inf:
            solutions.append(run.workspace.decoded.copy())
    if run.has_budget and solutions:
        population = run.as_task_lists(solutions, size)
        populate(run.workspace, population, settings, len(solutions), size)
        evolve(run.workspace, population, settings)
