"""The two engines against each other, and every run against physical rules."""

import itertools

import numpy as np
import pytest

from shoptwin import DeadlockError, InputError, bundled_plant, read_plant, simulate, solve
from tests.plants import disrupted_tables, one_machine

POLICIES = (
    "follow",
    "timetable",
    "dispatch:atcs",
    "dispatch:fifo,queue=shared",
    "reactive",
    "hybrid:10,frozen=3,horizon=20,delay=1,change_price=0.5",
)


@pytest.mark.parametrize("seed", range(200))
def test_replay_equals_simpy_replication_by_replication(seed):
    plant = read_plant(disrupted_tables(seed))
    plan, policy = solve(plant, iterations=200, seed=seed).plan, POLICIES[seed % 2]
    slow, fast = (
        simulate(plant, plan, policy=policy, replications=8, engine=each, seed=seed)
        for each in ("simpy", "fast")
    )
    for name, values in slow.samples.items():
        assert fast.samples[name] == pytest.approx(values, abs=1e-9, rel=0), name
    assert fast.order_rows == slow.order_rows
    for one, other in zip(fast.machine_rows, slow.machine_rows, strict=True):
        assert one == pytest.approx(other, abs=1e-9)


def test_the_engine_is_picked_by_what_the_plant_has():
    builder = one_machine(1)
    assert simulate(builder.build(), iterations=0).engine == "fast"
    builder.add_buffer("M", 1)
    assert simulate(builder.build(), iterations=0).engine == "simpy"
    with pytest.raises(InputError, match="cannot run buffers"):
        simulate(builder.build(), iterations=0, engine="fast")


@pytest.mark.parametrize(
    ("policy", "count"), [("follow", 50), ("dispatch:edd", 6), ("reactive", 3)]
)
def test_results_do_not_depend_on_the_workers(policy, count):
    plant = bundled_plant()
    one, two = (
        simulate(plant, policy=policy, replications=count, workers=each, iterations=100)
        for each in (1, 2)
    )
    assert one.replications.equals(two.replications)


def test_two_policies_meet_the_same_breakdowns():
    plant = bundled_plant()
    kilns = []
    for policy in ("follow", "dispatch:spt"):
        events = simulate(plant, policy=policy, replications=4, iterations=100).events(4)
        kilns.append(
            events.query("event == 'down' and machine.str.startswith('Kiln') and end < 8000")[
                ["machine", "start", "end"]
            ].values.tolist()
        )
    assert kilns[0] == kilns[1] != []


@pytest.mark.parametrize("seed", range(200))
def test_every_run_keeps_the_physical_rules(seed):
    tables = disrupted_tables(seed, resources=True)
    plant = read_plant(tables)
    try:
        simulation = simulate(
            plant, policy=POLICIES[seed % len(POLICIES)], replications=1, iterations=50, seed=seed
        )
    except DeadlockError:
        assert tables["buffers"]
        return
    events = simulation.event_rows()
    work = [
        each for each in events if each.event in ("setup", "processing") and each.end > each.start
    ]
    horizon = max(
        (each.end for each in events if each.event in ("setup", "processing", "starved")), default=0
    )
    for machine in plant.machines:
        own = [each for each in events if each.machine == machine.name]
        held = [
            each for each in own if each.event not in ("down", "queued") and each.end > each.start
        ]
        assert all(one.end <= other.start for one, other in itertools.pairwise(held)), (
            "two things at once"
        )
        windows = machine.calendar.windows(horizon)
        for each in (each for each in work if each.machine == machine.name):
            assert not any(
                down.start < each.end and each.start < down.end
                for down in own
                if down.event == "down"
            ), "work while down"
            assert any(opens <= each.start and each.end <= closes for opens, closes in windows), (
                "work while closed"
            )
        states = simulation.machines.loc[machine.name, list(simulation.STATES)]
        assert states.min() >= 0
        assert states.sum() == pytest.approx(horizon)

    executed = {row[:2]: row for row in simulation.executed()}
    cancelled = {each.order for each in events if each.event == "cancel"}
    exact = not tables["variability"] and all(
        row["on_failure"] == "resume" for row in tables["failures"]
    )
    for operation, feeders in zip(plant.operations, plant.predecessors, strict=True):
        row = executed.get(operation[:2])
        assert row or operation.order in cancelled, "lost work"
        if row:
            assert row.start >= max(operation.release, operation.fixed_start or 0)
            for before in filter(
                None, (executed.get(plant.operations[each][:2]) for each in feeders)
            ):
                assert before.start <= row.start
                assert before.end <= row.end
            worked = sum(
                each.end - each.start
                for each in work
                if (each.event, each.order, each.step) == ("processing", *row[:2])
            )
            assert not exact or worked == pytest.approx(
                operation.option_on(plant.find_machine(row.machine)).time
            )

    causes = simulation.delays.groupby("order")["time"].sum()
    assert (simulation.delays["time"] > 0).all()
    for order in (each for each in plant.orders if each.name not in cancelled):
        assert causes.get(order.name, 0) == pytest.approx(
            simulation.orders.loc[order.name, "mean_completion"] - order.release
        )
    if not cancelled:
        area = simulation.samples["mean_wip"] * horizon
        assert area == pytest.approx(
            simulation.samples["mean_flow_time"]
            * np.sum([each.event == "complete" for each in events])
        ), "Little's law"
