"""Records each run that is placed, and adds up what the plan costs so far."""

from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import inline
from optimizer.compiled.lookups import operations_of
from optimizer.compiled.timing import completion_by
from optimizer.model.resources import PARTS_OF_ONE
from optimizer.search.listing.batches import Run
from optimizer.search.listing.buffers import (
    leave_place,
)
from optimizer.search.listing.fitting import done_at
from optimizer.search.listing.floor import Floor
from optimizer.search.listing.params import ListParams
from optimizer.search.listing.placing import (
    Changeover,
    RunTimes,
)
from optimizer.search.listing.state import Decoding, Listing, Totals
from optimizer.search.order_costs import order_cost, order_smoothing


@inline
def objective_of(floor: Floor, totals: Totals) -> float:
    settings = floor.flat.settings[0]
    maxima = settings.makespan * totals.makespan + settings.max_tardiness * totals.max_tardiness
    return totals.objective + maxima


@inline
def energy_of(floor: Floor, params: ListParams, totals: Totals) -> float:
    violations = params.violation_price * (totals.broken + totals.slip)
    return objective_of(floor, totals) + totals.guidance + violations


@inline
def record_run(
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
