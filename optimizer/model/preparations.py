"""Setups that have begun for operations that have not started, and what they hold in a replan.

Most such setups bind a replan to nothing: the operation saves its setup if it comes first. But one
that has taken a tool, or has taken its order on, cannot just be passed over. Its operation is
pinned to the machine and to a start, and the machine and the tool are kept for it until then. Where
no start can be told, since a feeder has not begun, the setup is given up and is planned anew.

Times are ticks.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from optimizer.model.clock import FOREVER
from optimizer.model.commitments import AnyProblem, tick_after, with_operations
from optimizer.model.entities import Machine, Operation, Option
from optimizer.model.joint_hours import joint_hours
from optimizer.model.occupancy import CrewTimeline, Work, crew_timelines, first_fit
from optimizer.model.plan_runs import batch_option
from optimizer.model.problem import Problem
from optimizer.model.resources import Reservation
from optimizer.model.setups import Setup, SetupAttributes
from optimizer.plan import OperationKey


class Preparation(NamedTuple):
    """A setup that is going on or done.

    Attributes:
        machine: The machine's number.
        options: The option of each operation that it is for. Only a batch has several.
        before: What the machine was set up for before.
        setup: The changeover.
        end: When it is expected to be over.
        planned_start: When the processing is to start, if the setup is taken from a plan.
    """

    machine: int
    options: Mapping[OperationKey, Option]
    before: SetupAttributes
    setup: Setup
    end: float
    planned_start: float | None

    @property
    def option(self) -> Option:
        """The option of the operation, or of the batch as a whole."""
        return batch_option(list(self.options.values()))

    def reservations(self, now: float) -> Iterator[Reservation]:
        """Yield its hold on its crew and its tool until it is over, if it has any."""
        crew = self.setup.crew if self.setup.time else None
        if self.end > now and (crew or self.option.tool):
            end = tick_after(self.end)
            yield Reservation(self.machine, math.floor(now), end, crew, 1, self.option.tool)


def keep_preparations(
    rest: AnyProblem, preparations: Sequence[Preparation], plan_holds: bool
) -> AnyProblem:
    """Return a remaining problem in which no setup loses its tool or its order and still counts.

    Args:
        rest: The remaining problem, whose machines are free when their setups are over.
        preparations: The setups.
        plan_holds: Whether feeders that have not begun can still keep a `planned_start`.
    """
    binding = [prepared for prepared in preparations if _binds(rest, prepared)]
    if not binding:
        return rest
    machines = list(rest.machines)
    reservations = list(rest.reservations)
    crews = crew_timelines(rest)
    pinned: dict[OperationKey, Operation] = {}
    for prepared in sorted(binding, key=lambda prepared: prepared.planned_start or 0):
        machine = machines[prepared.machine]
        members = _members(rest, prepared)
        is_fed = any(rest.predecessors[rest.operation_number(*member.key)] for member in members)
        start = FOREVER
        if not is_fed or (plan_holds and prepared.planned_start is not None):
            start = _book_start(rest, prepared, members, crews)
        if start >= FOREVER:
            given_up = replace(machine, initial_attributes=prepared.before, prepared_for=None)
            machines[prepared.machine] = given_up
            continue
        tool = prepared.option.tool
        if tool and start > machine.available_from:
            held = Reservation(prepared.machine, machine.available_from, start, tool=tool)
            reservations.append(held)
        machines[prepared.machine] = replace(machine, available_from=start)
        pinned.update((member.key, member) for member in _pin(machine, prepared, members, start))
    rest = with_operations(rest, pinned)
    return replace(rest, machines=tuple(machines), reservations=tuple(reservations))


def _members(rest: Problem, prepared: Preparation) -> list[Operation]:
    """Return the operations that a setup is for, and that may still run on its machine."""
    numbers = (rest.find_operation(*key) for key in prepared.options)
    operations = (rest.operations[number] for number in numbers if number is not None)
    return [operation for operation in operations if operation.option_on(prepared.machine)]


def _binds(rest: Problem, prepared: Preparation) -> bool:
    if not _members(rest, prepared):
        return False
    is_batch = rest.machines[prepared.machine].batch_capacity is not None
    has_taken_on = not prepared.setup.anticipatory and (is_batch or bool(rest.buffers))
    may_be_lost = prepared.planned_start is not None and not rest.setups_pause
    return bool(prepared.option.tool) or has_taken_on or may_be_lost


def _book_start(
    rest: Problem,
    prepared: Preparation,
    members: list[Operation],
    crews: Mapping[str, CrewTimeline],
) -> int:
    """Return the first start that the run can have, or FOREVER, and take its crew from then."""
    option = prepared.option
    work = Work.of(option, joint_hours(rest, prepared.machine, option.crew))
    earliest = max(
        rest.machines[prepared.machine].available_from,
        tick_after(prepared.planned_start or 0),
        *(max(member.release, member.fixed_start or 0) for member in members),
    )
    earliest_end = max(member.earliest_end for member in members)
    if earliest + work.time < earliest_end:
        earliest = max(earliest, work.hours.start_to_end_at(earliest_end, work.time))
    start = first_fit(work, crews, earliest, FOREVER)
    if work.crew and start < FOREVER:
        crews[work.crew].take(work.stretches(start), work.parts)
    return start


def _pin(
    machine: Machine, prepared: Preparation, members: list[Operation], start: int
) -> Iterator[Operation]:
    """Yield the members, each with a fixed start and only the options that its setup serves."""
    spare_room = 0.0
    if machine.batch_capacity is not None and not prepared.setup.anticipatory:
        # The setup has needed all orders of its batch, so no other may join.
        load = sum(prepared.options[member.key].load for member in members)
        spare_room = max(0.0, machine.batch_capacity - load)
    for member in members:
        set_up = prepared.options[member.key]
        served = tuple(
            option._replace(load=option.load + spare_room)
            for option in member.options
            if option.machine == set_up.machine
            and option.tool == set_up.tool
            and option.setup_attributes == set_up.setup_attributes
        )
        spare_room = 0.0
        unpinned = member.unpinned or member.options
        yield member._replace(options=served, fixed_start=start, unpinned=unpinned)
