"""From a `Problem` to a `Floor`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optimizer.compiled.flat_problem import NO_LIMIT, NONE, FlatProblem
from optimizer.compiled.flattening import flat_options, tabulate_calendars
from optimizer.compiled.records import Ints, Records, zeros
from optimizer.compiled.setup_tables import SetupClass, SetupTables, tabulate_setups
from optimizer.model.calendar import Calendar
from optimizer.model.entities import Option
from optimizer.model.features import Feature
from optimizer.model.joint_calendar import JointCalendar
from optimizer.model.joint_hours import joint_calendar
from optimizer.model.problem import Problem
from optimizer.model.resources import PARTS_OF_ONE, in_parts
from optimizer.model.setups import Setup, setup_between
from optimizer.search.listing.floor import (
    Floor,
    FloorFacts,
    FloorMachine,
    FloorOperation,
    FloorOption,
    Reserved,
    Resource,
)
from optimizer.search.listing.state import MOST_STRETCHES


class _Calendars(NamedTuple):
    """The different joint hours, and each one's number by machine and by crew, with none first."""

    distinct: list[Calendar | JointCalendar]
    numbers: Ints


def tabulate_floor(problem: Problem, flat: FlatProblem, horizon: int) -> Floor:
    """Return the arrays, with calendars that repeat unrolled at least to the tick `horizon`."""
    options = flat_options(problem)
    crews: dict[str | None, int] = {name: number for number, name in enumerate(problem.crews)}
    tools: dict[str | None, int] = {
        name: number for number, name in enumerate(problem.tools_by_name, len(crews))
    }
    calendars = _joint_calendars(problem)
    windows, first_windows = tabulate_calendars(calendars.distinct, horizon)
    # Options are of one class if their machine and their attributes are the same.
    _, samples, class_of = np.unique(
        flat.options["setup_class"], return_index=True, return_inverse=True
    )
    classes = [(options[sample].machine, options[sample].setup_attributes) for sample in samples]

    table = _options(problem, options, crews, tools)
    table["calendar"] = calendars.numbers[flat.options["machine"], table["crew"] + 1]
    if flat.settings[0].attributes:
        first_setups = _first_setups(problem, classes)
        first_crews = [crews.get(setup.crew, NONE) for setup in first_setups]
        table["first_setup_crew"] = np.array(first_crews)[class_of]
        table["first_setup_cost"] = np.array(list(map(_cost_in_parts, first_setups)))[class_of]
    else:
        classes = []
    crew_tables = tabulate_setups(
        problem.machines,
        classes,
        lambda setup: crews.get(setup.crew, NONE) + 1 if setup.time else 0,
    )
    cost_tables = tabulate_setups(problem.machines, classes, _cost_in_parts)
    machines, lying, places = _machines(problem)
    operations = _operations(problem, flat, places)
    reserved = _reserved(problem, crews, tools, calendars)
    resources, steps = _resources(problem, flat, table, reserved)

    facts = zeros(FloorFacts)
    facts["steps"] = steps
    facts["places"] = max((span.stop for span in places.values()), default=0)
    facts["has_waits"] = (table["max_wait"] != NONE).any()
    facts["has_buffers"] = bool(places)
    facts["buffers_vary"] = operations["buffer_varies"].any()
    facts["has_setup_crews"] = Feature.SETUP_CREWS in problem.features
    facts["has_setup_costs"] = bool(problem.objective.total_cost) and _has_any(cost_tables)
    return Floor(
        flat=flat,
        facts=facts,
        options=table,
        machines=machines,
        operations=operations,
        resources=resources,
        reserved=reserved,
        lying=lying,
        windows=windows,
        calendars=np.array([first_windows[calendar] for calendar in calendars.distinct], np.int64),
        joint_calendars=calendars.numbers.ravel(),
        crew_classes=crew_tables.entries,
        setup_crews=crew_tables.setups,
        cost_classes=cost_tables.entries,
        setup_costs=cost_tables.setups,
    )


def with_horizon(problem: Problem, floor: Floor, horizon: int) -> Floor:
    """Return the floor with its calendars unrolled to another tick."""
    calendars = _joint_calendars(problem).distinct
    windows, first_windows = tabulate_calendars(calendars, horizon)
    firsts = np.array([first_windows[calendar] for calendar in calendars], np.int64)
    return floor._replace(windows=windows, calendars=firsts)


def _cost_in_parts(setup: Setup) -> int:
    return round(setup.cost * PARTS_OF_ONE)


def _has_any(tables: SetupTables) -> bool:
    return bool(tables.setups.any() or tables.entries["same"].any())


def _first_setups(problem: Problem, classes: Sequence[SetupClass]) -> list[Setup]:
    machines = problem.machines
    return [
        setup_between(machines[machine].setups, machines[machine].initial_attributes, attributes)
        for machine, attributes in classes
    ]


def _joint_calendars(problem: Problem) -> _Calendars:
    numbers: dict[Calendar | JointCalendar, int] = {Calendar(problem.clock): 0}
    table = [
        [
            numbers.setdefault(joint_calendar(problem, machine, crew), len(numbers))
            for crew in (None, *problem.crews)
        ]
        for machine in range(len(problem.machines))
    ]
    return _Calendars(list(numbers), np.array(table, np.int64))


