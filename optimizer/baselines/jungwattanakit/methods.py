"""The methods of Jungwattanakit, Reodecha, Chaovalitwongse and Werner (2008)."""

from collections.abc import Iterator
from itertools import product
from typing import Literal, get_args

import numpy as np

from optimizer.baselines.common.insertion import improve_late_orders
from optimizer.baselines.common.mutations import SHIFT, SWAP
from optimizer.baselines.common.running import MethodRun, settings_record
from optimizer.baselines.common.workspace import CHILD, FIFO_OR_PERMUTATION, Population
from optimizer.baselines.jungwattanakit.genetic import pooled_ga
from optimizer.compiled.records import Ints
from optimizer.model.features import BASIC_RULES, INSTANT_WORK, Feature
from optimizer.model.measures import Floats

SUPPORTS = BASIC_RULES | INSTANT_WORK | {Feature.MAKESPAN, Feature.TARDY_ORDERS}

Heuristic = Literal[
    "spt", "lpt", "erd", "edd", "mst", "sp", "hse", "pal", "cds", "gup", "dan", "neh"
]
Seeding = Literal["random", "mix1", "mix2", "mix3", "mix4", Heuristic]
_RULES, _FLOW_SHOP_HEURISTICS = get_args(Heuristic)[:7], get_args(Heuristic)[7:]


def representative_times(run: MethodRun) -> list[Floats]:
    """Return the nine tables by stage and order: least, most or mean speed, and the same setup."""
    problem, groups = run.problem, run.workspace.groups
    numbers = groups.members.reshape(len(groups.bounds), -1)
    times, setups = np.zeros((3, *numbers.shape)), np.zeros((3, *numbers.shape))
    for stage, members in enumerate(numbers.tolist()):
        operations = [problem.operations[number] for number in members]
        for order, operation in enumerate(operations):
            own, option = np.array([each.time for each in operation.options]), operation.options[0]
            # A mean speed gives the harmonic mean of the times.
            times[:, stage, order] = own.max(), own.min(), 1 / np.mean(1 / np.maximum(own, 1e-9))
            machine = problem.machines[option.machine]
            into = [
                machine.setup(each.options[0].setup_attributes, operation, option).time
                for each in operations
                if each is not operation
            ] or [0]
            setups[:, stage, order] = min(into), max(into), sum(into) / len(into)
    return [time + setup for time, setup in product(times, setups)]


def johnson(first: Floats, second: Floats) -> Ints:
    leads = first <= second
    return np.lexsort((np.where(leads, first, -second), ~leads))


def _sequences(run: MethodRun, heuristic: Heuristic, times: Floats) -> Iterator[Ints]:
    orders, stages, total = run.flat.orders, len(times), times.sum(axis=0)
    due = np.where(orders["has_due"], orders["due"], orders["due"].max() + total.sum())
    steps, objective = np.arange(1, stages + 1)[:, None], run.problem.objective
    share = objective.makespan / (objective.makespan + objective.tardy_orders)
    if heuristic == "cds":
        yield from (
            johnson(times[:count].sum(axis=0), times[-count:].sum(axis=0))
            for count in range(1, max(2, stages))
        )
    elif heuristic == "dan":
        yield johnson(((stages - steps + 1) * times).sum(axis=0), (steps * times).sum(axis=0))
    else:
        least_pair = (times[:-1] + times[1:]).min(axis=0, initial=np.inf)
        keys = {
            "spt": total,
            "lpt": -total,
            "neh": -total,
            "erd": orders["release"],
            "edd": due,
            "mst": due - total,
            "sp": (due - total) / np.maximum(total, 1e-9),
            "hse": share * total / max(total.max(), 1) + (1 - share) * due / max(due.max(), 1),
            "pal": -((2 * steps - stages - 1) * times).sum(axis=0),
            "gup": np.where(times[0] > times[-1], 1, -1) / np.maximum(least_pair, 1e-9),
        }
        yield np.argsort(keys[heuristic], kind="stable")


def _construct(
    run: MethodRun,
    population: Population,
    row: int,
    heuristic: Heuristic,
    improve: bool,
    tables: list[Floats],
) -> None:
    """Put in the row the best sequence over the nine representative times."""
    distinct = dict.fromkeys(
        tuple(each.tolist()) for times in tables for each in _sequences(run, heuristic, times)
    )
    for turns in map(np.array, distinct):
        place = run.insert_in_turn if heuristic == "neh" else run.evaluate
        cost = place(population, CHILD, turns)
        if improve:
            improve_late_orders(run.workspace, population, CHILD, population.items[CHILD].copy())
            cost = population.costs[CHILD]
        if cost < population.costs[row]:
            population.items[row], population.costs[row] = population.items[CHILD], cost


def construct(run: MethodRun, heuristic: Heuristic, improve: bool = False) -> None:
    population = run.population(FIFO_OR_PERMUTATION)
    _construct(run, population, 0, heuristic, improve, representative_times(run))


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
    """`mix1` seeds with the seven rules, and `mix2` with the five other heuristics.

    `mix3` and `mix4` are the same after the improvement pass.
    """
    groups = {
        "random": (),
        "mix1": _RULES,
        "mix2": _FLOW_SHOP_HEURISTICS,
        "mix3": _RULES,
        "mix4": _FLOW_SHOP_HEURISTICS,
    }
    seeds = groups.get(seeding, (seeding,))
    members = run.population(FIFO_OR_PERMUTATION, 4 * population)
    tables = representative_times(run) if seeds else []
    improve = improve or seeding in ("mix3", "mix4")
    for row in range(population):
        if row < len(seeds):
            _construct(run, members, row, seeds[row], improve, tables)
        else:
            run.evaluate(members, row, run.random.permutation(len(run.flat.orders)))
        run.go_until(1)
    swaps = mutation_kind == "swap" or (
        mutation_kind == "by-objective" and not run.problem.objective.makespan
    )
    settings = settings_record(
        crossover=crossover,
        mutation=mutation,
        uses_pmx=crossover_kind == "pmx",
        mutation_kind=SWAP if swaps else SHIFT,
    )
    pooled_ga(run.workspace, members, settings)
