"""Simulated annealing on operations: the search that can reach every plan."""

from typing import Final

from optimizer.compiled.flat_problem import FlatProblem
from optimizer.compiled.jit import inline, kernel, routine
from optimizer.compiled.random_numbers import below, exponential, uniform
from optimizer.compiled.records import Records
from optimizer.compiled.solution import Solution
from optimizer.search.operations import moves
from optimizer.search.operations.costs import evaluate_state, update_outcomes
from optimizer.search.operations.propagation import (
    keep_times,
    mark_all_stale,
    propagate_early,
    propagate_late,
    restore_times,
)
from optimizer.search.operations.state import SearchState, link_solution, store_solution, undo_edits
from optimizer.search.operations.topological_order import (
    keep_sequence,
    repair_topological_order,
    restore_sequence,
    sort_by_start,
)
from optimizer.search.params import SearchParams

MOVES = ("swap", "shift_block", "shift_order", "swap_orders", "swap_tails", "retarget")
"""The moves that have a share in `SearchParams`, in the order in which `propose` draws them."""

SMALLEST_GAIN: Final = 1e-11
"""As a share of the objective. Rounding in the running sums must not pass for a gain."""


@kernel
def anneal_operations(
    flat: FlatProblem,
    state: SearchState,
    params_array: Records[SearchParams],
    current: Solution,
    best: Solution,
    move_count: int,
) -> None:
    """Go on from `current` for a number of moves, and update it and the params.

    `best` gets any plan that beats the params' best. With no moves, this only scores `current`.
    """
    params = params_array[0]
    count = len(flat.operations)
    objective, energy = load(flat, state, params, current)
    _keep_if_best(state, params, objective, best)
    if move_count:
        # The first sort of a large plan takes far longer than scoring it.
        sort_by_start(flat, state)
    accepted_since_sort = 0
    stored_at = 0
    for move in range(move_count):
        # Drawing the threshold first lets a move be dropped on its work, before it is timed.
        threshold = exponential(params)
        params.added_work_cap = params.work_allowance * threshold
        if not propose(flat, state, params):
            continue
        if not repair_topological_order(flat, state):
            reject(flat, state)
            continue
        new_objective, new_energy = evaluate(flat, state, params)
        if not new_energy <= energy + params.temperature * threshold:
            reject(flat, state)
            continue
        accept(state)
        objective = new_objective
        energy = new_energy
        params.accepted += 1
        if params.accepted == params.most_accepted:
            break
        # Copying a large plan at every small gain would cost more than the moves do.
        if move >= stored_at + count // 256 and _keep_if_best(state, params, objective, best):
            stored_at = move
        accepted_since_sort += 1
        if accepted_since_sort > 4 + count // 16:
            sort_by_start(flat, state)
            accepted_since_sort = 0
    _keep_if_best(state, params, objective, best)
    store_solution(state, current)


@inline
def load(
    flat: FlatProblem, state: SearchState, params: SearchParams, solution: Solution
) -> tuple[float, float]:
    """Put a solution into the state and time all of it. Return its objective and its energy."""
    link_solution(flat, state, solution)
    mark_all_stale(flat, state)
    objective, energy = evaluate(flat, state, params)
    keep_times(state)
    return objective, energy


@inline
def propose(flat: FlatProblem, state: SearchState, params: SearchParams) -> bool:
    """Make a random move. Return False, with the state as it was, if it is not worth timing."""
    status = state.status[0]
    work_before = status.work + status.setup
    number = below(params, len(flat.operations))
    choice = uniform(params)
    if choice < params.swap:
        moves.swap(flat, state, params, number)
    elif choice < params.shift_block:
        moves.shift_block(flat, state, params, number)
    elif choice < params.shift_order:
        moves.shift_order(flat, state, params, number)
    elif choice < params.swap_orders:
        moves.swap_orders(flat, state, params, number)
    elif choice < params.swap_tails:
        moves.swap_tails(flat, state, params, number)
    elif choice < params.retarget:
        moves.retarget(flat, state, params, number)
    else:
        moves.shift(flat, state, params, number)
    if not status.edits and not status.outcome_entries:
        return False
    # While a fixed start is missed, any amount of work may be worth mending that.
    if status.work + status.setup - work_before > params.added_work_cap and not status.violation:
        undo_edits(flat, state)
        return False
    return True


@routine
def evaluate(flat: FlatProblem, state: SearchState, params: SearchParams) -> tuple[float, float]:
    """Bring the times and costs up to date. Return the objective and the energy."""
    status = state.status[0]
    propagate_early(flat, state, params.tracks_orders)
    if status.inserts_idle:
        propagate_late(flat, state)
    update_outcomes(flat, state, params.typical_time)
    objective, energy = evaluate_state(flat, state, params.softness)
    work_cost = params.work_price * (status.work + status.setup)
    energy += work_cost + params.violation_price * status.violation
    return objective, energy


@inline
def accept(state: SearchState) -> None:
    """Keep the move that was proposed and evaluated."""
    keep_sequence(state)
    keep_times(state)


@inline
def reject(flat: FlatProblem, state: SearchState) -> None:
    """Undo the move that was proposed, after `repair_topological_order`."""
    restore_times(state)
    restore_sequence(state)
    undo_edits(flat, state)


@routine
def _keep_if_best(
    state: SearchState, params: SearchParams, objective: float, best: Solution
) -> bool:
    violation = state.status[0].violation
    is_lower = objective < params.best * (1 - SMALLEST_GAIN)
    if violation < params.best_violation or (violation == params.best_violation and is_lower):
        params.best = objective
        params.best_violation = violation
        store_solution(state, best)
        return True
    return False