def _options(
    problem: Problem,
    options: Sequence[Option],
    crews: dict[str | None, int],
    tools: dict[str | None, int],
) -> Records[FloorOption]:
    table = zeros(FloorOption, len(options))
    parts = {
        amount: in_parts(amount)
        for amount in {option.crew_size for option in options} | {option.load for option in options}
    }
    table["crew"] = [crews.get(option.crew, NONE) for option in options]
    table["crew_size"] = [parts[option.crew_size] for option in options]
    table["tool"] = [tools.get(option.tool, NONE) for option in options]
    table["max_wait"] = [NONE if option.max_wait is None else option.max_wait for option in options]
    table["max_time"] = [
        NO_LIMIT if option.max_time is None else option.max_time for option in options
    ]
    table["load"] = [parts[option.load] for option in options]
    table["pauses"] = [option.pauses for option in options]
    table["first_setup_crew"] = NONE
    table["batch_kind"] = NONE
    kinds: dict[tuple[object, ...], int] = {}
    for index, option in enumerate(options):
        machine = problem.machines[option.machine]
        if machine.batch_capacity is not None:
            kind = (option.machine, *machine.batch_kind(option))
            table[index].batch_kind = kinds.setdefault(kind, len(kinds))
    return table


def _machines(problem: Problem) -> tuple[Records[FloorMachine], Ints, dict[str, range]]:
    """Return the machines, the work that lies on them, and each buffer's places by stage."""
    places = {}
    first = 0
    for stage, capacity in problem.buffers.items():
        places[stage] = range(first, first + min(capacity, len(problem.operations)))
        first = places[stage].stop
    lying_on: list[list[int]] = [[] for _ in problem.machines]
    for number, operation in enumerate(problem.operations):
        for index in operation.lies_on:
            lying_on[index].append(number)

    table = zeros(FloorMachine, len(problem.machines))
    lying: list[int] = []
    for index, machine in enumerate(problem.machines):
        record = table[index]
        record.batch_capacity = in_parts(machine.batch_capacity or 0)
        record.cost_rate = machine.cost_rate * problem.clock.time(1)
        record.has_buffer = machine.stage in places
        record.first_place = places.get(machine.stage, range(0)).start
        record.end_place = places.get(machine.stage, range(0)).stop
        record.first_lying = len(lying)
        lying.extend(lying_on[index])
        record.end_lying = len(lying)
        record.first_calendar = index * (1 + len(problem.crews))
        prepared = problem.find_operation(*machine.prepared_for) if machine.prepared_for else None
        record.prepared_for = NONE if prepared is None else prepared
    return table, np.array(lying, np.int64), places


def _operations(
    problem: Problem, flat: FlatProblem, places: dict[str, range]
) -> Records[FloorOperation]:
    operations = problem.operations
    table = zeros(FloorOperation, len(operations))
    table["latest_start"] = [
        NO_LIMIT if operation.latest_start is None else operation.latest_start
        for operation in operations
    ]
    unused = {stage: iter(span) for stage, span in places.items()}
    table["place"] = [
        next(unused[operation.stored_in], NONE) if operation.stored_in in unused else NONE
        for operation in operations
    ]
    numbers = {stage: number for number, stage in enumerate(places)}
    buffer_of = np.array([numbers.get(machine.stage, NONE) for machine in problem.machines])
    buffers = buffer_of[flat.options["machine"]]
    firsts = flat.operations["first_option"]
    varies = np.minimum.reduceat(buffers, firsts) != np.maximum.reduceat(buffers, firsts)
    needs_room = [bool(operation.after or operation.lies_on) for operation in operations]
    table["buffer_varies"] = varies & needs_room
    return table


def _reserved(
    problem: Problem,
    crews: dict[str | None, int],
    tools: dict[str | None, int],
    calendars: _Calendars,
) -> Records[Reserved]:
    rows = []
    for held in problem.reservations:
        if held.crew:
            calendar = calendars.numbers[held.machine, crews[held.crew] + 1]
            amount = in_parts(held.crew_size)
            rows.append((crews[held.crew], amount, calendar, held.start, held.end))
        if held.tool:
            rows.append((tools[held.tool], PARTS_OF_ONE, 0, held.start, held.end))
    table = zeros(Reserved, len(rows))
    table[:] = rows
    return table


def _resources(
    problem: Problem, flat: FlatProblem, options: Records[FloorOption], reserved: Records[Reserved]
) -> tuple[Records[Resource], int]:
    """Return the resources, and how many steps their profiles can come to have."""
    sizes = [crew.size for crew in problem.crews.values()] + [tool.copies for tool in problem.tools]
    table = zeros(Resource, len(sizes))
    table["capacity"] = np.array(sizes, np.int64) * PARTS_OF_ONE
    needed = np.concatenate([options["crew"], options["tool"]])
    uses = np.bincount(needed[needed != NONE], minlength=len(sizes)).clip(max=len(flat.operations))
    uses += np.bincount(reserved["resource"], minlength=len(sizes))
    if Feature.SETUP_CREWS in problem.features:
        uses[: len(problem.crews)] += len(flat.operations)
    # Each stretch of a use can add two steps to the two that an empty profile has.
    room = 2 + 2 * MOST_STRETCHES * uses
    table["first_step"] = np.cumsum(room) - room
    return table, int(room.sum())
