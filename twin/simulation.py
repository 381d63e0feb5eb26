"""`simulate`: from a plant and a policy to the results of many replications."""

import math
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from optimizer.checker import check
from optimizer.compiled.jit import working_clock
from optimizer.errors import InfeasibleError, InputError
from optimizer.model.problem import Problem
from optimizer.model.state import ShopState, remaining_problem
from optimizer.model.whole_plans import valid_rows
from optimizer.plan import Plan
from optimizer.replanning import with_margins
from optimizer.solving import solve
from twin.analysis.statistics import summarize
from twin.analysis.tally import Replications, join
from twin.model.randomness import SEEDS
from twin.model.simulation_model import floor_rules
from twin.plant import Plant
from twin.policies.policy import Effort, Policy, parse_policy
from twin.policies.rules import Rule
from twin.policies.turn_order import (
    IGNORABLE_RULES,
    TurnOrder,
    allows_first_come,
    breaks_only_ignorable_rules,
    turn_order,
)
from twin.results import Simulation, trace_count
from twin.running.engines import choose_engine
from twin.running.experiment import Experiment, run_in_parallel
from twin.running.resuming import past_measures, resume

PLANNING_SECONDS = 3.0
MOST_REPLICATIONS = 10_000_000
_MOST_WORKERS = 1024
_MOST_VIOLATIONS_LISTED = 10

_USUAL_REPLICATIONS = 200
_USUAL_REPLANNED_REPLICATIONS = 30

# Running up to a precision, in rounds.
_FIRST_ROUND = 30
_MOST_FOR_PRECISION = 100_000
_ROUND_MARGIN = 1.1  # A little more than seems needed saves a string of small rounds.
_MOST_GROWTH = 10.0  # Guards against a wild first estimate.

ProgressCallback = Callable[[str, float], None]
"""Takes what is being done, and the share of it that is done."""


class Planning(NamedTuple):
    """The budget of each plan.

    Attributes:
        time_limit: Seconds for the first plan, and for each replan.
        iterations: In place of that, their iterations.
        replan_iterations: The iterations of each replan, whatever the first plan gets.
    """

    time_limit: float | None = None
    iterations: int | None = None
    replan_iterations: int | None = None

    def first_plan(
        self,
        plant: Plant,
        seed: int,
        progress: ProgressCallback | None,
        state: ShopState | None = None,
    ) -> Plan:
        """Plan the plant. Ctrl-C is passed on, since nobody wants the simulation after that."""
        unlimited = self.time_limit is None and self.iterations is None
        result = solve(
            plant,
            state=state,
            time_limit=PLANNING_SECONDS if unlimited else self.time_limit,
            iterations=self.iterations,
            seed=seed,
            progress=(lambda now: progress("Planning", now.share)) if progress else None,
        )
        if result.interrupted:
            raise KeyboardInterrupt
        return result.plan

    def effort(self, seed: int) -> Effort:
        """Return the budget of each replan."""
        if self.replan_iterations is not None:
            return Effort(None, self.replan_iterations, seed)
        return Effort(self.time_limit, self.iterations, seed)


@dataclass(frozen=True)
class Sampling:
    """How many replications to run, and on how many cores. `simulate` describes the fields."""

    replications: int | None = None
    precision: float | None = None
    workers: int | None = None

    def __post_init__(self) -> None:
        if self.replications is not None and not 1 <= self.replications <= MOST_REPLICATIONS:
            raise InputError(
                f"replications: it must be from 1 to {MOST_REPLICATIONS:,}, "
                f"not {self.replications}."
            )
        if self.precision is not None and not 0 < self.precision < 1:
            raise InputError(
                f"precision: it must be above 0% and below 100%, not {self.precision:%}."
            )
        if self.workers is not None and not 1 <= self.workers <= _MOST_WORKERS:
            raise InputError(f"workers: it must be from 1 to {_MOST_WORKERS}, not {self.workers}.")

    @property
    def cores(self) -> int:
        """The workers that were asked for, or else the cores that this process may use."""
        if self.workers:
            return self.workers
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1

    def count(self, is_random: bool, replans: bool) -> int:
        """Return the replications that were asked for, or else the usual number."""
        if self.replications:
            return self.replications
        if not is_random:
            return 1
        return _USUAL_REPLANNED_REPLICATIONS if replans else _USUAL_REPLICATIONS


