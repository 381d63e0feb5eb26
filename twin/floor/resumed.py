"""The work in progress with which a run from a state begins, on a floor with `SharingStation`s."""

from collections import defaultdict
from collections.abc import Sequence

from optimizer.model.resources import in_parts
from twin.floor.context import Context
from twin.floor.flow import OrderFlow
from twin.floor.machines import LiveMachine
from twin.floor.orders import Batch, LiveOperation


def take_up_work_in_progress(
    context: Context, machines: Sequence[LiveMachine], flow: OrderFlow
) -> None:
    """Give begun work its machines, crews and tools, and finished work its places."""
    for reservation in context.model.plant.reservations:
        context.desk.reserve(reservation)
    _enqueue_running(context, machines, flow.operations)
    for operation in flow.operations:
        if buffer := flow.buffers.get(operation.definition.stored_in or ""):
            operation.buffer = buffer
            buffer.store(operation)
        # It asks for a place once the policy has said on which stage it is to run.
        for number in operation.definition.lies_on:
            machines[number].holds.append(operation)


def _enqueue_running(
    context: Context, machines: Sequence[LiveMachine], operations: Sequence[LiveOperation]
) -> None:
    """Put the running work first in its machines' queues, and keep its crews and tools for it.

    What was running on one batch machine goes on together.
    """
    running = context.model.plant.running
    together: dict[object, list[LiveOperation]] = defaultdict(list)
    for operation in operations if running else ():
        if operation.definition.key in running:
            machine = machines[operation.option.machine]
            is_oven = machine.model.machine.batch_capacity is not None
            together[machine if is_oven else operation].append(operation)
    for members in together.values():
        batch = Batch(members, is_planned=True, was_running=True)
        for member in members:
            member.batch = batch
            member.assign(member.option)
            member.take_on()
            machines[member.option.machine].enqueue(member)
        _keep_needs(context, machines[batch.option.machine], batch)


def _keep_needs(context: Context, machine: LiveMachine, batch: Batch) -> None:
    option = batch.option
    hours = context.model.hours_with(option.machine, option.crew)
    work = machine.model.expected_work(option.time * context.model.tick)

    def stretches() -> list[tuple[int, int]]:
        resumes = machine.outages.expected_up()
        return hours.stretches(resumes, hours.finish(resumes, work))

    context.desk.keep_for(batch, option.crew, in_parts(option.crew_size), option.tool, stretches)
