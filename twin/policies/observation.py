"""The floor as a planner may see it."""

from dataclasses import fields

from optimizer.model.problem import Problem
from optimizer.model.state import Actual, ShopState
from twin.floor import events
from twin.floor.floor import Floor
from twin.floor.orders import LiveOperation
from twin.floor.station import Station
from twin.model.randomness import expected_rest
from twin.policies.estimates import expected_task_rest


def order_book(floor: Floor) -> Problem:
    """Return the problem with the orders so far, and without the twin's knowledge of the future.

    Its operations have the numbers of the floor's jobs.
    """
    plant = floor.layout.plant
    values = {field.name: getattr(plant, field.name) for field in fields(Problem)}
    return Problem(**{**values, "orders": tuple(live.order for live in floor.orders)})


def observe(floor: Floor) -> ShopState:
    """Return the state now. Times still to come are expected ones, never the drawn ones."""
    time = floor.layout.time
    started = [job for job in floor.jobs if job.start is not None]
    started.sort(key=lambda job: job.turn)
    setups = (_setup_row(station) for station in floor.stations)
    known = [live for live in floor.orders if live.known]
    return ShopState(
        now=time(floor.now),
        work=(*(_row(floor, job) for job in started), *filter(None, setups)),
        down_until={
            station.layout.machine.name: time(station.outages.expected_up())
            for station in floor.stations
            if station.outages.down and station.outages.expected_up() > floor.now
        },
        cancelled=frozenset(live.order.name for live in known if live.cancelled),
        due={
            live.order.name: time(floor.due_changes[live.order.name])
            for live in known
            if live.order.name in floor.due_changes
        },
    )


def _row(floor: Floor, job: LiveOperation) -> Actual:
    layout, station = floor.layout, floor.stations[job.option.machine]
    ready = job.ready
    if ready is None and job.handed_over is not None:
        lag, factor = job.option.lag * layout.tick, station.layout.behaviour.lag
        ready = job.handed_over + lag
        if factor is not None:
            ready = floor.now + round(
                lag * expected_rest(factor, (floor.now - job.handed_over) / lag)
            )
    return Actual(
        job.operation.order,
        job.operation.step,
        station.layout.machine.name,
        layout.time(job.setup_start or 0),
        layout.time(job.start or 0),
        None if job.end is None else layout.time(job.end),
        layout.time(expected_task_rest(station)) if job.end is None else None,
        # Only a lag or an overlap makes this differ from the end.
        None if ready is None or ready == job.end else layout.time(ready),
    )


def _setup_row(station: Station) -> Actual | None:
    task = station.task or station.set_up_for
    if task is None or task.event != events.SETUP:
        return None
    time, operation = station.floor.layout.time, task.job.operation
    name, rest = station.layout.machine.name, time(expected_task_rest(station))
    began = station.floor.now if task.began is None else task.began
    return Actual(operation.order, operation.step, name, time(began), None, None, rest)
