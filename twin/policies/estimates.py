"""The estimates that policies share. They use planned times and means, never a drawn time."""

from optimizer.model.entities import Option
from optimizer.model.setups import SetupAttributes
from twin.floor.floor import Floor
from twin.floor.machines import LiveMachine
from twin.floor.orders import LiveOperation


def expected_activity_rest(machine: LiveMachine, now: int) -> int:
    """Return the grains of work expected to be left of the machine's setup or processing."""
    activity = machine.activity
    if activity is None:
        return 0
    return activity.expected_rest(machine.model, machine.outages.down, now)


def free_after(machine: LiveMachine, work: int) -> int:
    """Return when the machine would be through with this much work, once it is up and free."""
    resumes = max(machine.outages.expected_up(), machine.model.available_from)
    return machine.model.hours.finish(resumes, work)


def soonest_option(floor: Floor, operation: LiveOperation, arrival: int) -> tuple[Option, int]:
    """Return the option with the earliest expected end, and that end. Ties go to the first."""
    options = operation.definition.options
    if len(options) == 1 and not operation.successors:
        # There is nothing to choose, and no later step's arrival depends on the end.
        return options[0], arrival
    ends = [_expected_end(floor, operation, option, arrival) for option in options]
    soonest = min(ends)
    return options[ends.index(soonest)], soonest


def _expected_end(floor: Floor, operation: LiveOperation, option: Option, arrival: int) -> int:
    """Return when an operation would end if it joined the end of the option's machine's queue."""
    machine = floor.machines[option.machine]
    model = machine.model
    tick = floor.model.tick
    free, setup_attributes = _after_queue(machine, floor.context.now, tick)
    setup = model.setup_after(setup_attributes, operation.definition, option)
    setup_start = free if setup.anticipatory else max(free, arrival)
    setup_end = model.hours.finish(setup_start, round(setup.time * tick * model.setup_mean))
    start = max(arrival, setup_end)
    return model.hours.finish(start, round(option.time * tick * model.processing_mean))


def _after_queue(machine: LiveMachine, now: int, tick: int) -> tuple[int, SetupAttributes | None]:
    """Return when the machine should have worked off its queue, and what it is then set up for."""
    if machine.unlimited:
        return free_after(machine, 0), None
    model = machine.model
    activity = machine.activity
    work = float(expected_activity_rest(machine, now))
    setup_attributes = activity.option.setup_attributes if activity else machine.setup_attributes
    prepared = activity or machine.finished_setup
    waiting = [operation for operation in machine.queue if operation.waiting]
    # The operation that the machine has chosen comes first, wherever it is in the queue.
    for queued in sorted(waiting, key=lambda operation: operation is not machine.operation):
        option = queued.option_on(machine.number)
        if prepared is None or prepared.operation is not queued:
            setup = model.setup_after(setup_attributes, queued.definition, option)
            work += setup.time * tick * model.setup_mean
        work += option.time * tick * model.processing_mean
        setup_attributes = option.setup_attributes
    free = free_after(machine, round(work))
    if waiting:
        # A plan also knows how long the queue will wait for its feeders.
        free = max(free, waiting[-1].planned_end)
    return free, setup_attributes
