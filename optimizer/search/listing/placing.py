"""The times of one run: its setup and its processing, with their crews and their tool."""

from typing import NamedTuple

from optimizer.compiled.flat_problem import NO_LIMIT, NONE, SetupClassEntry
from optimizer.compiled.jit import inline
from optimizer.compiled.lookups import options_of
from optimizer.compiled.records import Ints, Records
from optimizer.compiled.timing import (
    arrival_and_earliest_end,
    needs_order,
    setup_before,
    setup_time,
)
from optimizer.model.resources import PARTS_OF_ONE
from optimizer.search.listing.batches import Run
from optimizer.search.listing.fitting import (
    Work,
    book_crew,
    earliest_fit,
    latest_fit,
    open_since,
    start_to_end_at,
)
from optimizer.search.listing.floor import Floor
from optimizer.search.listing.profiles import book, first_full_step, room_after
from optimizer.search.listing.state import Choice, Decoding


class Changeover(NamedTuple):
    """The setup before a run."""

    time: int
    needs_order: bool
    crew: int  # NONE if it needs none.
    cost: int


class RunTimes(NamedTuple):
    setup_start: int
    start: int
    end: int


@inline
def changeover(floor: Floor, state: Decoding, option: int) -> Changeover:
    """Return the setup for an option, after the last run on its machine."""
    facts = floor.facts[0]
    own = floor.flat.options[option]
    previous = state.machines[own.machine].setup_class
    packed = setup_before(floor.flat, previous, own)
    crew = NONE
    cost = 0
    if previous == NONE:
        crew = floor.options[option].first_setup_crew
        cost = floor.options[option].first_setup_cost
    elif facts.has_setup_crews or facts.has_setup_costs:
        for attribute in range(floor.flat.settings[0].attributes):
            old = previous + attribute
            new = own.setup_class + attribute
            if crew == NONE and facts.has_setup_crews:
                crew = _look_up(floor.crew_classes, floor.setup_crews, old, new) - 1
            if facts.has_setup_costs:
                cost += _look_up(floor.cost_classes, floor.setup_costs, old, new)
    return Changeover(setup_time(packed), needs_order(packed), crew, cost)


@inline
def _look_up(classes: Records[SetupClassEntry], table: Ints, old: int, new: int) -> int:
    if classes[old].value == classes[new].value:
        return classes[new].same
    return int(table[classes[old].row + classes[new].column])


@inline
def place_run(
    floor: Floor, state: Decoding, leader: Choice, run: Run, setup: Changeover, free: int
) -> RunTimes:
    """Find a run's earliest times on a machine that is free from then, and book what it needs."""
    needs = floor.options[leader.option]
    machine = floor.machines[floor.flat.options[leader.option].machine]
    setups_pause = floor.flat.settings[0].setups_pause
    setting = Work(
        time=setup.time,
        longest=NO_LIMIT if setups_pause else setup.time,
        calendar=floor.joint_calendars[machine.first_calendar + 1 + setup.crew],
        crew=setup.crew if setup.time else NONE,
        crew_size=PARTS_OF_ONE,
    )
    longest = run.max_time if run.pauses else run.time
    processing = Work(run.time, longest, needs.calendar, needs.crew, needs.crew_size)
    not_before = max(run.arrival, run.not_before)
    if run.earliest_end > not_before:
        not_before = max(not_before, start_to_end_at(floor, state, processing, run.earliest_end))
    is_late = leader.flips_setup != (needs.tool != NONE)
    begin = max(free, leader.setup_hold, run.arrival if setup.needs_order else 0)
    while True:
        setup_start = begin
        setup_end = begin
        if setup.time:
            setup_start, setup_end = earliest_fit(floor, state, setting, begin)
        start, end = earliest_fit(floor, state, processing, max(setup_end, not_before))
        if not setup.time:
            setup_start = start
        elif not setups_pause:
            own_hours = floor.joint_calendars[machine.first_calendar]
            opened = open_since(floor, state, own_hours, start)
            if setup_start < opened:
                begin = opened
                continue
        if setup.time and is_late:
            earliest = (setup_start, setup_end)
            setup_start, setup_end = latest_fit(floor, state, setting, earliest, start)
        if needs.tool == NONE or setup_start == end:
            break
        full = first_full_step(floor, state, needs.tool, PARTS_OF_ONE, setup_start, end)
        if full == NONE:
            book(state, needs.tool, PARTS_OF_ONE, setup_start, end)
            break
        begin = room_after(floor, state, needs.tool, PARTS_OF_ONE, full)
    book_crew(floor, state, setting, setup_start, setup_end)
    book_crew(floor, state, processing, start, end)
    return RunTimes(setup_start, start, end)


@inline
def soonest_option(floor: Floor, state: Decoding, number: int, work_price: float) -> int:
    """Return the option that should end soonest, where a tick of work counts as so much delay.

    It is an estimate, which leaves out tools, buffers and the setups' crews.
    """
    flat = floor.flat
    arrival, _ = arrival_and_earliest_end(flat, state.times, number)
    best = NONE
    lowest = 0.0
    for option in options_of(flat, number):
        own = flat.options[option]
        needs = floor.options[option]
        machine = state.machines[own.machine]
        setup = setup_time(setup_before(flat, machine.setup_class, own))
        start = max(arrival, machine.free + setup)
        surcharge = own.lag + work_price * (own.time + setup)
        if best != NONE and start + own.time + surcharge >= lowest:
            continue
        longest = needs.max_time if needs.pauses else own.time
        processing = Work(own.time, longest, needs.calendar, needs.crew, needs.crew_size)
        _, end = earliest_fit(floor, state, processing, start)
        if best == NONE or end + surcharge < lowest:
            best = option
            lowest = end + surcharge
    return best
