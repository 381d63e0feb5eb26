"""Each move, with the propagation of its times, the topological order, and their undoing."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from optimizer.budget import Budget
from optimizer.compiled.jit import kernel
from optimizer.compiled.records import zeros
from optimizer.compiled.solution import Solution
from optimizer.model.problem import Stability
from optimizer.search.operations.annealing import MOVES, accept, evaluate, load, propose, reject
from optimizer.search.operations.state import blank_state
from optimizer.search.operations.topological_order import repair_topological_order
from optimizer.search.params import SearchParams
from optimizer.search.sequencing import searcher_holding
from optimizer.search.translation import to_plan
from shoptwin import Plan, check
from tests.plants import mixed_plant

LOAD, MOVE, ACCEPT, REJECT = range(4)
NOTHING, CYCLE, TIMED = range(3)


@kernel
def drive(flat, state, params_array, solution, action):
    """Take one of the annealer's steps. Return what came of it, and the objective."""
    params = params_array[0]
    if action == LOAD:
        return TIMED, load(flat, state, params, solution)[0]
    if action == ACCEPT:
        accept(state)
    elif action == REJECT:
        reject(flat, state)
    elif propose(flat, state, params):
        if not repair_topological_order(flat, state):
            return CYCLE, 0.0
        return TIMED, evaluate(flat, state, params)[0]
    return NOTHING, 0.0


def params_for(move, seed):
    """Return params that draw this move alone, and never drop it for its work."""
    params_array = zeros(SearchParams)
    params = params_array[0]
    params.random = seed
    params.typical_time = params.softness = 8
    params.added_work_cap = np.inf
    params.tracks_orders = True
    params.reach = 9
    params.overreach = 2
    params.near_share = 0.3
    if move != "shift":
        params_array[move] = 1
    return params_array


def solution_in(state):
    options = state.slots["option"][: len(state.sequence)]
    return Solution(state.sequence.copy(), options.copy(), state.outcomes["target"].copy())


def plan_and_times(state):
    """Return all of the state that has a meaning, as plain lists."""
    count = len(state.sequence)
    status = state.status[0]
    parts = [
        state.sequence,
        state.slots[["option", "previous", "next", "position", "setup"]],
        state.early[["start", "end", "ready"]][:count],
        state.outcomes[["completion", "target"]],
    ]
    if status.inserts_idle:
        parts.append(state.late[["begin", "needed", "start", "end"]][:count])
    totals = [status.work, status.setup, status.violation, status.changes]
    return [*(part.tolist() for part in parts), totals]


def sequences_and_targets(state):
    return state.slots[["option", "previous"]].tolist(), state.outcomes["target"].tolist()


def has_cycle(plant, state):
    """Strip off operations that wait for nothing, until none is left or none can go."""
    left = set(range(len(plant.operations)))
    previous = state.slots["previous"].tolist()
    while free := {n for n in left if not left & {previous[n], *plant.predecessors[n]}}:
        left -= free
    return bool(left)


def assert_is_a_topological_order(plant, state):
    position = state.slots["position"]
    assert position[state.sequence].tolist() == list(range(len(plant.operations)))
    for number, feeders in enumerate(plant.predecessors):
        earlier = [*feeders, state.slots[number].previous]
        assert position[earlier].max() < position[number]


def with_price_on_change(plant):
    promised = {operation.key: (operation.options[0].machine, 9) for operation in plant.operations}
    return replace(plant, stability=Stability(0.5, 4, promised))


@pytest.mark.parametrize("move", ["shift", *MOVES])
def test_a_move_gives_the_times_of_a_full_timing_and_is_undone_exactly(move):
    seen = Counter()
    for seed in range(16):
        plant = mixed_plant(seed, orders=7)
        if move == "retarget" or seed % 4 == 0:
            plant = plant.with_objective("total_earliness + total_tardiness + total_time_in_shop")
        if seed % 3 == 0:
            plant = with_price_on_change(plant)
        searcher = searcher_holding(plant, Plan(), Budget(iterations=0), reach=30)
        flat = searcher.flat
        state = blank_state(flat)
        fresh = blank_state(flat)
        params = params_for(move, seed)
        drive(flat, state, params, searcher.best, LOAD)
        for attempt in range(60):
            before = plan_and_times(state)
            plan_before = sequences_and_targets(state)
            outcome, objective = drive(flat, state, params, searcher.best, MOVE)
            seen[outcome] += 1
            if outcome != NOTHING:
                assert has_cycle(plant, state) == (outcome == CYCLE)
            if outcome == TIMED:
                seen["changed"] += sequences_and_targets(state) != plan_before
                assert_is_a_topological_order(plant, state)
                _, full_objective = drive(flat, fresh, params, solution_in(state), LOAD)
                assert plan_and_times(state) == plan_and_times(fresh)
                assert objective == pytest.approx(full_objective)
                if attempt % 2:
                    drive(flat, state, params, searcher.best, ACCEPT)
                    continue
            if outcome != NOTHING:
                drive(flat, state, params, searcher.best, REJECT)
            assert plan_and_times(state) == before
        verdict = check(plant, to_plan(plant, searcher, solution_in(state)))
        assert {violation.rule for violation in verdict.violations} <= {"fixed"}
    # A move that silently did nothing would pass everything above.
    assert seen["changed"] > 100