def simulate(
    plant: Plant,
    plan: Plan | None = None,
    *,
    policy: str | Rule = "follow",
    replications: int | None = None,
    precision: float | None = None,
    engine: str = "auto",
    workers: int | None = None,
    seed: int = 0,
    warm_up: float = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    replan_iterations: int | None = None,
    state: ShopState | None = None,
    progress: ProgressCallback | None = None,
) -> Simulation:
    """Run a plant under a policy many times, each time with other random times and failures.

    If the policy needs a plan and none is given, the plant is planned first.

    Args:
        plant: The plant.
        plan: The plan to run. It may leave out whole orders, which then join the ends of the
            queues. A dispatching rule does not use it.
        policy: What decides each machine's next operation: `follow`, `timetable`,
            `dispatch:RULE`, `reactive`, `periodic:8h` or `hybrid:8h`, with any options after
            commas. A function of a `Candidate` is taken as a dispatching rule.
        replications: How many runs to make. The default is 200, or 30 under a policy that replans,
            or 1 if nothing is random.
        precision: A share such as 0.01. Replications then go on until the objective's 95% interval
            is within that share of its mean, up to `replications` or else 100,000.
        engine: `simpy` runs everything. `fast` is a compiled replay of a plan, which gives the
            same numbers. `auto` takes `fast` wherever that can run the case.
        workers: How many cores to use. The default is all, if the work is long enough to repay
            starting them. It does not change the results.
        seed: The seed of the random draws and of the searches. Runs with one seed meet the same
            disruptions, whatever their plan or policy.
        warm_up: A time in the plant's unit. The measures leave out the orders that are released
            before it, and the machines' time before it.
        time_limit: Seconds for the first plan, and for each replan. By default the first plan
            gets 3 seconds, and a replan some thousands of iterations.
        iterations: In place of a time limit, the iterations of each of those searches. This gives
            the same result every time.
        replan_iterations: The iterations of each replan, whatever the first plan gets.
        state: The floor's work in progress, from `read_state`. The runs then begin at its `now`,
            and the plan's times may be out of date. Without a warm-up, `total_setup` and
            `total_cost` include the work that has begun, at its planned times.
        progress: Called now and then with a text that says what is being done, and the share of
            that which is done.

    Returns:
        The measures of all replications, with tables by order and by machine.

    Raises:
        InputError: If an argument is out of range, the policy cannot be read, or the engine cannot
            run this case.
        InfeasibleError: If the plan breaks the plant's rules, no plan is found, or some work can
            never be finished.
        DeadlockError: If machines come to wait for each other in a circle. That takes a
            dispatching rule, or a plan that ignores the buffers.
    """
    sampling = Sampling(replications, precision, workers)
    planning = Planning(time_limit, iterations, replan_iterations)
    parsed = parse_policy(policy, plant)
    if not parsed.uses_plan:
        plan = Plan()
    elif plan is None:
        now = plant.clock.ticks(state.now) if state else 0
        cautious = with_margins(plant, now, parsed.rules.margin)
        plan = planning.first_plan(cautious, seed, progress, state)
    elif state is None:
        require_runnable(plant, plan)
    experiment = set_up(plant, plan, parsed, planning, seed, engine, warm_up, state)
    return replicate(experiment, sampling, progress)


def require_runnable(plant: Plant, plan: Plan) -> None:
    """Raise InfeasibleError unless the plan keeps the rules. It may leave out whole orders.

    Where the plant `allows_first_come`, it may also ignore the crews and the buffers.
    """
    violations = check(_with_planned_orders(plant, plan), plan).violations
    if allows_first_come(plant):
        violations = tuple(found for found in violations if found.rule not in IGNORABLE_RULES)
    if violations:
        listed = "\n".join(map(str, violations[:_MOST_VIOLATIONS_LISTED]))
        raise InfeasibleError(
            f"the plan breaks the plant's rules, so it cannot be simulated:\n{listed}"
        )


