"""Plans and replicates many variants, in small pieces that can run anywhere and be resumed."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from optimizer.errors import InputError
from optimizer.plan import Plan
from optimizer.replanning import with_margins
from twin.analysis.tally import Replications, Trace, join
from twin.plant import Plant
from twin.policies.policy import MARGIN, Policy
from twin.results import Simulation
from twin.running.experiment import Experiment, chunks
from twin.running.pools import WORTH_PROCESSES_SECONDS, Pool, open_pool
from twin.simulation import Planning, ProgressCallback, Sampling, set_up

Value = TypeVar("Value")

_SECONDS_FOR_EACH_OF_MANY_PLANS = 1.0
_MOST_PLAN_SEEDS = 1000

# The replications in a chunk: enough to repay its overhead, and little to lose in a crash.
# An archive's keys depend on these, so a change would keep stored studies from resuming.
_REPLAY_CHUNK = 1000
_SIMPY_CHUNK = 20
_REPLANNED_CHUNK = 2

# Rough costs. They decide only whether worker processes are started.
_SIMPY_SECONDS_PER_OPERATION = 3e-5
_REPLANNED_RUN_SECONDS = 1.0


@dataclass(frozen=True)
class Variant:
    """One plant under one policy, in a comparison or a study.

    Attributes:
        name: Its name in the results.
        plant: The plant.
        policy: The policy.
        planning_key: Variants with the same one pose the same problem, and share their plans.
        key: Identifies all its inputs, for an archive.
        plan: The plan to run. Without one, the plant is planned.
        cost: What it would cost to make this change, in the user's own currency.
        family: The name of the sweep that it belongs to.
        sweep: The values that the sweep gave it.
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
    """Keeps finished plans and replications by key. Loading gives None for an unknown key."""

    def load_plan(self, key: str, /) -> Plan | None: ...

    def save_plan(self, key: str, plan: Plan, /) -> None: ...

    def load_replications(self, key: str, /) -> Replications | None: ...

    def save_replications(self, key: str, replications: Replications, /) -> None: ...


@dataclass(frozen=True)
class _Store(Generic[Value]):
    """The part of an archive that keeps one kind of value."""

    load: Callable[[str], Value | None]
    save: Callable[[str, Value], None]


class _Chunk(NamedTuple):
    """Some replications of one plan of one variant, which are run and stored together."""

    variant: int
    experiment: Experiment
    replications: range


class Campaign:
    """Replication `r` of each variant runs its plan number `(r - 1) % plan_seeds`.

    How the work is cut into chunks depends on nothing but the inputs, so the results are the same
    on any number of workers, and after any interruption.

    Args:
        variants: What to run. Their plants must have the same time unit.
        planning: The budget of each plan and replan.
        sampling: How many replications to run of each variant, and on how many cores.
        seed: The seed of the random draws, and of the first plan's search.
        plan_seeds: How many plans to make of each plant, at most one for each replication.
        cluster: The address of a Dask scheduler, or None for this computer.
        archive: Where finished work is kept, and looked for first.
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
        units = {variant.plant.clock.unit for variant in variants}
        if len(units) > 1:
            raise InputError(
                f"the plants count time in {' and '.join(sorted(units))}. Give them one time_unit."
            )
        is_random = any(variant.plant.is_random for variant in variants)
        replans = any(variant.policy.replans for variant in variants)
        self._count = sampling.replications or max(sampling.count(is_random, replans), plan_seeds)
        self.plan_seeds = min(plan_seeds, self._count)
        self._margin = self._first_margin(variants) if is_random else 0.0
        self._variants = variants
        self._planning = planning
        self._sampling = sampling
        self._seed = seed
        self._cluster = cluster
        self._archive = archive

    def run(self, progress: ProgressCallback | None = None) -> list[Simulation]:
        """Make the plans, run the replications, and return a simulation for each variant."""
        progress = progress or (lambda *_: None)
        with open_pool(self._cluster, self._sampling.cores) as pool:
            plans = self._plan(pool, progress)
            all_chunks = list(self._chunks(plans))
            began = time.perf_counter()
            results = self._replicate(all_chunks, pool, progress)
        seconds = (time.perf_counter() - began) / len(self._variants)
        by_variant: list[dict[_Chunk, Replications]] = [{} for _ in self._variants]
        for chunk, replications in zip(all_chunks, results, strict=True):
            by_variant[chunk.variant][chunk] = replications
        return [_assemble(parts, seconds) for parts in by_variant]

    def plan_keys(self) -> list[str]:
        """Return the keys under which an archive keeps the plans that the variants need."""
        return list(self._wanted_plans())

    def _wanted_plans(self) -> dict[str, tuple[Plant, int]]:
        """Return the plant and the number of each plan that is to be made, by `_plan_key`."""
        return {
            self._plan_key(variant, index): (variant.plant, index)
            for variant in self._variants
            if variant.policy.uses_plan and variant.plan is None
            for index in range(self.plan_seeds)
        }

    def _first_margin(self, variants: Sequence[Variant]) -> float:
        """Return the margin of the first plans, which all variants share so as to start level.

        Plans that tie on paper differ widely in their slack, which would drown most effects.
        """
        if self.plan_seeds > 1:
            return MARGIN
        return max(variant.policy.rules.margin for variant in variants)

    def _plan(self, pool: Pool, progress: ProgressCallback) -> dict[str, Plan]:
        """Return the plans that the variants need, by `_plan_key`."""
        planning = self._planning
        wanted = self._wanted_plans()
        if len(wanted) > 1 and planning.time_limit is None and planning.iterations is None:
            planning = planning._replace(time_limit=_SECONDS_FOR_EACH_OF_MANY_PLANS)
        calls = {}
        for key, (plant, index) in wanted.items():
            posed = _reshuffled(with_margins(plant, 0, self._margin), index)
            calls[key] = partial(planning.first_plan, posed, self._seed + index, None)
        archive = self._archive
        store = _Store(archive.load_plan, archive.save_plan) if archive else None
        # A search already uses two threads, so plans are made one at a time unless on a cluster.
        return _gather(calls, store, pool, partial(progress, "Planning"), worth_processes=False)

    def _plan_key(self, variant: Variant, index: int) -> str:
        return f"{variant.planning_key} {self._margin} {index}"

    def _chunks(self, plans: dict[str, Plan]) -> Iterator[_Chunk]:
        for number, variant in enumerate(self._variants):
            for index in range(self.plan_seeds):
                plan = variant.plan if variant.policy.uses_plan else Plan()
                if plan is None:
                    plan = plans[self._plan_key(variant, index)]
                experiment = set_up(variant.plant, plan, variant.policy, self._planning, self._seed)
                of_this_plan = range(index + 1, self._count + 1, self.plan_seeds)
                for replications in chunks(of_this_plan, _chunk_size(experiment)):
                    yield _Chunk(number, experiment, replications)

    def _chunk_key(self, chunk: _Chunk) -> str:
        variant = self._variants[chunk.variant].key or chunk.variant
        return f"{variant} {self.plan_seeds} {self._margin} {chunk.replications}"

    def _replicate(
        self, all_chunks: list[_Chunk], pool: Pool, progress: ProgressCallback
    ) -> list[Replications]:
        """Return each chunk's results."""
        calls = {
            self._chunk_key(chunk): partial(chunk.experiment.run, chunk.replications)
            for chunk in all_chunks
        }
        seconds = sum(map(_expected_seconds, all_chunks))
        worthwhile = self._sampling.workers is not None or seconds > WORTH_PROCESSES_SECONDS
        if worthwhile and not self._cluster:
            # Or each worker would compile the same kernels.
            by_engine = {chunk.experiment.engine: chunk.experiment for chunk in all_chunks}
            for experiment in by_engine.values():
                experiment.load_kernels()
        archive = self._archive
        store = _Store(archive.load_replications, archive.save_replications) if archive else None
        done = _gather(calls, store, pool, partial(progress, "Simulating"), worthwhile)
        return [done[self._chunk_key(chunk)] for chunk in all_chunks]


