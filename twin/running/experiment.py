"""One plant under one plan and policy, ready to run any of its replications anywhere."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields
from functools import cached_property, partial

import numpy as np

from optimizer.compiled.jit import working_clock
from optimizer.plan import Plan
from twin.analysis.tally import Replications, Trace, join, tally_floor, tally_replay, tell_story
from twin.floor.controller import Controller
from twin.floor.floor import Floor
from twin.model.randomness import PLANNED, draw, stream_of
from twin.model.simulation_model import SimulationModel
from twin.plant import Plant
from twin.policies.dispatching import Dispatcher
from twin.policies.following import Booking, Follower, bookings_of
from twin.policies.policy import Effort, Policy
from twin.policies.replanning import Replanner
from twin.replay.engine import Replay, UnfinishedError
from twin.running.pools import in_processes

_REPLAY_CELLS = 100_000
_WORTH_PROCESSES_SECONDS = 4.0
_CHUNK_SECONDS = 0.5


@dataclass(frozen=True, eq=False)
class Experiment:
    """Replications count from 1. `engine` is `simpy` or `fast`, and `warm_up` is in plant units.

    Stories are kept of replications up to `stories`, for policies too slow to run them again.
    """

    plant: Plant
    plan: Plan
    policy: Policy
    effort: Effort
    seed: int
    engine: str
    warm_up: float = 0.0
    stories: int = 0

    def __getstate__(self) -> dict[str, object]:
        # Workers rebuild what is cached here faster than they could unpickle it.
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def layout(self) -> SimulationModel:
        return SimulationModel(self.plant)

    @cached_property
    def _bookings(self) -> list[Booking]:
        return bookings_of(self.plant, self.plan, self.layout)

    @cached_property
    def _replay(self) -> Replay:
        return Replay(self.layout, self.plan, self.policy.keeps_times)

    def load_kernels(self) -> None:
        """Compile or load what the engine needs, so that it is not taken for simulation time."""
        draw(self.layout.table, PLANNED, stream_of(0, 0), 0, 0, 0, 1.0)
        if self.engine == "fast":
            self._replay.run(0, np.zeros(0, np.int64))

    def floor(self, replication: int) -> Floor:
        """Return a SimPy floor at the start of a replication."""
        policy = self.policy
        controller: Controller
        if policy.rule is not None:
            controller = Dispatcher(policy.rule, policy.shared_queue)
        elif policy.replans:
            controller = Replanner(self.plan, self._bookings, policy, self.effort)
        else:
            controller = Follower(self._bookings, policy.keeps_times)
        return Floor(self.layout, controller, self.seed, replication)

    def story(self, replication: int) -> Trace:
        floor = self.floor(replication)
        floor.run()
        return tell_story(floor)

    def run(self, replications: Sequence[int]) -> Replications:
        if self.engine == "simpy":
            return join([self._run_floor(replication) for replication in replications])
        try:
            return tally_replay(
                self.layout, self._replay.run(self.seed, np.array(replications, np.int64))
            )
        except UnfinishedError as error:
            self.floor(error.replication).run()
            raise

    def _run_floor(self, replication: int) -> Replications:
        floor = self.floor(replication)
        floor.run()
        batch = tally_floor(floor, self.layout.grains(self.warm_up))
        return batch._replace(stories=[tell_story(floor)]) if replication <= self.stories else batch


def run_in_parallel(
    experiment: Experiment, replications: range, workers: int, eager: bool
) -> Iterator[Replications]:
    """Yield the replications in order, in batches. The results do not depend on `workers`.

    Processes take seconds to start, so unless `eager` they are used only for work that repays it.
    """
    if experiment.engine == "fast":
        size = max(16, _REPLAY_CELLS // max(1, len(experiment.plant.orders)))
        size = min(size, math.ceil(len(replications) / workers))
        with ThreadPoolExecutor(workers) as pool:
            try:
                yield from pool.map(experiment.run, chunks(replications, size))
            finally:
                pool.shutdown(cancel_futures=True)
        return
    began = working_clock()
    yield experiment.run(replications[:1])
    each, rest = working_clock() - began, replications[1:]
    size = max(1, min(round(_CHUNK_SECONDS / each), len(rest) // workers))
    if workers == 1 or not rest or not (eager or each * len(rest) > _WORTH_PROCESSES_SECONDS):
        yield from map(experiment.run, chunks(rest, size))
        return
    yield from in_processes(
        (partial(experiment.run, chunk) for chunk in chunks(rest, size)), workers, ordered=True
    )


def chunks(replications: range, size: int) -> Iterator[range]:
    return (replications[first : first + size] for first in range(0, len(replications), size))
