"""Plans and replicates many variants, as small tasks that can run anywhere and be resumed."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from optimizer.errors import InputError
from optimizer.plan import Plan
from optimizer.replanning import with_margins
from twin.analysis.tally import Replications, Trace, join
from twin.plant import Plant
from twin.policies.policy import MARGIN, Policy
from twin.results import Simulation
from twin.running.experiment import Experiment, chunks
from twin.running.pools import Pool, open_pool
from twin.simulation import Planning, Report, Sampling, set_up

_SECONDS_FOR_EACH_OF_MANY_PLANS = 1.0
_MOST_PLAN_SEEDS = 1000
_SIMPY_SECONDS_PER_OPERATION, _REPLANNED_RUN_SECONDS = 3e-5, 1.0
Value = TypeVar("Value")


@dataclass(frozen=True)
class Variant:
    """Variants with one `planning_key` pose the same planning problem, and so share their plans.

    `key` identifies its inputs, for an archive. `sweep` holds the values that a sweep gave it.
    """

    name: str
    plant: Plant
    policy: Policy
    planning_key: str
    key: str = ""
    plan: Plan | None = None
    cost: float | None = None
    family: str = ""
    sweep: tuple[tuple[str, float | str], ...] = ()


class Archive(Protocol):
    """Keeps finished plans and replications by key."""

    def load_plan(self, key: str) -> Plan | None: ...

    def save_plan(self, key: str, plan: Plan) -> None: ...

    def load_replications(self, key: str) -> Replications | None: ...

    def save_replications(self, key: str, batch: Replications) -> None: ...


class _Task(NamedTuple):
    variant: int
    experiment: Experiment
    replications: range


class Campaign:
    """Replication `r` of each variant runs its plan number `(r - 1) % plan_seeds`.

    How the work is cut into tasks depends on nothing but the inputs, so the results are the same
    on any number of workers, and after any interruption.
    """

    def __init__(
        self,
        variants: Sequence[Variant],
        planning: Planning,
        sampling: Sampling,
        seed: int,
        plan_seeds: int,
        cluster: str | None = None,
        archive: Archive | None = None,
    ) -> None:
        if not 1 <= plan_seeds <= _MOST_PLAN_SEEDS:
            raise InputError(
                f"plan seeds: it must be from 1 to {_MOST_PLAN_SEEDS}, not {plan_seeds}."
            )
        units = {each.plant.clock.unit for each in variants}
        if len(units) > 1:
            raise InputError(
                f"the plants count time in {' and '.join(sorted(units))}. Give them one time_unit."
            )
        is_random = any(each.plant.is_random for each in variants)
        count = sampling.count(is_random, any(each.policy.replans for each in variants))
        self._count = sampling.replications or max(count, plan_seeds)
        self.plan_seeds = min(plan_seeds, self._count)
        self._margin = self._first_margin(variants) if is_random else 0.0
        self._variants = variants
        self._planning = planning
        self._sampling = sampling
        self._seed = seed
        self._cluster = cluster
        self._archive = archive

    def _first_margin(self, variants: Sequence[Variant]) -> float:
        """Return the margin of the first plans, which all variants share so as to start level.

        Plans that tie on paper differ widely in their slack, which would drown most effects.
        """
        if self.plan_seeds > 1:
            return MARGIN
        return max(each.policy.rules.margin for each in variants)

    def run(self, report: Report | None = None) -> list[Simulation]:
        report = report or (lambda *_: None)
        with open_pool(self._cluster, self._sampling.cores) as pool:
            plans = self._plan(pool, report)
            tasks = list(self._tasks(plans))
            began = time.perf_counter()
            batches = self._replicate(tasks, pool, report)
        seconds = (time.perf_counter() - began) / len(self._variants)
        own: list[dict[_Task, Replications]] = [{} for _ in self._variants]
        for task, batch in zip(tasks, batches, strict=True):
            own[task.variant][task] = batch
        return [_assemble(each, seconds) for each in own]

    def _plan(self, pool: Pool, report: Report) -> dict[str, Plan]:
        planning = self._planning
        wanted = {
            self._plan_key(each, index): (each.plant, index)
            for each in self._variants
            if each.policy.uses_plan and each.plan is None
            for index in range(self.plan_seeds)
        }
        if len(wanted) > 1 and planning.time_limit is None and planning.iterations is None:
            planning = planning._replace(time_limit=_SECONDS_FOR_EACH_OF_MANY_PLANS)
        calls = {
            key: partial(
                planning.first_plan, self._as_posed(plant, index), self._seed + index, None
            )
            for key, (plant, index) in wanted.items()
        }
        archive = self._archive
        store = (archive.load_plan, archive.save_plan) if archive else None
        # A search already uses two threads, so plans are made one at a time unless on a cluster.
        return _gather(
            calls, store, partial(pool.run, worth_processes=False), partial(report, "Planning")
        )

    def _plan_key(self, variant: Variant, index: int) -> str:
        return f"{variant.planning_key} {self._margin} {index}"

    def _as_posed(self, plant: Plant, index: int) -> Plant:
        return _reshuffled(with_margins(plant, 0, self._margin), index)

    def _tasks(self, plans: dict[str, Plan]) -> Iterator[_Task]:
        for number, variant in enumerate(self._variants):
            for index in range(self.plan_seeds):
                plan = variant.plan if variant.policy.uses_plan else Plan()
                if plan is None:
                    plan = plans[self._plan_key(variant, index)]
                experiment = set_up(variant.plant, plan, variant.policy, self._planning, self._seed)
                size = _task_size(experiment)
                own = range(index + 1, self._count + 1, self.plan_seeds)
                yield from (_Task(number, experiment, chunk) for chunk in chunks(own, size))

    def _replicate(self, tasks: list[_Task], pool: Pool, report: Report) -> list[Replications]:
        keys = [
            f"{self._variants[task.variant].key or task.variant} {self.plan_seeds} "
            f"{self._margin} {task.replications}"
            for task in tasks
        ]
        calls = {
            key: partial(task.experiment.run, task.replications)
            for key, task in zip(keys, tasks, strict=True)
        }
        worthwhile = self._sampling.workers is not None or sum(map(_expected_seconds, tasks)) > 4
        if worthwhile and not self._cluster:
            # Or each worker would compile the same kernels.
            for experiment in {task.experiment.engine: task.experiment for task in tasks}.values():
                experiment.load_kernels()
        archive = self._archive
        store = (archive.load_replications, archive.save_replications) if archive else None
        done = _gather(
            calls,
            store,
            partial(pool.run, worth_processes=worthwhile),
            partial(report, "Simulating"),
        )
        return [done[key] for key in keys]


def _task_size(experiment: Experiment) -> int:
    """Return how many replications repay a task's overhead, and are little to lose in a crash."""
    if experiment.engine == "fast":
        return 1000
    return 2 if experiment.policy.replans else 20


