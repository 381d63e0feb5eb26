"""The estimates that policies share."""

from optimizer.model.entities import Option
from twin.floor import events
from twin.floor.floor import Floor
from twin.floor.orders import LiveOperation
from twin.floor.station import Station
from twin.model.randomness import expected_rest


def expected_task_rest(station: Station) -> int:
    """Return the work expected to be left of the machine's task, from the time spent on it."""
    task, behaviour = station.task, station.layout.behaviour
    if task is None or not task.planned or task.done == task.length:
        return 0
    processing = task.event == events.PROCESSING
    done = task.done + (0 if task.resumed is None else station.floor.now - task.resumed)
    if processing and station.outages.down and behaviour.failures and behaviour.failures.restarts:
        done = 0
    factor = behaviour.processing if processing else behaviour.setup
    if factor is None:
        return task.planned - done
    return round(task.planned * expected_rest(factor, done / task.planned))


def expected_end(station: Station, job: LiveOperation, option: Option, arrival: int) -> int:
    """Return when a job would end if it joined the end of the machine's queue."""
    layout, tick, task = station.layout, station.floor.layout.tick, station.task
    work = float(expected_task_rest(station))
    setup_attributes = task.option.setup_attributes if task else station.setup_attributes
    prepared = task or station.set_up_for
    waiting = [each for each in station.queue if each.waiting]
    for queued in sorted(waiting, key=lambda each: each is not station.job):
        own = queued.operation.option_on(station.index) or queued.option
        if not (prepared and prepared.job is queued):
            work += (
                layout.machine.setup(setup_attributes, queued.operation, own).time
                * tick
                * layout.setup_mean
            )
        work, setup_attributes = (
            work + own.time * tick * layout.processing_mean,
            own.setup_attributes,
        )
    free = layout.hours.finish(
        max(station.outages.expected_up(), layout.available_from), round(work)
    )
    free = max(free, waiting[-1].planned_end) if waiting else free
    setup = layout.machine.setup(setup_attributes, job.operation, option)
    begin = free if setup.anticipatory else max(free, arrival)
    start = max(arrival, layout.hours.finish(begin, round(setup.time * tick * layout.setup_mean)))
    return layout.hours.finish(start, round(option.time * tick * layout.processing_mean))


def soonest_option(floor: Floor, job: LiveOperation, arrival: int) -> tuple[Option, int]:
    """Return the option with the earliest expected end, and that end. Ties go to the first."""
    options = job.operation.options
    if len(options) == 1 and not job.successors:
        return options[0], arrival
    ends = [
        expected_end(floor.stations[option.machine], job, option, arrival) for option in options
    ]
    return options[ends.index(min(ends))], min(ends)
