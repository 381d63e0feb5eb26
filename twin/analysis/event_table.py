"""The flat event table of one replication: the floor's log, with names and in the plant's unit."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from twin.analysis.machine_times import end_of_work
from twin.floor import events
from twin.floor.context import LogEntry
from twin.floor.floor import Floor
from twin.model.simulation_model import SimulationModel

_OF_WHOLE_ORDERS = (events.COMPLETE, events.CANCEL)


def event_table(floor: Floor) -> list[events.Event]:
    """Return a finished run's events in order of time, cut off where the last work ends."""
    log = floor.context.log
    horizon = end_of_work(floor.model, log)
    last_completion = max([horizon, *(order.completion or 0 for order in floor.flow.orders)])
    entries = sorted((*log, *_queueing(floor)), key=lambda entry: (entry.start, entry.end))
    return [
        _with_names(floor.model, entry, last_completion if entry.event == events.LAG else horizon)
        for entry in _for_each_member(entries)
        if entry.event != events.DOWN or entry.start < horizon
    ]


def _for_each_member(entries: Iterable[LogEntry]) -> Iterator[LogEntry]:
    """Yield the entries, with the processing of a batch once for each of its members."""
    for entry in entries:
        if entry.members and entry.event == events.PROCESSING:
            yield from (replace(entry, operation=member) for member in entry.members)
        else:
            yield entry


def _queueing(floor: Floor) -> Iterator[LogEntry]:
    """Yield each operation's wait from its arrival until it started or was dropped."""
    for operation in floor.flow.operations:
        since = operation.arrival
        until = operation.end if operation.start is None else operation.start
        if since is not None and until is not None and since < until:
            yield LogEntry(events.QUEUED, operation.option.machine, operation, since, until)


def _with_names(model: SimulationModel, entry: LogEntry, horizon: int) -> events.Event:
    machine = None if entry.machine is None else model.plant.machines[entry.machine].name
    start = model.time(entry.start)
    end = model.time(min(entry.end, max(entry.start, horizon)))
    if entry.operation is None:
        return events.Event(entry.event, machine, None, None, start, end, None, None)
    order = entry.operation.order.definition
    event = events.Event(
        entry.event, machine, order.name, None, start, end, order.product, order.quantity
    )
    if entry.event in _OF_WHOLE_ORDERS:
        return event
    operation = entry.operation.definition
    return event._replace(step=operation.step).of_work(operation.lot, entry.crew)
