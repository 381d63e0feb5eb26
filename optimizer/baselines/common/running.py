"""Runs a recipe on one thread, while the calling thread keeps the time and takes Ctrl-C."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from graphlib import TopologicalSorter
from typing import Any

import numpy as np

from optimizer.baselines.common.evaluation import evaluate_part
from optimizer.baselines.common.insertion import build_by_insertion
from optimizer.baselines.common.workspace import (
    TASK_LISTS,
    Population,
    new_population,
    new_workspace,
)
from optimizer.checker import check
from optimizer.compiled.flat_problem import option_counts
from optimizer.compiled.jit import Records, records
from optimizer.compiled.records import Ints
from optimizer.compiled.solution import Solution
from optimizer.methods import Outcome, Request
from optimizer.plan import Plan
from optimizer.search.auto import searcher_holding
from optimizer.search.bounds import lower_bound
from optimizer.search.order_list.groups import decoding_groups
from optimizer.search.translation import to_plan

_TICK_SECONDS, _REPORT_TICKS = 0.005, 20


class MethodRun:
    """What a recipe works with. Until `go_until` is called there is no limit on its work."""

    def __init__(self, request: Request) -> None:
        self.request, self.problem = request, request.problem
        # Appending at random makes long plans, so the calendars are unrolled for the slowest
        # order of work.
        margin = 3 * len(self.problem.machines)
        self.searcher = searcher_holding(self.problem, Plan(), request.budget, request.seed, margin)
        self.flat, self.random = self.searcher.flat, np.random.default_rng(request.seed)
        groups = decoding_groups(self.problem, by_stage=True, as_named=True)
        self.workspace = new_workspace(
            self.problem, self.flat, groups, int(self.random.integers(1 << 62))
        )
        self.state = self.workspace.control[0]
        if request.budget.iterations is not None:
            self.state["most_evaluations"] = max(1, request.budget.iterations)
        self.bound = 0.0
        self.polished: list[Plan] = []

    @property
    def running(self) -> bool:
        return bool(self.state["spent"] < self.state["until"])

    def go_until(self, share: float) -> None:
        self.state["until"] = share

    def population(self, decoder: int, size: int = 1, machines: bool = False) -> Population:
        self.state["decoder"] = decoder
        return new_population(self.workspace, size, machines)

    def evaluate(self, population: Population, row: int = 0, items: Ints | None = None) -> float:
        if items is not None:
            population.items[row] = items
        size = population.items.shape[1]
        population.costs[row] = evaluate_part(self.workspace, population, row, size)
        return float(population.costs[row])

    def insert_in_turn(self, population: Population, row: int, turns: Ints) -> float:
        """NEH's insertion phase, for orders in this turn."""
        population.items[row] = turns
        build_by_insertion(self.workspace, population, row, 0)
        return float(population.costs[row])

    def as_task_lists(self, solutions: list[Solution], size: int = 0) -> Population:
        population = self.population(TASK_LISTS, max(size, len(solutions)))
        for row, solution in enumerate(solutions):
            population.sequences[row], population.options[row] = solution.sequence, solution.options
            self.evaluate(population, row)
        return population

    def plan_of(self, solution: Solution) -> Plan:
        """Return a decoded solution as a plan, with no idle time added."""
        machines = self.flat.options["machine"][solution.options].tolist()
        sequence = in_machine_order(self.problem.predecessors, solution.sequence.tolist(), machines)
        ordered = solution._replace(sequence=np.array(sequence))
        return to_plan(self.problem, self.searcher, ordered, idle_time=False)

    def complete(self, recipe: Callable[["MethodRun"], object]) -> bool:
        """Run the recipe to its end. Return whether Ctrl-C cut it short."""
        budget, ticks = self.request.budget, 0
        with ThreadPoolExecutor(1) as pool:
            future = pool.submit(recipe, self)
            try:
                while wait([future], _TICK_SECONDS).not_done:
                    if not budget.repeatable:
                        self.state["spent"] = budget.share_elapsed
                    if (ticks := ticks + 1) % _REPORT_TICKS == 0 and self.state["best"] < math.inf:
                        self.request.report(min(1.0, self.state["spent"]), self.state["best"])
            except KeyboardInterrupt:
                self.state["spent"] = math.inf
                future.result()
                return True
        future.result()
        return False

    def outcome(self, recipe: Callable[["MethodRun"], object]) -> Outcome:
        interrupted = self.complete(recipe)
        found = self.workspace.best if self.state["best"] < math.inf else self.searcher.best.copy()
        plans = [self.plan_of(found), *self.polished, *filter(None, [self.request.warm_start])]
        best = min(plans, key=self._rank) if len(plans) > 1 else plans[0]
        bound = max(self.bound, lower_bound(self.flat, self.searcher.best.sequence))
        return Outcome(best, bound, interrupted)

    def _rank(self, plan: Plan) -> tuple[bool, float]:
        verdict = check(self.problem, plan)
        return not verdict.feasible, verdict.objective


def in_machine_order(
    predecessors: tuple[tuple[int, ...], ...], appended: list[int], machines: list[int]
) -> list[int]:
    """Return the operations after their predecessors, and on each machine as appended."""
    last: dict[int, int] = {}
    graph = {}
    for number in appended:
        graph[number] = list(predecessors[number])
        if machines[number] in last:
            graph[number].append(last[machines[number]])
        last[machines[number]] = number
    return list(TopologicalSorter(graph).static_order())


def settings_record(**values: Any) -> Records:
    """Return a record for a kernel. Fields are sorted, so that the same ones give the same type."""
    codes = {name: {bool: "?", int: "i8"}.get(type(values[name]), "f8") for name in sorted(values)}
    record = records(1, **codes)
    record[0] = tuple(values[name] for name in codes)
    return record


def mean_times(run: MethodRun) -> np.ndarray:
    """Return each order's mean processing time in each stage, or 0 where it skips the stage."""
    operations, groups = run.flat.operations, run.workspace.groups
    totals = np.add.reduceat(run.flat.options["time"], operations["first_option"])
    means = totals / option_counts(run.flat)
    times = np.zeros((len(groups.bounds), len(run.flat.orders)))
    times[np.diff(groups.bounds, axis=1) > 0] = means[groups.members]
    return times
