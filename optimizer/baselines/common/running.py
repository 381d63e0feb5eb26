"""Runs a published method on one thread, while the calling one keeps the time and takes Ctrl-C."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from graphlib import TopologicalSorter

import numpy as np

from optimizer.baselines.common.evaluation import evaluate_part
from optimizer.baselines.common.insertion import build_by_insertion
from optimizer.baselines.common.population import TASK_LISTS, Population, blank_population
from optimizer.baselines.common.workspace import new_workspace
from optimizer.checker import check
from optimizer.compiled.flat_problem import option_counts
from optimizer.compiled.records import Ints
from optimizer.compiled.solution import Solution
from optimizer.methods import Outcome, Request
from optimizer.model.measures import Floats
from optimizer.plan import Plan
from optimizer.search.bounds import supported_bound
from optimizer.search.order_list.groups import decoding_groups
from optimizer.search.sequencing import searcher_holding
from optimizer.search.translation import to_plan

_POLL_SECONDS = 0.005
_POLLS_PER_REPORT = 20
_CALENDAR_MARGIN_PER_MACHINE = 3
_SEEDS = 1 << 62

Recipe = Callable[["MethodRun"], object]
"""The function that carries out a published method, with its parameters filled in."""


class MethodRun:
    """One run of a published method on one problem: all that its recipe works with.

    The budget does not apply until `go_until` is called, so that a recipe can always finish its
    first plan. The workspace keeps the best decoding, so a recipe need return nothing.

    Attributes:
        request: The problem, the budget and the seed.
        searcher: Times solutions as plans, and adds idle time.
        random: Random numbers for the recipe's Python code. Kernels draw from the workspace.
        workspace: What the kernels work on.
        control: The workspace's single values.
        lower_bound: A bound of the method's own, in the objective's unit.
        polished: Finished plans that are more than a decoding: those with idle time or from
            CP-SAT, or the plans of a front.
    """

    def __init__(self, request: Request) -> None:
        self.request = request
        self.problem = request.problem
        # Appending at random makes long plans, so the calendars are unrolled for the slowest
        # order of work.
        margin = _CALENDAR_MARGIN_PER_MACHINE * len(self.problem.machines)
        self.searcher = searcher_holding(self.problem, Plan(), request.budget, request.seed, margin)
        self.flat = self.searcher.flat
        self.random = np.random.default_rng(request.seed)
        groups = decoding_groups(self.problem, by_stage=True, as_named=True)
        kernel_seed = int(self.random.integers(_SEEDS))
        self.workspace = new_workspace(self.problem, self.flat, groups, kernel_seed)
        self.control = self.workspace.control[0]
        if request.budget.iterations is not None:
            self.control.most_evaluations = max(1, request.budget.iterations)
        self.lower_bound = 0.0
        self.polished: list[Plan] = []

    @property
    def has_budget(self) -> bool:
        """Whether the present phase may go on."""
        return bool(self.control.spent < self.control.until)

    def go_until(self, share: float) -> None:
        """Let the present phase last until this share of the whole budget is spent."""
        self.control.until = share

    def lift_budget(self) -> None:
        """Allow decodings again, after the budget has run out or Ctrl-C has ended it."""
        self.control.spent = 0
        self.control.until = math.inf
        self.control.most_evaluations = 0

    def new_population(
        self, decoder: int, size: int = 1, machine_genes: bool = False
    ) -> Population:
        """Switch to a decoder, and return `size` individuals for it that are not yet evaluated."""
        self.control.decoder = decoder
        return blank_population(self.workspace, size, machine_genes)

    def random_permutation(self) -> Ints:
        """Return the orders' numbers in a random order."""
        return self.random.permutation(len(self.flat.orders))

    def evaluate(self, population: Population, row: int = 0, items: Ints | None = None) -> float:
        """Decode a row, after giving it these `items`. The cost is infinite once time is up."""
        if items is not None:
            population.items[row] = items
        size = population.items.shape[1]
        population.costs[row] = evaluate_part(self.workspace, population, row, size)
        return float(population.costs[row])

    def insert_in_turn(self, population: Population, row: int, orders: Ints) -> float:
        """Build a row by NEH's insertion of these orders, one after another. Return its cost."""
        population.items[row] = orders
        build_by_insertion(self.workspace, population, row, 0)
        return float(population.costs[row])

    def as_task_lists(self, solutions: Sequence[Solution], size: int = 0) -> Population:
        """Switch to task lists, and return at least `size` rows that begin with the solutions."""
        population = self.new_population(TASK_LISTS, max(size, len(solutions)))
        for row, solution in enumerate(solutions):
            population.sequences[row] = solution.sequence
            population.options[row] = solution.options
            self.evaluate(population, row)
        return population

    def plan_of(self, solution: Solution) -> Plan:
        """Return a decoded solution as a plan, with no idle time added."""
        machines = self.flat.options["machine"][solution.options].tolist()
        appended = solution.sequence.tolist()
        sequence = _in_topological_order(self.problem.predecessors, appended, machines)
        ordered = solution._replace(sequence=np.array(sequence))
        return to_plan(self.problem, self.searcher, ordered, idle_time=False)

    def complete(self, recipe: Recipe) -> bool:
        """Run the recipe to its end. Return whether Ctrl-C cut it short."""
        budget = self.request.budget
        control = self.control
        polls = 0
        with ThreadPoolExecutor(1) as pool:
            future = pool.submit(recipe, self)
            try:
                while wait([future], _POLL_SECONDS).not_done:
                    if not budget.repeatable:
                        control.spent = budget.share_elapsed
                    polls += 1
                    if polls % _POLLS_PER_REPORT == 0 and control.best_cost < math.inf:
                        self.request.report(min(1.0, control.spent), control.best_cost)
            except KeyboardInterrupt:
                control.spent = math.inf
                future.result()
                return True
        future.result()
        return False

    def outcome(self, recipe: Recipe) -> Outcome:
        """Run the recipe, and return the best of its plans and the warm start."""
        interrupted = self.complete(recipe)
        if self.control.best_cost < math.inf:
            found = self.workspace.best
        else:
            # Ctrl-C came before the first decoding.
            found = self.searcher.best.copy()
        plans = [self.plan_of(found), *self.polished]
        if self.request.warm_start:
            plans.append(self.request.warm_start)
        best = min(plans, key=self._rank) if len(plans) > 1 else plans[0]
        general_bound = supported_bound(self.problem, self.flat, self.searcher.best.sequence)
        return Outcome(best, max(self.lower_bound, general_bound), interrupted)

    def _rank(self, plan: Plan) -> tuple[bool, float]:
        verdict = check(self.problem, plan)
        return not verdict.feasible, verdict.objective


def _in_topological_order(
    predecessors: Sequence[Sequence[int]], appended: list[int], machines: list[int]
) -> list[int]:
    """Return the operations after their feeders, and on each machine as they were appended.

    A decoder may append an operation with a fixed start after its own successors.
    """
    last_on: dict[int, int] = {}
    graph = {}
    for number in appended:
        graph[number] = list(predecessors[number])
        if machines[number] in last_on:
            graph[number].append(last_on[machines[number]])
        last_on[machines[number]] = number
    return list(TopologicalSorter(graph).static_order())


def mean_times(run: MethodRun) -> Floats:
    """Return the mean processing times in ticks, by stage and order. A skipped stage has 0."""
    groups = run.workspace.groups
    totals = np.add.reduceat(run.flat.options["time"], run.flat.operations["first_option"])
    means = totals / option_counts(run.flat)
    times = np.zeros((len(groups.bounds), len(run.flat.orders)))
    times[np.diff(groups.bounds, axis=1) > 0] = means[groups.members]
    return times
