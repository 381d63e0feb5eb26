"""The two-objective methods of Urlings (2010), chapter 8: NSGA-II and RIPG.

Each trades the two named `measures` off, and leaves its plans in `run.polished`.
"""

from collections.abc import Iterable

import numpy as np

from optimizer.baselines.common.population import FIFO, Population
from optimizer.baselines.common.running import MethodRun
from optimizer.baselines.urlings.nsga2 import evolve_front
from optimizer.baselines.urlings.ripg import ParetoGreedy
from optimizer.compiled.records import Ints
from optimizer.model.features import BASIC_RULES, INSTANT_WORK, TIME_MEASURES, Feature
from optimizer.model.objective import MEASURES

SUPPORTS = BASIC_RULES | INSTANT_WORK | TIME_MEASURES | {Feature.SKIPPED_STAGES, Feature.FINAL_LAGS}


def nsga2(
    run: MethodRun,
    measures: tuple[str, str],
    population: int = 10,
    crossover: float = 0.5,
    mutation: float = 0.7,
) -> None:
    """NSGA-II from random permutations. `crossover` and `mutation` are chances for each child."""
    rows = 2 * population
    members = run.new_population(FIFO, rows)
    members.items[:] = run.random.permuted(members.items, axis=1)
    run.go_until(1)
    points = np.zeros((rows, len(measures)))
    ranks = np.zeros(rows)
    evolve_front(run.workspace, members, _axes(measures), points, ranks, crossover, mutation)
    _hand_in(run, members, members.items[:population].copy())


def ripg(
    run: MethodRun, measures: tuple[str, str], removed: int = 5, restart_size: int = 100
) -> None:
    """Restarted iterated Pareto greedy, whose parameters `ParetoGreedy.search` explains."""
    members = run.new_population(FIFO)
    permutations = ParetoGreedy(run, members, _axes(measures)).search(removed, restart_size)
    _hand_in(run, members, permutations)


def _axes(measures: tuple[str, str]) -> Ints:
    return np.array([MEASURES.index(name) for name in measures])


def _hand_in(run: MethodRun, population: Population, permutations: Iterable[Ints]) -> None:
    """Decode the permutations into the run's plans, whatever is left of the budget."""
    run.lift_budget()
    for permutation in permutations:
        while run.evaluate(population, 0, permutation) == np.inf:
            # Ctrl-C came just now, and the front is still to be handed in.
            run.lift_budget()
        run.polished.append(run.plan_of(run.workspace.decoded.copy()))
