"""Places a listing's operations in turn, and takes placements back.

Machines are only appended to, so setups stay right, while gaps in crews and tools are filled. Any
list will do. Where an operation's feeder is missing, or its machine is blocked, the decoder brings
forward what is needed. Where a maximum wait is exceeded, it holds the feeder back and goes over
that part again. What it cannot mend counts as `broken`.
"""

from typing import Final

from optimizer.compiled.flat_problem import NO_LIMIT, NONE
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.lookups import operations_of, predecessor_links, successor_links
from optimizer.compiled.records import Records
from optimizer.compiled.timing import completion_by
from optimizer.model.clock import FOREVER
from optimizer.model.resources import PARTS_OF_ONE
from optimizer.search.listing.batches import Run, gather_run, unplaced_feeder
from optimizer.search.listing.buffers import (
    clear_places,
    leave_place,
    unblock,
    undo_place_changes,
    who_makes_room,
)
from optimizer.search.listing.campaigns import call_up
from optimizer.search.listing.fitting import Work, book_crew, done_at, start_to_end_at
from optimizer.search.listing.floor import Floor
from optimizer.search.listing.params import ListParams
from optimizer.search.listing.placing import (
    Changeover,
    RunTimes,
    changeover,
    place_run,
    soonest_option,
)
from optimizer.search.listing.profiles import clear_profiles, undo_bookings
from optimizer.search.listing.reordering import shift, touch
from optimizer.search.listing.state import Decoding, Listing, Totals
from optimizer.search.order_costs import order_cost, order_smoothing

_MOST_TRIES: Final = 10
"""How often in a row feeders are held back for one operation. More means a circle of waits."""
_REWINDS_PER_OPERATION: Final = 30
"""Limits all such tries of one decoding together, since each may undo another's success."""
_GRACE: Final = 30
"""How many positions a change gets to pay off, before it can be dropped for being behind."""


@routine
def clear(floor: Floor, state: Decoding) -> None:
    """Take everything off the floor, except for what cannot be moved."""
    flat = floor.flat
    for index in range(len(flat.machines)):
        machine = state.machines[index]
        machine.free = flat.machines[index].available_from
        machine.setup_class = NONE
        machine.run_first = NONE
    for number in range(len(flat.operations)):
        state.times[number].position = NONE
    for order in range(len(flat.orders)):
        state.unplaced[order] = len(operations_of(flat, order))
    clear_places(floor, state)
    clear_profiles(floor, state)
    for index in range(len(floor.reserved)):
        held = floor.reserved[index]
        work = Work(0, NO_LIMIT, held.calendar, held.resource, held.amount)
        book_crew(floor, state, work, held.start, held.end)
    state.progress[0].position = 0
    state.totals[0].bookings = state.progress[0].bookings
    state.totals[0].makespan = flat.settings[0].earliest_makespan


@inline
def objective_of(floor: Floor, totals: Totals) -> float:
    settings = floor.flat.settings[0]
    maxima = settings.makespan * totals.makespan + settings.max_tardiness * totals.max_tardiness
    return totals.objective + maxima


@inline
def energy_of(floor: Floor, params: ListParams, totals: Totals) -> float:
    violations = params.violation_price * (totals.broken + totals.slip)
    return objective_of(floor, totals) + totals.guidance + violations


@routine
def decode(
    floor: Floor,
    state: Decoding,
    listing: Listing,
    params: ListParams,
    end: int,
    rival: Records[Totals],
    allowance: float,
) -> bool:
    """Place operations from the state's position until `end`. Return False if it gave up.

    Args:
        floor: The problem.
        state: What is placed. No maximum wait may reach from there to the rest of the list.
        listing: The listing, which is mended on the way.
        params: The prices.
        end: The position to reach.
        rival: The totals of the listing to beat, by position.
        allowance: It gives up once it seems to end more than this above the rival's energy.
    """
    progress = state.progress[0]
    base = progress.position
    rewinds_left = 0
    if floor.facts[0].has_waits:
        rewinds_left = _REWINDS_PER_OPERATION * (end - base)
        for position in range(base, len(listing.sequence)):
            state.times[listing.sequence[position]].held_until = 0
            state.times[listing.sequence[position]].tries = 0
    limit = energy_of(floor, params, rival[len(listing.sequence)]) + allowance
    progress.turn += 1
    while progress.position < end:
        first = progress.position
        if not _place_next(floor, state, listing, params):
            continue
        totals = state.totals[progress.position]
        if floor.facts[0].has_waits:
            earliest = base if rewinds_left else first
            target = _enforce_waits(floor, state, listing, first, earliest)
            if target != NONE:
                rewinds_left -= 1
                rewind(floor, state, listing, target)
        if progress.position <= first:
            continue
        energy = energy_of(floor, params, totals)
        behind = energy - energy_of(floor, params, rival[progress.position])
        has_had_time = progress.position > progress.touched + _GRACE
        if energy > limit or (has_had_time and behind > allowance + params.patience):
            return False
    return True


