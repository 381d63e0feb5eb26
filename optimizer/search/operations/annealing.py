"""Simulated annealing on operations: the search that can reach every plan."""

from optimizer.compiled.flat_problem import NONE, FlatProblem
from optimizer.compiled.jit import Record, Records, inline, kernel, records, routine
from optimizer.compiled.random_numbers import below, exponential, uniform
from optimizer.compiled.records import Ints
from optimizer.compiled.solution import Solution
from optimizer.compiled.timing import earliest, setup_start
from optimizer.search.operations import moves
from optimizer.search.operations.costs import evaluate_state, update_outcomes
from optimizer.search.operations.propagation import (
    arrival_and_earliest_end,
    keep_times,
    mark_all_stale,
    restore_times,
    retime_early,
    retime_late,
)
from optimizer.search.operations.state import SearchState, link_solution, store_solution, undo_edits
from optimizer.search.operations.topological_order import (
    keep_sequence,
    repair_topological_order,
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
        **dict.fromkeys((*settings, *shares, "violation_price", "allowance", "best"), "f8"),
        **dict.fromkeys(
            ("reach", "overreach", "best_violation", "accepted", "most_accepted"), "i8"
        ),
        random="u8",
        tracks_orders="?",
    )


@kernel
def anneal_operations(
    flat: FlatProblem,
    state: SearchState,
    runs: Records,
    current: Solution,
    best: Solution,
    moves_left: int,
) -> None:
    """Go on from `current` for a number of moves, and update it, `best` and the run."""
    run, status, count = runs[0], state.status[0], len(flat.operations)
    link_solution(flat, state, current)
    mark_all_stale(flat, state)
    for machine in range(len(flat.machines)):
        state.machine_terms[machine].distance = NONE
    objective, energy = _evaluate(flat, state, run)
    keep_times(state)
    _keep_if_best(state, run, objective, best)
    if moves_left:
        # The first sort of a large plan takes far longer than scoring it.
        sort_by_start(state)
    unsorted = stored_at = 0
    for move in range(moves_left):
        work = status.work + status.setup
        luck = exponential(run)
        run.allowance = run.work_allowance * luck
        _propose(flat, state, run)
        if not status.edits and not status.outcome_entries:
            continue
        if status.work + status.setup - work > run.allowance and not status.violation:
            undo_edits(flat, state)
            continue
        if repair_topological_order(flat, state):
            new_objective, new_energy = _evaluate(flat, state, run)
            if new_energy <= energy + run.temperature * luck:
                objective, energy = new_objective, new_energy
                keep_sequence(state)
                keep_times(state)
                run.accepted += 1
                if run.accepted == run.most_accepted:
                    break
                # Copying a large plan at every small gain would cost more than the moves do.
                is_due = move >= stored_at + count // 256
                if is_due and _keep_if_best(state, run, objective, best):
                    stored_at = move
                unsorted += 1
                if unsorted > 4 + count // 16:
                    sort_by_start(state)
                    unsorted = 0
                continue
        restore_times(state)
        restore_sequence(state)
        undo_edits(flat, state)
    _keep_if_best(state, run, objective, best)
    store_solution(state, current)


@inline
def _propose(flat: FlatProblem, state: SearchState, run: Record) -> None:
    operation, choice = below(run, len(flat.operations)), uniform(run)
    if choice < run.swap:
        moves.swap(flat, state, run, operation)
    elif choice < run.shift_run:
        moves.shift_run(flat, state, run, operation)
    elif choice < run.shift_order:
        moves.shift_order(flat, state, run, operation)
    elif choice < run.swap_orders:
        moves.swap_orders(flat, state, run, operation)
    elif choice < run.swap_tails:
        moves.swap_tails(flat, state, run, operation)
    elif choice < run.retarget:
        moves.retarget(flat, state, run, operation)
    else:
        moves.shift(flat, state, run, operation)


@routine
def _evaluate(flat: FlatProblem, state: SearchState, run: Record) -> tuple[float, float]:
    status = state.status[0]
    retime_early(flat, state, run.tracks_orders)
    if status.waits:
        retime_late(flat, state)
    update_outcomes(flat, state, run.typical_time)
    objective, energy = evaluate_state(flat, state, run.softness)
    energy += run.work_price * (status.work + status.setup) + run.violation_price * status.violation
    return objective, energy


@routine
def _keep_if_best(state: SearchState, run: Record, objective: float, best: Solution) -> bool:
    violation = state.status[0].violation
    # The margin keeps rounding in the running sums from passing for a gain.
    if violation < run.best_violation or (
        violation == run.best_violation and objective < run.best * (1 - 1e-11)
    ):
        run.best, run.best_violation = objective, violation
        store_solution(state, best)
        return True
    return False


@kernel
def time_schedule(flat: FlatProblem, state: SearchState, holds: Ints, setup_starts: Ints) -> None:
    """Give a linked schedule its early times, with no operation starting before its hold."""
    for number in state.sequence:
        slot, times = state.slots[number], state.early[number]
        before, window = state.early[slot.previous], state.early[slot.previous].window
        arrival, earliest_end = arrival_and_earliest_end(flat, state, number)
        hold = max(holds[number], flat.operations[number].fixed_start)
        times.start, times.end, times.ready, times.window = earliest(
            flat,
            window,
            flat.options[slot.option],
            slot.setup,
            before.end,
            arrival,
            hold,
            earliest_end,
        )
        setup_starts[number] = setup_start(
            flat, window, slot.setup, before.end, arrival, times.start
        )
