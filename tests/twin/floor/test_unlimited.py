"""A machine with no limit, in the optimizer, the checker and both engines."""

from datetime import datetime

import pytest

from optimizer.model.state import Actual, ShopState
from scenarios.generators import generate
from shoptwin import Builder, InfeasibleError, InputError, check, read_plant, simulate, solve
from tests.plants import disrupted_tables, plan_of, times_of

DAY = 24


def plating():
    """Two orders are turned on Thursday, sent out for three working days, and then polished."""
    builder = Builder(time_unit="hours", start=datetime(2027, 3, 4, 8))
    builder.add_shift("Days", "Mon-Fri", "08:00", "16:00")
    builder.add_machine("Lathe", calendar="Days")
    builder.add_machine("Plater", calendar="Days", count="unlimited")
    builder.add_step("Shaft", "Turn", "Lathe", 1)
    builder.add_step("Shaft", "Plate", "Plater", 24)
    builder.add_step("Shaft", "Polish", "Lathe", 1)
    for order in "AB":
        builder.add_order(order, "Shaft")
    return builder


TUESDAY_AT_11 = 5 * DAY + 3


@pytest.mark.parametrize("method", ["auto", "cp-sat"])
def test_orders_are_out_side_by_side_for_working_days(method):
    result = solve(plating().build(), method=method, iterations=20_000)
    assert result.objective == TUESDAY_AT_11
    assert result.lower_bound >= TUESDAY_AT_11 - 1


@pytest.mark.parametrize("method", ["mip", "lunardi-ts"])
def test_other_methods_refuse_it_by_name(method):
    with pytest.raises(InputError, match="machines with no limit"):
        solve(plating().build(), method=method, iterations=1)


@pytest.mark.parametrize(
    "policy", ["follow", "timetable", "dispatch:fifo", "dispatch:spt,queue=shared", "periodic:5h"]
)
def test_nothing_queues_there_under_any_policy(policy):
    simulation = simulate(plating().build(), policy=policy, engine="simpy", iterations=50)
    assert simulation.measures["makespan"].mean == TUESDAY_AT_11
    assert simulation.events().query("event == 'queued' and machine == 'Plater'").empty
    assert simulation.machines.index.tolist() == ["Lathe"]


@pytest.mark.parametrize("engine", ["simpy", "fast"])
def test_a_breakdown_holds_up_all_that_is_there(engine):
    builder = plating()
    builder.add_event(3, "breakdown", "Plater", 2)
    simulation = simulate(builder.build(), engine=engine, iterations=50)
    assert sorted(simulation.orders["mean_completion"]) == [TUESDAY_AT_11 + 1, TUESDAY_AT_11 + 2]


def test_the_checker_still_holds_it_to_its_calendar():
    builder = Builder()
    builder.add_machine("Yard", count="unlimited")
    builder.add_downtime("Yard", 2, 3)
    builder.add_step("Plank", "Dry", "Yard", 4)
    for order in "AB":
        builder.add_order(order, "Plank")
    plan = plan_of(("A", "Dry", "Yard", 0, 5), ("B", "Dry", "Yard", 1, 5))
    violations = check(builder.build(), plan).violations
    assert [(violation.order, violation.rule) for violation in violations] == [("B", "duration")]


def test_work_that_is_out_keeps_no_other_from_going():
    plant = plating().build()
    work = (
        Actual("A", "Turn", "Lathe", 0, 0, 1),
        Actual("A", "Plate", "Plater", 1, 1, remaining=23),
        Actual("B", "Turn", "Lathe", 1, 1, 2),
    )
    result = solve(plant, state=ShopState(2, work), iterations=50)
    assert times_of(result.plan)["B", "Plate"][1] == 2
    simulation = simulate(plant, result.plan, state=ShopState(2, work))
    assert simulation.measures["makespan"].mean == result.objective == TUESDAY_AT_11


def with_unlimited_machines(tables, seed):
    """Make one or two of a random plant's machines unlimited."""
    machines = tables["machines"]
    chosen = {machines[(seed + step) % len(machines)]["machine"] for step in range(1 + seed % 2)}
    for row in machines:
        if row["machine"] in chosen:
            row["count"] = "unlimited"
            row.pop("initial_family", None)
    for table in ("setups", "failures"):
        tables[table] = [row for row in tables.get(table, []) if row["machine"] not in chosen]
    return read_plant(tables)


@pytest.mark.parametrize("seed", range(25))
def test_auto_meets_the_proved_optimum_and_the_twin_reproduces_it(seed):
    plant = with_unlimited_machines(generate("mixed", 3, seed), seed)
    proved = solve(plant, method="cp-sat", iterations=500_000, threads=1)
    found = solve(plant, iterations=20_000)
    assert proved.status == "optimal"
    assert found.objective == pytest.approx(proved.objective)
    for engine in ("simpy", "fast"):
        simulation = simulate(plant, found.plan, policy="timetable", engine=engine)
        assert simulation.measures["objective"].mean == pytest.approx(found.objective)
    assert times_of(simulation.executed()) == times_of(found.plan)


@pytest.mark.parametrize("seed", range(40))
def test_the_engines_agree_under_disruptions_and_replans_finish(seed):
    plant = with_unlimited_machines(disrupted_tables(seed), seed)
    try:
        plan = solve(plant, iterations=100).plan
    except InfeasibleError:
        pytest.skip("the random pins leave no plan")
    slow, fast = (
        simulate(plant, plan, engine=engine, replications=8) for engine in ("simpy", "fast")
    )
    for name, values in slow.samples.items():
        assert fast.samples[name] == pytest.approx(values), name
    for policy in ("reactive", "dispatch:edd,queue=shared"):
        run = simulate(plant, plan, policy=policy, replications=1, replan_iterations=5)
        assert (run.orders["mean_completion"].notna() | (run.orders["cancelled"] == 1)).all()
