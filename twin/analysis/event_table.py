"""The flat event table of one replication."""

from twin.analysis.machine_times import end_of_work
from twin.floor.events import CANCEL, COMPLETE, DOWN, QUEUED, Event, Row
from twin.floor.floor import Floor


def event_table(floor: Floor) -> list[Event]:
    layout, table = floor.layout, []
    horizon = end_of_work(layout, floor.rows)
    waits = ((job, job.arrival, job.end if job.start is None else job.start) for job in floor.jobs)
    queued: list[Row] = [
        (QUEUED, job.option.machine, job, a, b)
        for job, a, b in waits
        if a is not None and b and a < b
    ]
    for event, machine, job, start, end in sorted(floor.rows + queued, key=lambda row: row[3:]):
        if event == DOWN and start >= horizon:
            continue
        name = None if machine is None else layout.plant.machines[machine].name
        order = job.owner.order if job else None
        step = job.operation.step if job and event not in (COMPLETE, CANCEL) else None
        times = layout.time(start), layout.time(min(end, max(start, horizon)))
        if order is None:
            table.append(Event(event, name, None, None, *times, None, None))
        else:
            table.append(
                Event(event, name, order.name, step, *times, order.product, order.quantity)
            )
    return table
