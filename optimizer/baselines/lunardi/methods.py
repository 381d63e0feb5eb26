"""The methods of Lunardi (2020). Where he tuned by size, the plant's size picks the value."""

import math

import numpy as np

from optimizer.baselines.common.population import OPERATION_KEYS, Population
from optimizer.baselines.common.running import MethodRun
from optimizer.baselines.lunardi import key_search
from optimizer.baselines.lunardi.neighbourhood import blank_memory
from optimizer.compiled.flat_problem import option_counts
from optimizer.model.features import ANY_ROUTING, BASIC_RULES, INSTANT_WORK, Feature

SUPPORTS = (
    BASIC_RULES
    | INSTANT_WORK
    | ANY_ROUTING
    | {Feature.FIXED_STARTS, Feature.SOFT_FIXED_STARTS, Feature.MAKESPAN, Feature.FINAL_LAGS}
)

_MOST_OPERATIONS_OF_A_MEDIUM_PLANT = 110


def ls(run: MethodRun) -> None:
    """One local search."""
    _first_population(run, rows=1, filled=1)


def ga(run: MethodRun, population: int = 8, mutation: float | None = None) -> None:
    """The genetic algorithm. `mutation` is the chance that a child gets one new key."""
    if mutation is None:
        mutation = _tuned(run, medium=0.36, large=0.11)
    members = _first_population(run, rows=2 * population, filled=population)
    key_search.generational_ga(run.workspace, members, blank_memory(run.flat), mutation)


def de(
    run: MethodRun, population: int = 8, zeta: float | None = None, crossover: float = 0.0
) -> None:
    """Differential evolution, whose parameters `key_search.differential_evolution` explains."""
    members = _first_population(run, rows=population, filled=population)
    _differential_evolution(run, members, zeta, crossover)


def ils(run: MethodRun, keys: int = 2) -> None:
    """Iterated local search, which draws so many `keys` anew before each search."""
    members = _first_population(run, rows=1, filled=1)
    key_search.iterated_local_search(run.workspace, members, blank_memory(run.flat), keys)


def ts(run: MethodRun, tenure_factor: float = 1.2) -> None:
    """Tabu search. A ban lasts for `tenure_factor` times ln(operations) squared steps."""
    _tabu_search(run, 1, tenure_factor, patience=math.inf)


def ts_de(
    run: MethodRun,
    tenure_factor: float = 1.2,
    patience: float = 0.1,
    population: int = 8,
    keys: int = 2,
    zeta: float | None = None,
) -> None:
    """Tabu search until it stalls, then differential evolution on perturbed copies of its best.

    He waits log10(operations) seconds for a gain, in runs of minutes to hours. `patience` caps
    that wait as a share of the budget, so that a short run reaches the second phase too.
    """
    budget = run.request.budget
    if not budget.repeatable and budget.seconds:
        printed_seconds = math.log10(len(run.flat.operations) + 1)
        patience = min(patience, printed_seconds / budget.seconds)
    members = _tabu_search(run, population, tenure_factor, patience)
    for row in range(1, population):
        members.keys[row] = members.keys[0]
        key_search.perturb(run.workspace, members, row, keys)
        key_search.local_search(run.workspace, members, row, blank_memory(run.flat))
    _differential_evolution(run, members, zeta, crossover=0.0)


def _tuned(run: MethodRun, medium: float, large: float) -> float:
    return large if len(run.flat.operations) > _MOST_OPERATIONS_OF_A_MEDIUM_PLANT else medium


def _first_population(run: MethodRun, rows: int, filled: int, searched: bool = True) -> Population:
    """Return so many rows, the first of them `filled`, and if `searched` at a local optimum.

    Operations get their fastest machines, and are listed breadth first, at random within a depth.
    """
    population = run.new_population(OPERATION_KEYS, rows)
    count = len(run.flat.operations)
    depths = np.zeros(count)
    for number in run.problem.in_sequence(()):
        for feeder in run.problem.predecessors[number]:
            depths[number] = max(depths[number], depths[feeder] + 1)
    for row in range(filled):
        # Options are listed fastest first, and this key lies in the middle of the first's range.
        population.keys[row, :count] = 0.5 / option_counts(run.flat)
        population.keys[row, count:] = (depths + run.random.random(count)) / (depths.max() + 1)
        run.evaluate(population, row)
        run.go_until(1)
        if searched and run.has_budget:
            key_search.local_search(run.workspace, population, row, blank_memory(run.flat))
    return population


def _differential_evolution(
    run: MethodRun, members: Population, zeta: float | None, crossover: float
) -> None:
    if zeta is None:
        zeta = _tuned(run, medium=0.7, large=0.1)
    memory = blank_memory(run.flat)
    key_search.differential_evolution(run.workspace, members, memory, zeta, crossover)


def _tabu_search(run: MethodRun, rows: int, tenure_factor: float, patience: float) -> Population:
    """Return so many rows, with the best that the search found in row 0."""
    members = _first_population(run, rows, filled=1, searched=False)
    movable = len(run.flat.operations) - len(run.workspace.fixed)
    tenure = math.ceil(tenure_factor * math.log(max(2, movable)) ** 2)
    key_search.tabu_search(run.workspace, members, blank_memory(run.flat), tenure, patience)
    return members
