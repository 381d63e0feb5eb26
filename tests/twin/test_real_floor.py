"""A new plan from the state of the floor."""

from dataclasses import replace

import pytest

from optimizer.model.state import remaining_problem
from optimizer.plan import PlanRow
from shoptwin import Plan, check, read_plant, replan, simulate, solve
from tests.plants import disrupted_tables, times_of
from tests.twin.actuals import state_from, write_state
from tests.twin.runs import PLAN, floor_at, two_machines
from twin.policies.observation import observe
from twin.real_floor import _moves_of


@pytest.mark.parametrize("seed", range(120))
def test_a_run_cut_and_written_out_gives_the_same_state_and_can_go_on(seed, tmp_path):
    tables = disrupted_tables(seed, resources=seed % 3 == 0)
    plant = replace(read_plant(tables), arrivals=(), buffers={})
    plan = solve(plant, iterations=100).plan
    policy = ("follow", "reactive", "dispatch:spt")[seed % 3]
    # Every other run is cut between two ticks.
    cut = 5 + seed % 30 + seed % 2 / 3
    state = observe(floor_at(plant, plan, policy, cut, seed))
    read = write_state(plant, state, tmp_path)
    # Actuals have no planned start, and a blank crew reads as one that is not known.
    written = [row._replace(crew=row.crew or None, planned_start=None) for row in state.work]
    assert [pytest.approx(row) for row in written] == list(read.work)
    assert (dict(read.down_until), read.cancelled, read.due) == (
        pytest.approx(state.down_until),
        state.cancelled,
        state.due,
    )

    result = replan(
        plant, plan, read, iterations=200, horizon=None if seed % 2 else 10, frozen=seed % 4
    )
    started = {row.key: row for row in state.work if row.start is not None}
    rest = [row for row in result.plan if row.key not in started]
    kept = {row.key: row for row in result.plan}
    for key, row in started.items():
        assert kept[key].machine == row.machine
        assert kept[key].start == pytest.approx(row.start)
    assert all(row.start >= max(state.now, state.down_until.get(row.machine, 0)) for row in rest)
    assert check(remaining_problem(plant, read), Plan(rest)).feasible
    if all(operation.fixed_start is None for operation in plant.operations):
        assert result.objective <= result.measures_without["objective"] + 1e-6
    assert_every_policy_does_the_rest(plant, result.plan, read, rest)


def assert_every_policy_does_the_rest(plant, plan, state, rest):
    for policy in ("follow", "reactive", "dispatch:edd"):
        simulation = simulate(
            plant, plan, policy=policy, state=state, replications=1, iterations=20
        )
        executed = {row.key for row in simulation.executed()}
        cancelled = {event.order for event in simulation.event_rows() if event.event == "cancel"}
        assert all(row.key in executed or row.order in cancelled for row in rest), "lost work"


def test_actuals_that_depart_from_the_plan_are_facts(tmp_path):
    builder = two_machines(breakdown=0)
    state = state_from(
        builder, "O4,1,B,,0,14\nO1,1,A,,2,,,0.5\n", 15, tmp_path, "15,breakdown,B,40\n12,cancel,O5"
    )
    result = replan(builder.build(), PLAN, state, iterations=500)
    assert times_of(result.plan)["O1", "1"] == ("A", 2, 20)
    assert (result.measures_without["makespan"], result.objective) == (65, 50)
    assert {(move.machine, move.order, move.change) for move in result.moves} >= {
        ("B", "O3", "moved out"),
        ("A", "O3", "moved in"),
        ("B", "O5", "cancelled"),
    }
    assert result.orders.loc["O3", "completion_without"] == 65


def test_changes_tell_lots_apart_and_name_another_crew():
    old = PlanRow("A", "cut", "Saw", 0, 0, 4, crew="Days", lot=2)
    new = old._replace(start=1, end=5, crew="Nights")
    moves = [(move.step, move.change) for move in _moves_of(old, new)]
    assert moves == [("cut lot 2", "later"), ("cut lot 2", "other crew")]
