"""What is kept of replications: their measures, and for a few, the whole story."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.model.measures import Floats, OrderTimes, measure_orders
from optimizer.plan import Plan, PlanRow
from twin.analysis.delays import Cause, DelayTracer
from twin.analysis.event_table import event_table
from twin.analysis.machine_times import MACHINE_STATES, end_of_work, machine_times
from twin.floor import events
from twin.floor.controller import STABILITY
from twin.floor.floor import Floor
from twin.model.simulation_model import SimulationModel
from twin.replay.kernel import Results

HIGHER_IS_BETTER = ("throughput",)


class Trace(NamedTuple):
    """One replication in full. `stays` holds each completed order's release and completion."""

    events: list[events.Event]
    executed: Plan
    causes: dict[str, dict[Cause, float]]
    stays: Floats


class Replications(NamedTuple):
    """Replications in the plant's time unit. Arrays over orders cover the listed ones only.

    `machine_time` is summed over the replications, by machine and `MACHINE_STATES`.
    """

    measures: dict[str, Floats]
    completion: Floats
    late: NDArray[np.bool_]
    machine_time: Floats
    stories: list[Trace]

    @property
    def size(self) -> int:
        return len(self.completion)


def join(batches: Sequence[Replications]) -> Replications:
    return Replications(
        {
            name: np.concatenate([each.measures[name] for each in batches])
            for name in batches[0].measures
        },
        np.concatenate([each.completion for each in batches]),
        np.concatenate([each.late for each in batches]),
        np.sum([each.machine_time for each in batches], axis=0),
        [story for each in batches for story in each.stories],
    )


def tally_floor(floor: Floor, warm_up: int) -> Replications:
    """Measure a finished SimPy run from its event rows."""
    layout, orders = floor.layout, floor.orders
    first_start = [
        np.nan if o.order.started is None else round(o.order.started * layout.tick) for o in orders
    ]
    completion = [
        np.nan if o.jobs else round(o.order.earliest_completion * layout.tick) for o in orders
    ]
    for event, _, job, start, _ in floor.rows:
        if job and event == events.PROCESSING and not start >= first_start[job.owner.number]:
            first_start[job.owner.number] = start
        elif job and event == events.COMPLETE:
            completion[job.owner.number] = max(
                start, round(job.owner.order.earliest_completion * layout.tick)
            )
    times = OrderTimes(
        np.array([each.release for each in orders], float),
        np.array([[each.due for each in orders]], float),
        np.array([each.order.weight for each in orders], float),
        np.array([first_start], float),
        np.array([completion], float),
    )
    since, horizon = max(layout.begins, warm_up), end_of_work(layout, floor.rows)
    states = np.array(machine_times(layout, floor.rows, since, horizon), float)
    states = states.reshape(1, -1, len(MACHINE_STATES))
    batch = _measure(layout, times, states, np.array([horizon]), warm_up)
    batch.measures.update(
        {name: np.array([count], float) for name, count in floor.controller.stability.items()}
    )
    return batch


def tally_replay(layout: SimulationModel, results: Results) -> Replications:
    orders = layout.plant.orders
    release = np.array([round(order.release * layout.tick) for order in orders], float)
    weight = np.array([order.weight for order in orders], float)
    times = OrderTimes(release, results.due, weight, results.first_start, results.completion)
    working, setup, down, open_time = np.moveaxis(results.machines, 2, 0)
    none, closed = np.zeros_like(down), (results.horizon - layout.begins)[:, None] - open_time
    states = np.stack(
        (working, setup, down, none, none, open_time - working - setup - down, closed), 2
    )
    return _measure(layout, times, states.astype(float), results.horizon, 0)


def _measure(
    layout: SimulationModel,
    times: OrderTimes,
    states: Floats,
    horizon: NDArray[np.int64],
    warm_up: int,
) -> Replications:
    unit, since, listed = 1 / layout.per_unit, max(layout.begins, warm_up), len(layout.plant.orders)
    counted = times
    if warm_up:
        counted = times._replace(
            completion=np.where(times.release >= warm_up, times.completion, np.nan)
        )
    setups = states[:, :, MACHINE_STATES.index("setup")].sum(axis=1)
    measures = measure_orders(counted, setups, unit, layout.plant.objective)

    flow = counted.completion - counted.release
    span = np.maximum(horizon - since, 1)
    in_shop = np.fmax(times.completion - np.maximum(times.release, since), 0)
    measures["mean_flow_time"] = (
        np.fmax(flow, 0).sum(axis=1) * unit / np.maximum((flow == flow).sum(axis=1), 1)
    )
    measures["mean_wip"] = in_shop.sum(axis=1) / span
    measures["throughput"] = (times.completion > since).sum(axis=1) * layout.per_unit / span
    measures.update({name: np.zeros(len(horizon)) for name in STABILITY})
    late = (times.completion > times.due)[:, :listed]
    return Replications(
        measures,
        times.completion[:, :listed] / layout.per_unit,
        late,
        states.sum(axis=0) * unit,
        [],
    )


def tell_story(floor: Floor) -> Trace:
    layout, time = floor.layout, floor.layout.time
    tracer = DelayTracer(floor)
    completed = [live for live in floor.orders if live.completion is not None and live.jobs]
    started = sorted((job for job in floor.jobs if job.start is not None), key=lambda job: job.turn)
    executed = Plan(
        PlanRow(
            job.operation.order,
            job.operation.step,
            layout.plant.machines[job.option.machine].name,
            *(time(each or 0) for each in (job.setup_start, job.start, job.end)),
        )
        for job in started
    )
    listed = layout.plant.operations_of
    stays = [(time(live.release), time(live.completion or 0)) for live in completed]
    return Trace(
        event_table(floor),
        executed,
        {live.order.name: tracer.causes(live) for live in completed if live.order.name in listed},
        np.array(stays).reshape(-1, 2),
    )
