"""The methods of Urlings (2010). Defaults are the values that he calibrated on large instances."""

from typing import Literal

import numpy as np

from optimizer.baselines.common.decoders import assignment_rules
from optimizer.baselines.common.decoders.assignment_rules import EPNS
from optimizer.baselines.common.insertion import iterate
from optimizer.baselines.common.running import MethodRun, mean_times, settings_record
from optimizer.baselines.common.selection import SELECTIONS
from optimizer.baselines.common.task_lists import iterate_task_lists
from optimizer.baselines.common.workspace import BY_ORDER, Population
from optimizer.baselines.urlings import genetic as urlings_genetic
from optimizer.baselines.urlings.dispatching import dispatch
from optimizer.baselines.urlings.genetic import RULES
from optimizer.compiled.jit import Records
from optimizer.compiled.records import Ints
from optimizer.model.features import BASIC_RULES, INSTANT_WORK, Feature

SUPPORTS = (
    BASIC_RULES
    | INSTANT_WORK
    | {Feature.SKIPPED_STAGES, Feature.ORDER_PRECEDENCE, Feature.MAKESPAN}
)

Rule = Literal["all", "fam", "est", "ect", "epns", "ecns", "fm", "njsm", "sct", "ab"]
Selection = Literal["random", "tournament", "roulette"]


def _rules(rule: Rule) -> list[int]:
    return [
        number for number, name in enumerate(assignment_rules.NAMES, 1) if rule in ("all", name)
    ]


def dispatching(
    run: MethodRun, priority: Literal["spt", "lpt", "lwr", "mwr", "mwr-ast"], rule: Rule = "all"
) -> None:
    times = mean_times(run)
    work = times if priority in ("spt", "lpt") else times[::-1].cumsum(axis=0)[::-1]
    priorities = np.ascontiguousarray(work if priority in ("spt", "lwr") else -work)
    for each in _rules(rule):
        dispatch(run.workspace, priorities, priority == "mwr-ast", each)


def _neh_turns(run: MethodRun) -> Ints:
    """Heavily linked orders go first, and then long ones."""
    totals, precedes = mean_times(run).sum(axis=0), run.workspace.precedes
    links = precedes.sum(axis=0) + precedes.sum(axis=1) if precedes.size else 0
    return np.argsort(-(links + totals / max(totals.max(), 1)), kind="stable")


def _seed(run: MethodRun, population: Population, row: int, rule: int) -> None:
    population.rules[row] = rule
    run.insert_in_turn(population, row, _neh_turns(run))


def neh(run: MethodRun, rule: Rule = "all") -> None:
    population = run.population(BY_ORDER)
    for each in _rules(rule):
        _seed(run, population, 0, each)


def ig(
    run: MethodRun,
    removed: int = 4,
    back: int = 4,
    ahead: int = 9,
    temperature: float = 0.005,
    until: float = 1.0,
) -> None:
    population = run.population(BY_ORDER)
    _seed(run, population, 0, EPNS)
    run.go_until(until)
    iterate(run.workspace, population, removed, 0, back, ahead, temperature, is_relative=True)


def ils(run: MethodRun, swaps: int = 6, temperature: float = 0.01) -> None:
    population, reach = run.population(BY_ORDER), len(run.flat.orders)
    _seed(run, population, 0, EPNS)
    run.go_until(1)
    iterate(run.workspace, population, 0, swaps, reach, reach, temperature, is_relative=True)


def srs(
    run: MethodRun,
    removed: int = 4,
    first_temperature: float = 0.01,
    moves: int = 2,
    second_temperature: float = 0.001,
) -> None:
    """Iterated greedy on permutations, and then iterated local search on the task lists."""
    ig(run, removed, temperature=first_temperature, until=0.5)
    run.go_until(1)
    iterate_task_lists(
        run.workspace, run.as_task_lists([run.workspace.best]), moves, second_temperature
    )


def _settings(
    selection: Selection,
    crossover: float,
    mutation: float,
    assignment: float = 0.0,
    **special: float,
) -> Records:
    usual = {
        "generational": False,
        "rule_per_order": False,
        "most_alike": 1 << 30,
        "local_search": 0.0,
    }
    return settings_record(
        selection=SELECTIONS.index(selection),
        crossover=crossover,
        mutation=mutation,
        assignment_mutation=assignment,
        **usual | special,
    )


