"""What is kept of replications: the measures of all, and the whole trace of a few."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.compiled.records import Ints
from optimizer.model.measures import Floats, OrderTimes, measure_orders
from optimizer.model.objective import Objective
from optimizer.plan import Plan, PlanRow
from twin.analysis.costs_and_waits import total_cost, waits_exceeded
from twin.analysis.delays import Cause, DelayTracer
from twin.analysis.event_table import event_table
from twin.analysis.machine_times import MACHINE_STATES, end_of_work, machine_times
from twin.floor.controller import STABILITY
from twin.floor.events import Event
from twin.floor.floor import Floor
from twin.floor.orders import LiveOperation, LiveOrder
from twin.model.simulation_model import SimulationModel
from twin.replay.records import ReplayResults

HIGHER_IS_BETTER = ("throughput",)

WAITS_EXCEEDED = "waits_exceeded"
ADDED_MEASURES = ("total_cost", WAITS_EXCEEDED)
"""A study that an earlier release stored lacks these. Its plants could have neither."""


class Trace(NamedTuple):
    """One replication in full, in the plant's time unit."""

    events: list[Event]
    executed: Plan  # What was done, as a plan.
    causes: dict[str, dict[Cause, float]]  # For each listed order that was completed.
    releases: Floats  # Of all completed orders, in rising order.
    completions: Floats  # Of the same orders, in rising order too.


class Replications(NamedTuple):
    """The results of some replications, in the plant's time unit.

    Arrays over orders cover the plant's listed ones, and not those that arrive at random.
    """

    measures: dict[str, Floats]  # By replication.
    completion: Floats  # By replication and order. NaN for a cancelled order.
    late: NDArray[np.bool_]  # By replication and order.
    machine_time: Floats  # By machine and `MACHINE_STATES`, summed over the replications.
    traces: list[Trace]  # Of the first replications, where any were kept.

    @property
    def size(self) -> int:
        """How many replications there are."""
        return len(self.completion)


def join(parts: Sequence[Replications]) -> Replications:
    """Return the parts' replications one after the other."""
    parts = [_brought_up_to_date(part) for part in parts]
    measures = {
        name: np.concatenate([part.measures[name] for part in parts]) for name in parts[0].measures
    }
    return Replications(
        measures=measures,
        completion=np.concatenate([part.completion for part in parts]),
        late=np.concatenate([part.late for part in parts]),
        machine_time=np.sum([part.machine_time for part in parts], axis=0),
        traces=[trace for part in parts for trace in part.traces],
    )


def _brought_up_to_date(part: Replications) -> Replications:
    """Fill in zeros for the measures and the machine states that an earlier release lacked."""
    missing_states = len(MACHINE_STATES) - part.machine_time.shape[1]
    if not missing_states:
        return part
    added = {name: np.zeros(part.size) for name in ADDED_MEASURES if name not in part.measures}
    machine_time = np.pad(part.machine_time, ((0, 0), (0, missing_states)))
    return part._replace(measures=part.measures | added, machine_time=machine_time)


def with_past(runs: Replications, past: Mapping[str, float], objective: Objective) -> Replications:
    """Add what was spent before the runs began to the measures of those names and the objective."""
    measures = dict(runs.measures)
    for name, spent in past.items():
        measures[name] = measures[name] + spent
        measures["objective"] = measures["objective"] + objective.weights.get(name, 0) * spent
    return runs._replace(measures=measures)


def tally_floor(floor: Floor, warm_up: int) -> Replications:
    """Measure a finished SimPy run, leaving out the grains before `warm_up`."""
    model = floor.model
    orders = floor.flow.orders
    # NumPy turns None into NaN, which is how `OrderTimes` marks a missing time.
    times = OrderTimes(
        release=np.array([order.release for order in orders], float),
        due=np.array([[order.due for order in orders]], float),
        weight=np.array([order.definition.weight for order in orders], float),
        first_start=np.array([[_first_start(model, order) for order in orders]], float),
        completion=np.array([[_completion(model, order) for order in orders]], float),
    )
    horizon = end_of_work(model, floor.context.log)
    by_machine = machine_times(model, floor.context.log, max(model.begins, warm_up), horizon)
    states = np.array(by_machine, float).reshape(1, -1, len(MACHINE_STATES))
    cost = total_cost(floor, warm_up)
    replication = _measure(model, times, states, np.array([horizon]), warm_up, cost)
    replication.measures[WAITS_EXCEEDED] = np.array([waits_exceeded(floor, warm_up)], float)
    for name, count in floor.controller.stability.items():
        replication.measures[name] = np.array([count], float)
    return replication