@inline
def rewind(floor: Floor, state: Decoding, listing: Listing, position: int) -> None:
    """Take back all placements from a position on, at which a run begins."""
    progress = state.progress[0]
    for later in range(progress.position - 1, position - 1, -1):
        number = listing.sequence[later]
        machine = floor.flat.options[listing.choices[number].option].machine
        state.machines[machine] = state.earlier_machines[later]
        state.times[number].position = NONE
        state.unplaced[floor.flat.operations[number].order] += 1
    undo_bookings(state, state.totals[position].bookings)
    undo_place_changes(state, state.totals[position].place_changes)
    progress.position = position


@inline
def _place_next(floor: Floor, state: Decoding, listing: Listing, params: ListParams) -> bool:
    """Place the run at the front of the list, or return False and bring other work before it."""
    progress = state.progress[0]
    first = progress.position
    number = listing.sequence[first]
    state.times[number].turn = progress.turn
    feeder = unplaced_feeder(floor, state, number)
    if feeder != NONE:
        position = first
        while listing.sequence[position] != feeder:
            position += 1
        shift(progress, listing.sequence, position, first)
        return False

    leader = listing.choices[number]
    if leader.option == NONE:
        leader.option = soonest_option(floor, state, number, params.choosing_price)
        touch(progress, first)
    if leader.looks_ahead:
        call_up(floor, state, listing, params)
    machine = floor.flat.options[leader.option].machine
    run = gather_run(floor, state, listing)
    setup = changeover(floor, state, leader.option)
    if state.machines[machine].setup_class == NONE:
        for position in range(first, run.end_position):
            if listing.sequence[position] == floor.machines[machine].prepared_for:
                setup = Changeover(0, False, NONE, 0)

    free = state.machines[machine].free
    stuck = NONE
    if floor.facts[0].has_buffers and not floor.flat.options[leader.option].unlimited:
        if setup.needs_order or not setup.time:
            free = max(free, run.arrival)
        free, stuck = unblock(floor, state, listing, machine, run.end_position, free)
        helper = NONE if stuck == NONE else who_makes_room(floor, state, listing, stuck)
        if helper != NONE:
            undo_place_changes(state, state.totals[first].place_changes)
            shift(progress, listing.sequence, helper, first)
            return False
    times = place_run(floor, state, leader, run, setup, free)
    _record_run(floor, state, listing, params, run, setup, times)
    if stuck != NONE or times.end >= FOREVER:
        state.totals[run.end_position].broken += params.typical_time + run.time
    return True


@inline
def _record_run(
    floor: Floor,
    state: Decoding,
    listing: Listing,
    params: ListParams,
    run: Run,
    setup: Changeover,
    times: RunTimes,
) -> None:
    """Put a run's members and its machine into the state, and add up what it costs."""
    progress = state.progress[0]
    settings = floor.flat.settings[0]
    first = progress.position
    leading = floor.flat.options[listing.choices[listing.sequence[first]].option]
    state.totals[run.end_position] = state.totals[first]
    totals = state.totals[run.end_position]
    for position in range(first, run.end_position):
        number = listing.sequence[position]
        option = listing.choices[number].option
        own = floor.flat.options[option]
        placed = state.times[number]
        placed.position = first
        placed.setup_start = times.setup_start
        placed.start = times.start
        placed.taken_on = times.setup_start if setup.needs_order else times.start
        placed.end = times.end
        handover = times.end
        if own.handover < own.time:
            calendar = floor.options[option].calendar
            handover = done_at(floor, state, calendar, times.start, own.handover)
        placed.ready = handover + own.lag
        leave_place(state, number)
        state.earlier_machines[position] = state.machines[leading.machine]
        _add_operation(floor, state, params, totals, number, leading.machine)
    if not leading.unlimited:
        machine = state.machines[leading.machine]
        machine.free = times.end
        machine.setup_class = leading.setup_class
        machine.run_first = first
        machine.run_end = run.end_position
    cost = floor.machines[leading.machine].cost_rate * run.time + setup.cost / PARTS_OF_ONE
    totals.objective += settings.total_setup * setup.time + settings.total_cost * cost
    totals.guidance += params.work_price * (run.time + setup.time)
    totals.bookings = progress.bookings
    totals.place_changes = progress.place_changes
    for position in range(first + 1, run.end_position):
        state.totals[position] = totals
    progress.placements += run.end_position - first
    progress.position = run.end_position
    progress.turn += 1