def _evolve(
    run: MethodRun, size: int, settings: Records, machines: bool = False, until: float = 1
) -> Population:
    """Seed with NEH under each of the four rules that the GAs use, and evolve."""
    rows = 2 * size if settings["generational"][0] else size
    population = run.population(BY_ORDER, rows, machines)
    for row, rule in enumerate(RULES):
        _seed(run, population, row, rule)
        run.go_until(until)
        if machines and run.evaluate(population, row) < np.inf:
            population.options[row], population.rules[row] = run.workspace.decoded.options, 0
    if run.running:
        urlings_genetic.populate(run.workspace, population, settings, len(RULES), size)
        urlings_genetic.evolve(run.workspace, population, settings)
    return population


def bga(
    run: MethodRun,
    population: int = 200,
    selection: Selection = "tournament",
    crossover: float = 0.6,
    mutation: float = 0.02,
    rule_mutation: float = 0.05,
) -> None:
    """Generational, with one assignment rule for a whole individual."""
    settings = _settings(selection, crossover, mutation, rule_mutation, generational=True)
    _evolve(run, population, settings)


def sga(
    run: MethodRun,
    population: int = 200,
    selection: Selection = "random",
    crossover: float = 0.6,
    mutation: float = 0.02,
    rule_mutation: float = 0.05,
) -> None:
    """BGA made steady-state."""
    _evolve(run, population, _settings(selection, crossover, mutation, rule_mutation))


def sgar(
    run: MethodRun,
    population: int = 200,
    selection: Selection = "random",
    crossover: float = 0.6,
    mutation: float = 0.02,
    rule_mutation: float = 0.01,
) -> None:
    """SGA with an assignment rule for each order."""
    settings = _settings(selection, crossover, mutation, rule_mutation, rule_per_order=True)
    _evolve(run, population, settings)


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
    _evolve(run, population, settings, machines=True)


def _evolve_task_lists(
    run: MethodRun, seeds: Population, count: int, size: int, settings: Records
) -> None:
    solutions = [
        run.workspace.decoded.copy()
        for row in range(count)
        if seeds.costs[row] < np.inf and run.evaluate(seeds, row) < np.inf
    ]
    if run.running and solutions:
        population = run.as_task_lists(solutions, size)
        urlings_genetic.populate(run.workspace, population, settings, len(solutions), size)
        urlings_genetic.evolve(run.workspace, population, settings)


def ega(
    run: MethodRun,
    population: int = 80,
    selection: Selection = "roulette",
    crossover: float = 0.4,
    mutation: float = 0.05,
) -> None:
    """SGA on the machines' whole task lists."""
    seeds = run.population(BY_ORDER, len(RULES))
    for row, rule in enumerate(RULES):
        _seed(run, seeds, row, rule)
        run.go_until(1)
    _evolve_task_lists(
        run, seeds, len(RULES), population, _settings(selection, crossover, mutation)
    )


def ma(
    run: MethodRun, population: int = 200, most_alike: int = 15, local_search: float = 0.1
) -> None:
    """SGA that limits look-alikes, with local search in the second half of the run."""
    settings = _settings("random", 0.6, 0.02, 0.05, most_alike=most_alike)
    members = _evolve(run, population, settings, until=0.5)
    run.go_until(1)
    if members.costs[:population].max() == np.inf and members.costs[0] < np.inf:
        urlings_genetic.populate(run.workspace, members, settings, 1, population)
    settings["local_search"] = local_search
    urlings_genetic.evolve(run.workspace, members, settings)


def mga(
    run: MethodRun, population: int = 120, crossover: float = 0.6, mutation: float = 0.02
) -> None:
    """SGA for half of the time, and then EGA on the same population."""
    settings = _settings("random", crossover, mutation, 0.05)
    members = _evolve(run, population, settings, until=0.5)
    run.go_until(1)
    _evolve_task_lists(run, members, population, population, settings)
