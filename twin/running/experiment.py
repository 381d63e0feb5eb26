"""One plant under one plan and policy, ready to run any of its replications anywhere."""

import math
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields
from functools import cached_property, partial

import numpy as np

from optimizer.compiled.jit import working_clock
from optimizer.plan import Plan
from twin.analysis.tally import (
    Replications,
    Trace,
    join,
    tally_floor,
    tally_replay,
    trace_floor,
    with_past,
)
from twin.floor.controller import Controller
from twin.floor.floor import Floor
from twin.model.randomness import PLANNED, draw, stream_of
from twin.model.simulation_model import SimulationModel
from twin.plant import Plant
from twin.policies.dispatching import Dispatcher
from twin.policies.following import Follower, PlannedOperation, planned_operations
from twin.policies.policy import Effort, Policy
from twin.policies.replanning import Replanner
from twin.policies.sharing_dispatching import SharingDispatcher
from twin.policies.turn_order import TurnOrder
from twin.replay.engine import Replay, UnfinishedError
from twin.running.pools import WORTH_PROCESSES_SECONDS, in_processes

_ORDERS_IN_REPLAY_CHUNK = 100_000
"""Replications times orders, which keeps a chunk's arrays small."""
_SMALLEST_REPLAY_CHUNK = 16
_SIMPY_CHUNK_SECONDS = 0.5


@dataclass(frozen=True, eq=False)
class Experiment:
    """All that a replication depends on, except its number. Replications count from 1.

    Attributes:
        plant: The plant.
        plan: The first plan. It is empty under a dispatching rule.
        policy: Who decides what each machine does next.
        effort: The budget of each replan.
        seed: The seed of the random draws.
        engine: `simpy` or `fast`.
        warm_up: The time, in the plant's unit, that the measures leave out.
        traces: Up to which replication the traces are kept, for a policy too slow to run again.
        turns: The order in which the plan hands out crews, tools and buffer places. It is None if
            the plant has no rules of the floor, or the plan ignores them.
        past: From a state, what the work before it adds to `total_setup` and `total_cost`.
    """

    plant: Plant
    plan: Plan
    policy: Policy
    effort: Effort
    seed: int
    engine: str
    warm_up: float = 0.0
    traces: int = 0
    turns: TurnOrder | None = None
    past: Mapping[str, float] | None = None

    def __getstate__(self) -> dict[str, object]:
        # Workers rebuild what is cached here faster than they could unpickle it.
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def model(self) -> SimulationModel:
        """The plant in grains."""
        return SimulationModel(self.plant)

    @property
    def is_first_come(self) -> bool:
        """Whether its plan ignores crews and buffers, so that whoever comes first gets them."""
        return len(self.plan) > 0 and self.turns is None and bool(self.model.floor_rules)

    @cached_property
    def _planned(self) -> list[PlannedOperation] | TurnOrder:
        return self.turns or planned_operations(self.plant, self.plan, self.model)

    @cached_property
    def _replay(self) -> Replay:
        return Replay(self.model, self.plan, self.policy.keeps_times)

    def load_kernels(self) -> None:
        """Compile or load what the engine needs, so that it is not taken for simulation time."""
        draw(self.model.table, PLANNED, stream_of(0, 0), 0, 0, 0, 1.0)
        if self.engine == "fast":
            self._replay.run(0, np.zeros(0, np.int64))

    def floor(self, replication: int) -> Floor:
        """Return a SimPy floor at the start of a replication."""
        return Floor(self.model, self._new_controller, self.seed, replication)

    def trace(self, replication: int) -> Trace:
        """Run a replication in SimPy, whatever the engine, and return all that happened."""
        floor = self.floor(replication)
        floor.run()
        return trace_floor(floor)

    def run(self, replications: Sequence[int]) -> Replications:
        """Run the replications with these numbers, or raise InfeasibleError if one cannot end."""
        return with_past(self._run(replications), self.past or {}, self.plant.objective)

    def _run(self, replications: Sequence[int]) -> Replications:
        if self.engine == "simpy":
            return join([self._run_floor(replication) for replication in replications])
        try:
            results = self._replay.run(self.seed, np.array(replications, np.int64))
        except UnfinishedError as error:
            # SimPy gets stuck at the same point, and raises an error that says why.
            self.floor(error.replication).run()
            raise
        return tally_replay(self.model, results)

    def _new_controller(self, floor: Floor) -> Controller:
        policy = self.policy
        if policy.rule is not None:
            kind = SharingDispatcher if self.model.floor_rules else Dispatcher
            return kind(floor, policy.rule, policy.shared_queue)
        if policy.replans:
            return Replanner(floor, self.plan, self._planned, policy, self.effort)
        return Follower(floor, self._planned, policy.keeps_times)

    def _run_floor(self, replication: int) -> Replications:
        floor = self.floor(replication)
        floor.run()
        measured = tally_floor(floor, self.model.grains(self.warm_up))
        if replication <= self.traces:
            measured.traces.append(trace_floor(floor))
        return measured


def run_in_parallel(
    experiment: Experiment, replications: range, workers: int, eager: bool
) -> Iterator[Replications]:
    """Yield the replications in order, in chunks. The results do not depend on `workers`.

    Processes take seconds to start, so unless `eager` they are used only for work that repays it.
    """
    if experiment.engine == "fast":
        return _replay_in_threads(experiment, replications, workers)
    return _simpy_in_processes(experiment, replications, workers, eager)


def chunks(replications: range, size: int) -> Iterator[range]:
    """Cut the numbers of replications into consecutive ranges of at most this size."""
    return (replications[first : first + size] for first in range(0, len(replications), size))


def _replay_in_threads(
    experiment: Experiment, replications: range, workers: int
) -> Iterator[Replications]:
    """Threads will do, since the kernel lets go of Python's global lock."""
    orders = max(1, len(experiment.plant.orders))
    size = max(_SMALLEST_REPLAY_CHUNK, _ORDERS_IN_REPLAY_CHUNK // orders)
    size = min(size, math.ceil(len(replications) / workers))
    with ThreadPoolExecutor(workers) as pool:
        try:
            yield from pool.map(experiment.run, chunks(replications, size))
        finally:
            pool.shutdown(cancel_futures=True)


def _simpy_in_processes(
    experiment: Experiment, replications: range, workers: int, eager: bool
) -> Iterator[Replications]:
    """The first replication runs here, to see how long the rest will take."""
    began = working_clock()
    yield experiment.run(replications[:1])
    seconds = working_clock() - began
    rest = replications[1:]
    size = max(1, min(round(_SIMPY_CHUNK_SECONDS / seconds), len(rest) // workers))
    worthwhile = eager or seconds * len(rest) > WORTH_PROCESSES_SECONDS
    if workers > 1 and rest and worthwhile:
        calls = (partial(experiment.run, chunk) for chunk in chunks(rest, size))
        yield from in_processes(calls, workers, ordered=True)
    else:
        yield from map(experiment.run, chunks(rest, size))
