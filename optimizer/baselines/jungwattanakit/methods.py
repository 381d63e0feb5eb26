"""The methods of Jungwattanakit, Reodecha, Chaovalitwongse and Werner (2008)."""

from typing import Literal

import numpy as np

from optimizer.baselines.common.mutations import SHIFT, SWAP
from optimizer.baselines.common.population import CHILD, FIFO_OR_PERMUTATION, Population
from optimizer.baselines.common.running import MethodRun
from optimizer.baselines.jungwattanakit.genetic import ROWS_PER_PARENT, PooledGaSettings, pooled_ga
from optimizer.baselines.jungwattanakit.heuristics import (
    DISPATCHING_RULES,
    FLOW_SHOP_HEURISTICS,
    Heuristic,
    permutations_by,
    representative_times,
)
from optimizer.baselines.jungwattanakit.improvement import improve_late_orders
from optimizer.compiled.records import zeros
from optimizer.model.features import BASIC_RULES, INSTANT_WORK, Feature
from optimizer.model.measures import Floats

SUPPORTS = BASIC_RULES | INSTANT_WORK | {Feature.MAKESPAN, Feature.TARDY_ORDERS, Feature.FINAL_LAGS}

Seeding = Literal["random", "mix1", "mix2", "mix3", "mix4", Heuristic]
_SEED_HEURISTICS: dict[Seeding, tuple[Heuristic, ...]] = {
    "random": (),
    "mix1": DISPATCHING_RULES,
    "mix2": FLOW_SHOP_HEURISTICS,
    "mix3": DISPATCHING_RULES,
    "mix4": FLOW_SHOP_HEURISTICS,
    **{heuristic: (heuristic,) for heuristic in (*DISPATCHING_RULES, *FLOW_SHOP_HEURISTICS)},
}


def construct(run: MethodRun, heuristic: Heuristic, improve: bool = False) -> None:
    """One constructive heuristic. With `improve`, the improvement pass follows it."""
    population = run.new_population(FIFO_OR_PERMUTATION)
    _construct_row(run, population, 0, heuristic, improve, representative_times(run))


def _construct_row(
    run: MethodRun,
    population: Population,
    row: int,
    heuristic: Heuristic,
    improve: bool,
    tables: list[Floats],
) -> None:
    """Put in the row the best permutation over the nine tables of representative times."""
    distinct = dict.fromkeys(
        tuple(orders.tolist())
        for times in tables
        for orders in permutations_by(run, heuristic, times)
    )
    for orders in map(np.array, distinct):
        if heuristic == "neh":
            run.insert_in_turn(population, CHILD, orders)
        else:
            run.evaluate(population, CHILD, orders)
        if improve:
            improve_late_orders(run.workspace, population, CHILD, population.items[CHILD].copy())
        if population.costs[CHILD] < population.costs[row]:
            population.items[row] = population.items[CHILD]
            population.costs[row] = population.costs[CHILD]


def ga(
    run: MethodRun,
    seeding: Seeding = "neh",
    improve: bool = False,
    population: int = 30,
    crossover: float = 0.8,
    mutation: float = 0.5,
    crossover_kind: Literal["opx", "pmx"] = "opx",
    mutation_kind: Literal["by-objective", "swap", "shift"] = "by-objective",
) -> None:
    """The genetic algorithm.

    Args:
        run: The run.
        seeding: The heuristic that gives one first parent; the others are random. `mix1` takes all
            seven dispatching rules, and `mix2` the five flow shop heuristics. `mix3` and `mix4`
            are the same with the improvement pass.
        improve: Whether those first parents get the improvement pass.
        population: The number of parents.
        crossover: The chance that a pair of parents has two children.
        mutation: The chance that a parent adds a mutant of itself.
        crossover_kind: Which crossover to use.
        mutation_kind: `by-objective` shifts where the makespan counts, and otherwise swaps.
    """
    heuristics = _SEED_HEURISTICS[seeding]
    members = run.new_population(FIFO_OR_PERMUTATION, ROWS_PER_PARENT * population)
    tables = representative_times(run) if heuristics else []
    improve = improve or seeding in ("mix3", "mix4")
    for row in range(population):
        if row < len(heuristics):
            _construct_row(run, members, row, heuristics[row], improve, tables)
        else:
            run.evaluate(members, row, run.random_permutation())
        run.go_until(1)
    if mutation_kind == "by-objective":
        mutation_kind = "shift" if run.problem.objective.makespan else "swap"
    settings = zeros(PooledGaSettings)[0]
    settings.crossover = crossover
    settings.mutation = mutation
    settings.mutation_kind = SWAP if mutation_kind == "swap" else SHIFT
    settings.uses_pmx = crossover_kind == "pmx"
    pooled_ga(run.workspace, members, settings)
