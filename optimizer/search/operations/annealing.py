"""Simulated annealing on operations: the search that can reach every plan."""

from optimizer.compiled.flat_problem import NONE, Shop
from optimizer.compiled.jit import Ints, Record, Records, inline, kernel, records, routine
from optimizer.compiled.random_numbers import below, exponential, uniform
from optimizer.compiled.timing import earliest, setup_start
from optimizer.search.operations import moves
from optimizer.search.operations.costs import appraise, update_outcomes
from optimizer.search.operations.propagation import (
    arrival_and_earliest_end,
    keep_times,
    mark_all_stale,
    restore_times,
    retime_early,
    retime_late,
)
from optimizer.search.operations.state import (
    Schedule,
    Solution,
    link_solution,
    store_solution,
    undo_edits,
)
from optimizer.search.operations.topological_order import (
    keep_sequence,
    mend_sequence,
    restore_sequence,
    sort_by_start,
)

MOVES = ("swap", "shift_run", "shift_order", "swap_orders", "swap_tails", "retarget")
"""A run holds the running total of these moves' shares. The rest are shifts of one operation."""


def blank_run() -> Records:
    """Return the record of one annealer's settings, random state and best value."""
    settings = ("temperature", "softness", "work_price", "work_allowance", "typical_time")
    shares = (*MOVES, "stay_share", "near_share")
    return records(
        1,
        **dict.fromkeys((*settings, *shares, "slip_price", "allowance", "best"), "f8"),
        **dict.fromkeys(("reach", "overreach", "best_slip", "accepted", "most_accepted"), "i8"),
        random="u8",
        tracks_orders="?",
    )


@kernel
def anneal_operations(
    shop: Shop,
    schedule: Schedule,
    runs: Records,
    current: Solution,
    best: Solution,
    moves_left: int,
) -> None:
    """Go on from `current` for a number of moves, and update it, `best` and the run."""
    run, status, count = runs[0], schedule.status[0], len(shop.operations)
    link_solution(shop, schedule, current)
    mark_all_stale(shop, schedule)
    for machine in range(len(shop.machines)):
        schedule.machine_terms[machine].distance = NONE
    objective, energy = _evaluate(shop, schedule, run)
    keep_times(schedule)
    _keep_if_best(schedule, run, objective, best)
    if moves_left:
        # The first sort of a large plan takes far longer than scoring it.
        sort_by_start(schedule)
    unsorted = stored_at = 0
    for move in range(moves_left):
        work = status.work + status.setup
        luck = exponential(run)
        run.allowance = run.work_allowance * luck
        _propose(shop, schedule, run)
        if not status.edits and not status.outcome_entries:
            continue
        if status.work + status.setup - work > run.allowance and not status.slip:
            undo_edits(shop, schedule)
            continue
        if mend_sequence(shop, schedule):
            new_objective, new_energy = _evaluate(shop, schedule, run)
            if new_energy <= energy + run.temperature * luck:
                objective, energy = new_objective, new_energy
                keep_sequence(schedule)
                keep_times(schedule)
                run.accepted += 1
                if run.accepted == run.most_accepted:
                    break
                # Copying a large plan at every small gain would cost more than the moves do.
                is_due = move >= stored_at + count // 256
                if is_due and _keep_if_best(schedule, run, objective, best):
                    stored_at = move
                unsorted += 1
                if unsorted > 4 + count // 16:
                    sort_by_start(schedule)
                    unsorted = 0
                continue
        restore_times(schedule)
        restore_sequence(schedule)
        undo_edits(shop, schedule)
    _keep_if_best(schedule, run, objective, best)
    store_solution(schedule, current)


@inline
def _propose(shop: Shop, schedule: Schedule, run: Record) -> None:
    operation, choice = below(run, len(shop.operations)), uniform(run)
    if choice < run.swap:
        moves.swap(shop, schedule, run, operation)
    elif choice < run.shift_run:
        moves.shift_run(shop, schedule, run, operation)
    elif choice < run.shift_order:
        moves.shift_order(shop, schedule, run, operation)
    elif choice < run.swap_orders:
        moves.swap_orders(shop, schedule, run, operation)
    elif choice < run.swap_tails:
        moves.swap_tails(shop, schedule, run, operation)
    elif choice < run.retarget:
        moves.retarget(shop, schedule, run, operation)
    else:
        moves.shift(shop, schedule, run, operation)


@routine
def _evaluate(shop: Shop, schedule: Schedule, run: Record) -> tuple[float, float]:
    status = schedule.status[0]
    retime_early(shop, schedule, run.tracks_orders)
    if status.waits:
        retime_late(shop, schedule)
    update_outcomes(shop, schedule, run.typical_time)
    objective, energy = appraise(shop, schedule, run.softness)
    energy += run.work_price * (status.work + status.setup) + run.slip_price * status.slip
    return objective, energy


@routine
def _keep_if_best(schedule: Schedule, run: Record, objective: float, best: Solution) -> bool:
    slip = schedule.status[0].slip
    # The margin keeps rounding in the running sums from passing for a gain.
    if slip < run.best_slip or (slip == run.best_slip and objective < run.best * (1 - 1e-11)):
        run.best, run.best_slip = objective, slip
        store_solution(schedule, best)
        return True
    return False


@kernel
def time_schedule(shop: Shop, schedule: Schedule, holds: Ints, setup_starts: Ints) -> None:
    """Give a linked schedule its early times, with no operation starting before its hold."""
    for number in schedule.sequence:
        slot, times = schedule.slots[number], schedule.early[number]
        before, window = schedule.early[slot.previous], schedule.early[slot.previous].window
        arrival, earliest_end = arrival_and_earliest_end(shop, schedule, number)
        hold = max(holds[number], shop.operations[number].fixed_start)
        times.start, times.end, times.ready, times.window = earliest(
            shop,
            window,
            shop.options[slot.option],
            slot.setup,
            before.end,
            arrival,
            hold,
            earliest_end,
        )
        setup_starts[number] = setup_start(
            shop, window, slot.setup, before.end, arrival, times.start
        )