def _with_planned_orders(plant: Plant, plan: Plan, also: Iterable[str] = ()) -> Plant:
    """Return the plant with only the plan's orders, those in `also`, and all that they wait for."""
    known = (plant.find_order(name) for name in {*also, *(row.order for row in plan)})
    names = plant.with_awaited(order.name for order in known if order)
    return plant.with_orders(
        replace(order, known_at=0) for order in plant.orders if order.name in names
    )


def _turns(plant: Plant, plan: Plan, state: ShopState | None, run: Plant) -> TurnOrder | None:
    """Return the order in which a plan hands out crews, tools and places, if it has one.

    `run` is the plant as it is run, which from a state has only the work that is left.
    """
    if not floor_rules(plant):
        return None
    begun = [row.order for row in state.work] if state else []
    planned: Problem = _with_planned_orders(plant, plan, begun)
    if allows_first_come(plant):
        if all(row.crew is None for row in plan):
            return None
        # From a state, the plan may be out of date, or hold what the real floor made of it.
        if state is None and breaks_only_ignorable_rules(planned, plan):
            return None
    return turn_order(remaining_problem(planned, state) if state else planned, plan, run)


def set_up(
    plant: Plant,
    plan: Plan,
    policy: Policy,
    planning: Planning,
    seed: int,
    engine: str = "auto",
    warm_up: float = 0,
    state: ShopState | None = None,
) -> Experiment:
    """Choose the engine, and return the experiment. The arguments are as for `simulate`."""
    if not 0 <= warm_up < math.inf:
        raise InputError(f"warm-up: it must be 0 or more, not {warm_up}.")
    run = plant
    plan_left = plan
    if state is not None:
        run, plan_left = resume(plant, valid_rows(plant, plan, state), state)
    engine = choose_engine(engine, run, plan_left, policy, warm_up)
    return Experiment(
        plant=run,
        plan=plan_left,
        policy=policy,
        effort=planning.effort(seed),
        seed=seed % SEEDS,
        engine=engine,
        warm_up=warm_up,
        traces=trace_count(run) if policy.replans else 0,
        turns=_turns(plant, plan, state, run) if policy.uses_plan else None,
        past=past_measures(plant, state, run) if state and not warm_up else None,
    )


def replicate(
    experiment: Experiment, sampling: Sampling, progress: ProgressCallback | None = None
) -> Simulation:
    """Run an experiment's replications: all at once, or in rounds until a precision is reached."""
    experiment.load_kernels()
    began = working_clock()
    wanted = sampling.count(experiment.plant.is_random, experiment.policy.replans)
    most = wanted
    if sampling.precision and experiment.plant.is_random:
        most = sampling.replications or _MOST_FOR_PRECISION
        wanted = min(most, _FIRST_ROUND)
    eager = sampling.workers is not None
    parts: list[Replications] = []
    done = 0
    while done < wanted:
        for part in run_in_parallel(experiment, range(done + 1, wanted + 1), sampling.cores, eager):
            parts.append(part)
            done += part.size
            if progress:
                progress(f"Simulating {experiment.policy.name}", done / wanted)
        replications = join(parts)
        parts = [replications]
        if sampling.precision and done < most:
            wanted = min(most, _needed_for(sampling.precision, replications))
    traces = dict(enumerate(replications.traces, 1))
    seconds = working_clock() - began
    return Simulation([experiment], replications, seconds, traces, sampling.precision)


def _needed_for(precision: float, so_far: Replications) -> int:
    """Return how many replications the precision seems to need, judged by those so far."""
    summary = summarize(so_far.measures["objective"])
    allowed = precision * abs(summary.mean)
    if summary.half_width <= allowed:
        return so_far.size
    # An interval narrows with the square root of the number of replications.
    growth = _ROUND_MARGIN * (summary.half_width / allowed) ** 2
    return math.ceil(so_far.size * min(_MOST_GROWTH, growth))