def _chunk_size(experiment: Experiment) -> int:
    if experiment.engine == "fast":
        return _REPLAY_CHUNK
    return _REPLANNED_CHUNK if experiment.policy.replans else _SIMPY_CHUNK


def _expected_seconds(chunk: _Chunk) -> float:
    experiment = chunk.experiment
    if experiment.engine == "fast":
        return 0.0
    if experiment.policy.replans:
        return _REPLANNED_RUN_SECONDS * len(chunk.replications)
    return _SIMPY_SECONDS_PER_OPERATION * experiment.plant.size * len(chunk.replications)


def _assemble(parts: dict[_Chunk, Replications], seconds: float) -> Simulation:
    """Join one variant's chunks, with the replications in the order of their numbers."""
    joined = join(list(parts.values()))
    by_number = np.argsort(np.concatenate([chunk.replications for chunk in parts]))
    replications = Replications(
        measures={name: values[by_number] for name, values in joined.measures.items()},
        completion=joined.completion[by_number],
        late=joined.late[by_number],
        machine_time=joined.machine_time,
        traces=[],
    )
    experiments = list(dict.fromkeys(chunk.experiment for chunk in parts))
    traces: dict[int, Trace] = {}
    for chunk, part in parts.items():
        traces.update(zip(chunk.replications, part.traces, strict=False))
    return Simulation(experiments, replications, seconds, traces)


def _reshuffled(plant: Plant, index: int) -> Plant:
    """List the orders differently for each plan but the first.

    The search breaks ties by the listing, whatever its seed, and that is luck too.
    """
    if not index:
        return plant
    free = [order for order in plant.orders if not order.after]
    Random(index).shuffle(free)
    return plant.with_orders((*free, *(order for order in plant.orders if order.after)))


def _gather(
    calls: Mapping[str, Callable[[], Value]],
    store: _Store[Value] | None,
    pool: Pool,
    show_share: Callable[[float], None],
    worth_processes: bool,
) -> dict[str, Value]:
    """Return each call's result: from the store if it is there, and else made and stored."""
    done: dict[str, Value] = {}
    if store:
        done = {key: value for key in calls if (value := store.load(key)) is not None}
    missing = {key: call for key, call in calls.items() if key not in done}
    if missing:
        show_share(len(done) / len(calls))
        for key, value in pool.run(missing, worth_processes):
            if store:
                store.save(key, value)
            done[key] = value
            show_share(len(done) / len(calls))
    return done
