"""`simulate`: from a plant and a policy to the results of many replications."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from optimizer.checker import check
from optimizer.compiled.jit import working_clock
from optimizer.errors import InfeasibleError, InputError
from optimizer.model.state import ShopState, valid_rows
from optimizer.plan import Plan
from optimizer.replanning import with_margins
from optimizer.solving import solve
from twin.analysis.statistics import summarize
from twin.analysis.tally import Replications, join
from twin.plant import Plant
from twin.policies.policy import Effort, Policy, parse_policy
from twin.policies.rules import Rule
from twin.replay.engine import obstacle
from twin.results import Simulation, story_count
from twin.running.experiment import Experiment, run_in_parallel
from twin.running.resuming import resume

PLANNING_SECONDS = 3.0
MOST_REPLICATIONS = 10_000_000
_REPLICATIONS, _REPLANNED_REPLICATIONS = 200, 30
_FIRST_LOOK, _MOST_FOR_PRECISION = 30, 100_000

Report = Callable[[str, float], None]
"""Takes what is being done, and the share of it that is done."""


class Planning(NamedTuple):
    """The budget of each plan. A replan has its own default, since there are so many."""

    time_limit: float | None = None
    iterations: int | None = None
    replan_iterations: int | None = None

    def first_plan(
        self, plant: Plant, seed: int, report: Report | None, state: ShopState | None = None
    ) -> Plan:
        unlimited = self.time_limit is None and self.iterations is None
        result = solve(
            plant,
            state=state,
            time_limit=PLANNING_SECONDS if unlimited else self.time_limit,
            iterations=self.iterations,
            seed=seed,
            progress=(lambda now: report("Planning", now.share)) if report else None,
        )
        if result.interrupted:
            raise KeyboardInterrupt
        return result.plan

    def effort(self, seed: int) -> Effort:
        if self.replan_iterations is not None:
            return Effort(None, self.replan_iterations, seed)
        return Effort(self.time_limit, self.iterations, seed)


@dataclass(frozen=True)
class Sampling:
    """How many replications to run, and on how many cores."""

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
        if self.workers is not None and not 1 <= self.workers <= 1024:
            raise InputError(f"workers: it must be from 1 to 1024, not {self.workers}.")

    @property
    def cores(self) -> int:
        usable = (
            len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        )
        return self.workers or usable or 1

    def count(self, is_random: bool, replans: bool) -> int:
        usual = _REPLANNED_REPLICATIONS if replans else _REPLICATIONS
        return self.replications or (usual if is_random else 1)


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
    progress: Report | None = None,
) -> Simulation:
    """Run the plant under a policy, and plan it first if the policy needs a plan and has none.

    With `precision`, replications go on until the objective's 95% interval is within that share
    of its mean, or up to `replications`. `state` starts the run from work in progress. Raises
    InfeasibleError for a plan that breaks the rules, and DeadlockError for a deadlock.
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
    if state is not None:
        plant, plan = resume(plant, valid_rows(plant, plan, state), state)
    experiment = set_up(plant, plan, parsed, planning, seed, engine, warm_up)
    return replicate(experiment, sampling, progress)


def require_runnable(plant: Plant, plan: Plan) -> None:
    """Raise InfeasibleError unless the plan keeps the rules. It may leave out whole orders."""
    known = (plant.find_order(row.order) for row in plan)
    names = plant.with_awaited(order.name for order in known if order)
    planned = plant.with_orders(
        replace(order, known_at=0) for order in plant.orders if order.name in names
    )
    if violations := check(planned, plan).violations:
        listed = "\n".join(map(str, violations[:10]))
        raise InfeasibleError(
            f"the plan breaks the plant's rules, so it cannot be simulated:\n{listed}"
        )


def set_up(
    plant: Plant,
    plan: Plan,
    policy: Policy,
    planning: Planning,
    seed: int,
    engine: str = "auto",
    warm_up: float = 0,
) -> Experiment:
    if engine not in ("auto", "simpy", "fast"):
        raise InputError(f"engine: it must be auto, simpy or fast, not '{engine}'.")
    if not 0 <= warm_up < math.inf:
        raise InputError(f"warm-up: it must be 0 or more, not {warm_up}.")
    reason = obstacle(plant, plan, policy, warm_up)
    if engine == "fast" and reason:
        raise InputError(f"engine: the fast engine cannot run {reason}. Use the engine simpy.")
    engine = "simpy" if reason or engine == "simpy" else "fast"
    stories = story_count(plant) if policy.replans else 0
    return Experiment(
        plant, plan, policy, planning.effort(seed), seed % 2**63, engine, warm_up, stories
    )


def replicate(
    experiment: Experiment, sampling: Sampling, report: Report | None = None
) -> Simulation:
    experiment.load_kernels()
    began = working_clock()
    batches: list[Replications] = []
    wanted = sampling.count(experiment.plant.is_random, experiment.policy.replans)
    most = wanted
    if sampling.precision and experiment.plant.is_random:
        most = sampling.replications or _MOST_FOR_PRECISION
        wanted = min(most, _FIRST_LOOK)
    done = 0
    while done < wanted:
        pending = range(done + 1, wanted + 1)
        for batch in run_in_parallel(
            experiment, pending, sampling.cores, sampling.workers is not None
        ):
            batches.append(batch)
            done += batch.size
            if report:
                report(f"Simulating {experiment.policy.name}", done / wanted)
        batches = [join(batches)]
        if sampling.precision and done < most:
            wanted = min(most, _enough(batches[0], sampling.precision))
    return Simulation(
        [experiment],
        batches[0],
        working_clock() - began,
        dict(enumerate(batches[0].stories, 1)),
        sampling.precision,
    )


def _enough(batch: Replications, precision: float) -> int:
    """Return the replications that the precision seems to need, judged by those so far."""
    summary = summarize(batch.measures["objective"])
    half, allowed = summary.ci95[1] - summary.mean, precision * abs(summary.mean)
    if half <= allowed:
        return batch.size
    # A margin saves a string of small rounds, and a cap guards against a wild first estimate.
    return math.ceil(batch.size * min(10.0, 1.1 * (half / allowed) ** 2))
