"""The methods of Lunardi (2020). Where he tuned by size, the plant's size picks the value."""

import math

import numpy as np

from optimizer.baselines.common.running import MethodRun
from optimizer.baselines.common.workspace import OPERATION_KEYS, Population
from optimizer.baselines.lunardi import key_search
from optimizer.compiled.flat_problem import option_counts
from optimizer.compiled.jit import Records, records
from optimizer.compiled.records import Ints
from optimizer.model.features import ANY_ROUTING, BASIC_RULES, INSTANT_WORK, Feature

SUPPORTS = (
    BASIC_RULES
    | INSTANT_WORK
    | ANY_ROUTING
    | {Feature.FIXED_STARTS, Feature.SOFT_FIXED_STARTS, Feature.MAKESPAN}
)

_LARGEST_MEDIUM = 110


def _memory(run: MethodRun) -> tuple[Records, Ints]:
    """Return room for the two best moves, and an empty tabu list."""
    moves = records(2, estimate="f8", operation="i8", option="i8", previous="i8")
    return moves, np.zeros(len(run.flat.options), np.int64)


def _is_large(run: MethodRun) -> bool:
    return len(run.flat.operations) > _LARGEST_MEDIUM


def _initial(run: MethodRun, rows: int, filled: int, searched: bool = True) -> Population:
    """Put operations on their fastest machines, in breadth-first waves, shuffled within each."""
    population, count = run.population(OPERATION_KEYS, rows), len(run.flat.operations)
    groups = np.zeros(count)
    for number in run.problem.in_sequence(()):
        for each in run.problem.predecessors[number]:
            groups[number] = max(groups[number], groups[each] + 1)
    for row in range(filled):
        population.keys[row, :count] = 0.5 / option_counts(run.flat)
        population.keys[row, count:] = (groups + run.random.random(count)) / (groups.max() + 1)
        run.evaluate(population, row)
        run.go_until(1)
        if searched and run.running:
            key_search.local_search(run.workspace, population, row, *_memory(run))
    return population


def ls(run: MethodRun) -> None:
    _initial(run, 1, 1)


def ga(run: MethodRun, population: int = 8, mutation: float | None = None) -> None:
    rate = (0.11 if _is_large(run) else 0.36) if mutation is None else mutation
    members = _initial(run, 2 * population, population)
    key_search.generational_ga(run.workspace, members, *_memory(run), rate)


def _evolve(run: MethodRun, members: Population, zeta: float | None, crossover: float) -> None:
    weight = (0.1 if _is_large(run) else 0.7) if zeta is None else zeta
    key_search.differential_evolution(run.workspace, members, *_memory(run), weight, crossover)


def de(
    run: MethodRun, population: int = 8, zeta: float | None = None, crossover: float = 0.0
) -> None:
    _evolve(run, _initial(run, population, population), zeta, crossover)


def ils(run: MethodRun, keys: int = 2) -> None:
    key_search.iterated_local_search(run.workspace, _initial(run, 1, 1), *_memory(run), keys)


def _tabu(run: MethodRun, rows: int, tenure_factor: float, patience: float) -> Population:
    members = _initial(run, rows, 1, searched=False)
    free = len(run.flat.operations) - len(run.workspace.fixed)
    tenure = math.ceil(tenure_factor * math.log(max(2, free)) ** 2)
    key_search.tabu_search(run.workspace, members, *_memory(run), tenure, patience)
    return members


def ts(run: MethodRun, tenure_factor: float = 1.2) -> None:
    _tabu(run, 1, tenure_factor, math.inf)


def ts_de(
    run: MethodRun,
    tenure_factor: float = 1.2,
    patience: float = 0.1,
    population: int = 8,
    keys: int = 2,
    zeta: float | None = None,
) -> None:
    """Tabu search until it stalls, and then differential evolution around its best.

    He waits log10(operations) seconds for a gain, in runs of minutes to hours. `patience` caps
    that wait as a share of the budget, so that a short run reaches the second phase too.
    """
    budget = run.request.budget
    if not budget.repeatable:
        wait = math.log10(len(run.flat.operations) + 1)
        patience = min(patience, wait / max(budget.seconds, 1e-9))
    members = _tabu(run, population, tenure_factor, patience)
    for row in range(1, population):
        members.keys[row] = members.keys[0]
        key_search.perturb(run.workspace, members, row, keys)
        key_search.local_search(run.workspace, members, row, *_memory(run))
    _evolve(run, members, zeta, 0.0)