def _first_start(model: SimulationModel, order: LiveOrder) -> int | None:
    """Return when the order's first processing began, in this run or before it."""
    starts = [operation.start for operation in order.operations if operation.start is not None]
    if order.definition.started is not None:
        starts.append(model.from_ticks(order.definition.started))
    return min(starts, default=None)


def _completion(model: SimulationModel, order: LiveOrder) -> int | None:
    """Return when the order's last work ended, in this run or before it."""
    before_the_run = model.from_ticks(order.definition.earliest_completion)
    if not order.operations:
        return before_the_run
    return None if order.completion is None else max(order.completion, before_the_run)


def replayed_order_times(model: SimulationModel, results: ReplayResults) -> OrderTimes:
    """Return the orders' times in each of the replay's replications, in grains."""
    orders = model.plant.orders
    return OrderTimes(
        release=np.array([model.from_ticks(order.release) for order in orders], float),
        due=results.due,
        weight=np.array([order.weight for order in orders], float),
        first_start=results.first_start,
        completion=results.completion,
    )


def tally_replay(model: SimulationModel, results: ReplayResults) -> Replications:
    """Measure the replications of the compiled replay, which has no floor rules and no costs."""
    length = (results.horizon - model.begins)[:, None]
    none = np.zeros_like(results.down)
    times = {
        "working": results.working,
        "setup": results.setup,
        "down": results.down,
        "blocked": none,
        "awaiting_crew": none,
        "starved": results.open_time - results.working - results.setup - results.down,
        "off_shift": length - results.open_time,
        "awaiting_tool": none,
    }
    states = np.stack([times[state] for state in MACHINE_STATES], axis=2, dtype=float)
    return _measure(model, replayed_order_times(model, results), states, results.horizon, 0)


def _measure(
    model: SimulationModel,
    times: OrderTimes,
    states: Floats,
    horizon: Ints,
    warm_up: int,
    cost: float = 0.0,
) -> Replications:
    """Work out the measures, the same way for both engines. All times are in grains.

    Args:
        model: The plant.
        times: The orders' times, by replication and order.
        states: The machines' times, by replication, machine and state.
        horizon: When each replication's last work ended.
        warm_up: Orders that are released before this do not count.
        cost: The cost of processing and setups.
    """
    unit = 1 / model.per_unit
    counted = times
    if warm_up:
        completion = np.where(times.release >= warm_up, times.completion, np.nan)
        counted = times._replace(completion=completion)
    setups = states[:, :, MACHINE_STATES.index("setup")].sum(axis=1)
    measures = measure_orders(counted, setups, unit, model.plant.objective, cost)

    # `fmax` turns the NaN of an order that does not count into 0.
    flow_times = counted.completion - counted.release
    completed = np.maximum((~np.isnan(flow_times)).sum(axis=1), 1)
    measures["mean_flow_time"] = np.fmax(flow_times, 0).sum(axis=1) * unit / completed
    since = max(model.begins, warm_up)
    # A final lag keeps an order in progress after the last work has ended.
    last_completion = np.fmax(times.completion, 0).max(axis=1, initial=0)
    span = np.maximum(np.maximum(horizon, last_completion) - since, 1)
    in_shop = np.fmax(times.completion - np.maximum(times.release, since), 0)
    measures["mean_wip"] = in_shop.sum(axis=1) / span
    measures["throughput"] = (times.completion > since).sum(axis=1) * model.per_unit / span
    for name in (*STABILITY, WAITS_EXCEEDED):
        measures[name] = np.zeros(len(horizon))

    listed = len(model.plant.orders)
    return Replications(
        measures=measures,
        completion=times.completion[:, :listed] / model.per_unit,
        late=(times.completion > times.due)[:, :listed],
        machine_time=states.sum(axis=0) * unit,
        traces=[],
    )


def trace_floor(floor: Floor) -> Trace:
    """Return all that happened in a finished SimPy run."""
    model = floor.model
    tracer = DelayTracer(floor)
    completed = [order for order in floor.flow.orders if order.completion is not None]
    causes = {
        order.definition.name: tracer.causes(order)
        for order in completed
        if order.definition.name in model.plant.operations_of
    }
    return Trace(
        events=event_table(floor),
        executed=Plan(_executed_row(model, operation) for operation in floor.flow.started),
        causes=causes,
        releases=np.sort([model.time(order.release) for order in completed]),
        completions=np.sort([model.time(order.completion or 0) for order in completed]),
    )


def _executed_row(model: SimulationModel, operation: LiveOperation) -> PlanRow:
    return PlanRow(
        order=operation.definition.order,
        step=operation.definition.step,
        machine=model.plant.machines[operation.option.machine].name,
        setup_start=model.time(operation.setup_start or 0),
        start=model.time(operation.start or 0),
        end=model.time(operation.end or 0),
        crew=model.crew_name(operation.option),
        lot=operation.definition.lot,
    )
