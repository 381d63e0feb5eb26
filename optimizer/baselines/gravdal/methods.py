"""The methods of Gravdal and Weidemann (2022), with skipped stages decoded correctly."""

from typing import Literal

import numpy as np

from optimizer.baselines.common.insertion import iterated_search
from optimizer.baselines.common.placing import MAKESPAN
from optimizer.baselines.common.population import FIFO, FIRST_COMPLETION, MDDR, Population
from optimizer.baselines.common.running import MethodRun, mean_times
from optimizer.baselines.gravdal.genetic import CROSSOVER_KINDS, AdaptiveGaSettings, adaptive_ga
from optimizer.compiled.records import zeros
from optimizer.model.features import BASIC_RULES, INSTANT_WORK, Feature

SUPPORTS = (
    BASIC_RULES | INSTANT_WORK | {Feature.SKIPPED_STAGES, Feature.MAKESPAN, Feature.FINAL_LAGS}
)

Decoder = Literal["fifo", "first-completion"]
_DECODERS = {"fifo": FIFO, "first-completion": FIRST_COMPLETION}


def decode(run: MethodRun, decoder: Decoder) -> None:
    """Decode the orders as they are listed."""
    run.evaluate(run.new_population(_DECODERS[decoder]))


def mddr(run: MethodRun) -> None:
    """The modified dynamic dispatching rule: in each stage, whatever can end first goes next."""
    run.evaluate(run.new_population(MDDR))


def neh(run: MethodRun, decoder: Decoder = "fifo") -> Population:
    """Insert the orders from the longest to the shortest. Return the result as row 0."""
    population = run.new_population(_DECODERS[decoder])
    # Of equal totals the later order goes first, as in the authors' program.
    longest_first = np.argsort(mean_times(run).sum(axis=0), kind="stable")[::-1]
    run.insert_in_turn(population, 0, longest_first)
    return population


def gch(run: MethodRun, decoder: Decoder = "fifo") -> None:
    """Their greedy construction heuristic: NEH's insertion, with the orders in a random turn."""
    run.insert_in_turn(run.new_population(_DECODERS[decoder]), 0, run.random_permutation())


def ig(
    run: MethodRun, removed: int = 2, temperature: float = 0.5, decoder: Decoder = "fifo"
) -> None:
    """Iterated greedy from NEH, which takes `removed` orders out and inserts them again.

    The `temperature` counts in tenths of the mean processing time.
    """
    population = neh(run, decoder)
    run.go_until(1)
    scaled = temperature * mean_times(run).mean() * run.workspace.weights[MAKESPAN] / 10
    iterated_search(
        run.workspace,
        population,
        removed,
        swaps=0,
        back=0,
        ahead=0,
        temperature=scaled,
        is_relative=False,
    )


def ga(
    run: MethodRun,
    population: int = 150,
    tournament: int = 2,
    alpha: float = 0.2,
    epsilon: float = 0.25,
    mutation: float = 0.1,
    patience: int = 3000,
    replaced: float = 0.2,
    crowding: int = 0,
    crowding_scale: float = 0.0,
    distance: Literal["deviation", "exact"] = "deviation",
    decoder: Decoder = "fifo",
) -> None:
    """The adaptive GA, from greedy constructions. `AdaptiveGaSettings` explains the parameters."""
    members = run.new_population(_DECODERS[decoder], population)
    for row in range(population):
        if run.has_budget:
            run.insert_in_turn(members, row, run.random_permutation())
        run.go_until(1)
    settings = zeros(AdaptiveGaSettings)[0]
    settings.tournament = tournament
    settings.alpha = alpha
    settings.epsilon = epsilon
    settings.mutation = mutation
    settings.patience = patience
    settings.replaced = replaced
    settings.crowding = crowding
    settings.crowding_scale = crowding_scale
    settings.by_deviation = distance == "deviation"
    rewards = np.zeros(CROSSOVER_KINDS)
    adaptive_ga(run.workspace, members, settings, rewards, np.zeros(population, np.int64))
