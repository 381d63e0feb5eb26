"""The methods of Gravdal and Weidemann (2022), with skipped stages decoded correctly."""

from typing import Literal

import numpy as np

from optimizer.baselines.common.insertion import iterate
from optimizer.baselines.common.running import MethodRun, mean_times, settings_record
from optimizer.baselines.common.workspace import FIFO, FIRST_COMPLETION, MDDR, Population
from optimizer.baselines.gravdal.genetic import adaptive_ga
from optimizer.model.features import BASIC_RULES, INSTANT_WORK, Feature

SUPPORTS = BASIC_RULES | INSTANT_WORK | {Feature.SKIPPED_STAGES, Feature.MAKESPAN}

Decoder = Literal["fifo", "first-completion"]
_DECODERS = {"fifo": FIFO, "first-completion": FIRST_COMPLETION}


def decode(run: MethodRun, decoder: Decoder) -> None:
    """Decode the orders as they are listed."""
    run.evaluate(run.population(_DECODERS[decoder]))


def mddr(run: MethodRun) -> None:
    run.evaluate(run.population(MDDR))


def neh(run: MethodRun, decoder: Decoder = "fifo") -> Population:
    population = run.population(_DECODERS[decoder])
    # Of equal totals the later order goes first, as in the authors' program.
    run.insert_in_turn(population, 0, np.argsort(mean_times(run).sum(axis=0), kind="stable")[::-1])
    return population


def gch(run: MethodRun, decoder: Decoder = "fifo") -> None:
    """Their greedy construction: NEH's insertion, with the orders in a random turn."""
    turns = run.random.permutation(len(run.flat.orders))
    run.insert_in_turn(run.population(_DECODERS[decoder]), 0, turns)


def ig(
    run: MethodRun, removed: int = 2, temperature: float = 0.5, decoder: Decoder = "fifo"
) -> None:
    population = neh(run, decoder)
    run.go_until(1)
    scaled = temperature * mean_times(run).mean() * run.workspace.weights[0] / 10
    iterate(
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
    """With `crowding`, a child contests the worst of that many nearest members."""
    members = run.population(_DECODERS[decoder], population)
    for row in range(population):
        if run.running:
            run.insert_in_turn(members, row, run.random.permutation(len(run.flat.orders)))
        run.go_until(1)
    settings = settings_record(
        tournament=tournament,
        alpha=alpha,
        epsilon=epsilon,
        mutation=mutation,
        patience=patience,
        replaced=replaced,
        crowding=crowding,
        crowding_scale=crowding_scale,
        by_deviation=distance == "deviation",
    )
    adaptive_ga(run.workspace, members, settings, np.zeros(4))