@inline
def _add_operation(
    floor: Floor, state: Decoding, params: ListParams, totals: Totals, number: int, machine: int
) -> None:
    """Add what a placed operation costs, and its order if that is now complete."""
    flat = floor.flat
    settings = flat.settings[0]
    operation = flat.operations[number]
    start = state.times[number].start
    if operation.fixed_start != NONE:
        totals.slip += start - operation.fixed_start
    totals.slip += max(0, start - floor.operations[number].latest_start)
    if operation.promised_machine != NONE:
        if machine != operation.promised_machine:
            totals.objective += settings.change_price
        if abs(start - operation.promised_start) > settings.shift_tolerance:
            totals.objective += settings.change_price
    state.unplaced[operation.order] -= 1
    if state.unplaced[operation.order]:
        return
    order = flat.orders[operation.order]
    completion = completion_by(flat, state.times, operation.order)
    first_start = order.started
    if settings.total_time_in_shop:
        for member in operations_of(flat, operation.order):
            first_start = min(first_start, state.times[member].start)
    totals.objective += order_cost(settings, order, first_start, completion)
    totals.guidance += order_smoothing(settings, order, completion, params.typical_time)
    totals.guidance += params.completion_price * completion
    totals.makespan = max(totals.makespan, completion)
    if order.has_due:
        totals.max_tardiness = max(totals.max_tardiness, completion - order.due)


@inline
def _enforce_waits(
    floor: Floor, state: Decoding, listing: Listing, first: int, earliest: int
) -> int:
    """Hold back the feeders that waited too long for the run just placed at `first`.

    Return the position to go back to, or NONE. A wait that cannot be mended by going back at most
    to `earliest` counts as broken.
    """
    flat = floor.flat
    end = state.progress[0].position
    totals = state.totals[end]
    target = NONE
    for position in range(first, end):
        number = listing.sequence[position]
        own = state.times[number]
        operation = flat.operations[number]
        if floor.options[listing.choices[number].option].max_wait != NONE:
            totals.open_waits += len(successor_links(flat, number))
        if operation.opens_order:
            continue
        is_kept = True
        for link in predecessor_links(flat, number):
            feeder = state.times[flat.links[link]]
            option = listing.choices[flat.links[link]].option
            max_wait = floor.options[option].max_wait
            if max_wait == NONE:
                continue
            totals.open_waits -= 1
            excess = own.start - feeder.end - max_wait
            if excess <= 0:
                continue
            is_kept = False
            if feeder.position < earliest or own.tries >= _MOST_TRIES or own.start >= FOREVER:
                totals.broken += min(excess, _MOST_TRIES * flat.options[option].time + 1)
                continue
            feeder.held_until = _held_until(floor, state, listing, flat.links[link], excess)
            target = feeder.position if target == NONE else min(target, feeder.position)
        own.tries = 0 if is_kept else own.tries + 1
    return target


@inline
def _held_until(floor: Floor, state: Decoding, listing: Listing, number: int, delay: int) -> int:
    """Return the earliest start from which a placed operation's run ends so much later."""
    placed = state.times[number]
    time = 0
    position = placed.position
    while position < state.progress[0].position:
        member = listing.sequence[position]
        if state.times[member].position != placed.position:
            break
        time = max(time, floor.flat.options[listing.choices[member].option].time)
        position += 1
    calendar = floor.options[listing.choices[number].option].calendar
    work = Work(time, NO_LIMIT, calendar, NONE, 0)
    return max(placed.held_until, start_to_end_at(floor, state, work, placed.end + delay))