def _assemble(batches: dict[_Task, Replications], seconds: float) -> Simulation:
    """Join one variant's tasks, with the replications in their own order."""
    whole = join(list(batches.values()))
    order = np.argsort(np.concatenate([task.replications for task in batches]))
    measures = {name: values[order] for name, values in whole.measures.items()}
    whole = Replications(
        measures, whole.completion[order], whole.late[order], whole.machine_time, []
    )
    experiments = list(dict.fromkeys(task.experiment for task in batches))
    stories: dict[int, Trace] = {}
    for task, batch in batches.items():
        stories.update(zip(task.replications, batch.stories, strict=False))
    return Simulation(experiments, whole, seconds, stories)


def _reshuffled(plant: Plant, index: int) -> Plant:
    """List the orders differently for each plan but the first.

    The search breaks ties by the listing, whatever its seed, and that is luck too.
    """
    if not index:
        return plant
    free = [order for order in plant.orders if not order.after]
    Random(index).shuffle(free)
    return plant.with_orders((*free, *(order for order in plant.orders if order.after)))


def _expected_seconds(task: _Task) -> float:
    experiment = task.experiment
    if experiment.engine == "fast":
        return 0.0
    if experiment.policy.replans:
        return _REPLANNED_RUN_SECONDS * len(task.replications)
    return _SIMPY_SECONDS_PER_OPERATION * experiment.plant.size * len(task.replications)


def _gather(
    calls: dict[str, partial[Value]],
    store: tuple[Callable[[str], Value | None], Callable[[str, Value], None]] | None,
    run: Callable[[dict[str, partial[Value]]], Iterator[tuple[str, Value]]],
    report: Callable[[float], None],
) -> dict[str, Value]:
    """Return each call's result: from the store if it is there, and else made and stored."""
    stored = ((key, store[0](key)) for key in calls) if store else ()
    done = {key: value for key, value in stored if value is not None}
    if len(done) < len(calls):
        report(len(done) / len(calls))
        for key, value in run({key: call for key, call in calls.items() if key not in done}):
            if store:
                store[1](key, value)
            done[key] = value
            report(len(done) / len(calls))
    return done
