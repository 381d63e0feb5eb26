"""Random plants with crews, tools, buffers, batches, waits, lots and costs, under every policy."""

from dataclasses import replace
from functools import cache
from random import Random

import pytest

from shoptwin import DeadlockError, Plan, check, generate, read_plant, simulate, solve
from tests.plants import disrupted_tables
from tests.twin.floor import physical_rules, sharing_rules
from tests.twin.runs import floor_at
from twin.floor.buffers import Buffer
from twin.floor.crews import ToolPool
from twin.policies.observation import observe

SEEDS = range(24)
FEW_SEEDS = range(8)
"""For runs that replan, which take much longer."""
SEED_WITH_RIVAL_WAITS = 215
"""The members of a batch have successors that need the same machine."""
RULES = ("dispatch:fifo", "dispatch:atcs,queue=shared", "dispatch:spt", "dispatch:edd,queue=shared")
REPLANNING = (
    "reactive",
    "periodic:7",
    "hybrid:10,frozen=3,horizon=20,delay=1,change_price=0.5",
    "reactive,delay=4",
)


def floor_tables(seed):
    """Return a plant without fixed starts, which a floor with maximum waits may not allow."""
    tables = generate("mixed-floor", 2 + seed % 6, seed)
    tables["fixed"] = [pin for pin in tables["fixed"] if pin["start"] is None]
    return tables


@cache
def planned(seed):
    plant = read_plant(floor_tables(seed))
    return plant, solve(plant, iterations=100, threads=1, seed=seed).plan


@cache
def disturbed(seed):
    """Return the plant with random times, failures, cancellations and new orders."""
    random = Random(seed)
    tables = floor_tables(seed)
    noise = disrupted_tables(seed)
    machines = {row["machine"] for row in tables["machines"] if row.get("count") != "unlimited"}
    targets = machines | {row["order"] for row in tables["orders"]}
    tables["variability"] = noise["variability"]
    tables["failures"] = [row for row in noise["failures"] if row["machine"] in machines]
    tables["events"] = [row for row in noise["events"] if row["target"] in targets]
    cancelled = random.choice(tables["orders"])["order"]
    if random.random() < 0.4:
        tables["events"].append(
            {"time": random.randint(0, 12), "event": "cancel", "target": cancelled}
        )
    for row in tables["failures"]:
        row["crew"] = random.choice([None, *(crew["crew"] for crew in tables.get("crews", ()))])
    if random.random() < 0.5:
        product = random.choice(tables["orders"])["product"]
        tables["arrivals"] = [{"product": product, "time_between": "exponential(12)", "until": 40}]
    return read_plant(tables)


def starts_and_ends(plan):
    return {row.key: (row.machine, row.crew, row.start, row.end) for row in plan}


def faithful_policy(plant):
    return "timetable" if plant.objective.rewards_waiting else "follow"


def assert_the_run_is_sound(simulation):
    run = sharing_rules.Run(simulation)
    for rule in sharing_rules.ALL:
        rule(run)
    physical_rules.all_work_is_done_in_sequence(run.plant, simulation.executed(), run.events)

    states = simulation.machines[list(simulation.STATES)].to_numpy()
    assert states.min() >= 0
    assert states.sum(axis=1) == pytest.approx(physical_rules.horizon_of(run.events))
    delays = simulation.delays
    assert (delays["time"] > 0).all()
    explained = delays.groupby("order")["time"].sum()
    for order, row in zip(run.plant.orders, simulation.order_rows, strict=True):
        if not row["cancelled"]:
            flow_time = row["mean_completion"] - order.release
            assert explained.get(order.name, 0) == pytest.approx(flow_time)


@pytest.mark.parametrize("seed", SEEDS)
def test_with_nothing_random_the_twin_reproduces_the_plan(seed):
    plant, plan = planned(seed)
    simulation = simulate(plant, plan, policy=faithful_policy(plant), engine="simpy")
    assert starts_and_ends(simulation.executed()) == starts_and_ends(plan)
    for name, value in check(plant, plan).measures.items():
        assert simulation.measures[name].mean == pytest.approx(value), name
    assert simulation.measures["waits_exceeded"].mean == 0


@pytest.mark.parametrize("seed", SEEDS)
def test_a_run_resumed_midway_ends_as_planned(seed):
    plant, plan = planned(seed)
    state = observe(floor_at(plant, plan, "timetable", 2 + seed % 15))
    resumed = simulate(plant, plan, policy="timetable", state=state, engine="simpy")
    ends = {row.key: row.end for row in plan if row.end > state.now}
    assert {row.key: row.end for row in resumed.executed()} == ends


@pytest.mark.parametrize("seed", SEEDS)
def test_a_plan_never_deadlocks_and_keeps_the_physical_rules(seed):
    _, plan = planned(seed)
    policy = ("follow", "timetable")[seed % 2]
    assert_the_run_is_sound(
        simulate(disturbed(seed), plan, policy=policy, replications=1, seed=seed)
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_nor_do_orders_that_are_in_no_plan(seed):
    plant, _ = planned(seed)
    kept = plant.with_awaited([plant.orders[0].name])
    part = solve(
        plant.with_orders(order for order in plant.orders if order.name in kept), iterations=0
    )
    assert_the_run_is_sound(simulate(disturbed(seed), Plan(part.plan), replications=1, seed=seed))


@pytest.mark.parametrize("seed", FEW_SEEDS)
def test_nor_do_revised_plans(seed):
    _, plan = planned(seed)
    policy = REPLANNING[seed % len(REPLANNING)]
    assert_the_run_is_sound(
        simulate(disturbed(seed), plan, policy=policy, replications=1, iterations=5, seed=seed)
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_nor_does_a_run_from_a_disturbed_state(seed):
    _, plan = planned(seed)
    plant = replace(disturbed(seed), arrivals=())
    state = observe(floor_at(plant, plan, "follow", 2 + seed % 25, seed))
    policy = "reactive" if seed % 8 == 0 else "follow"
    resumed = simulate(plant, plan, policy=policy, state=state, replications=1, iterations=20)
    run = sharing_rules.Run(resumed)
    for rule in sharing_rules.ALL:
        rule(run)
    physical_rules.all_work_is_done_in_sequence(run.plant, resumed.executed(), run.events)


def dispatched(plant, seed):
    """Return a run under a rule, or None where full buffers end it, which no rule foresees."""
    try:
        return simulate(plant, policy=RULES[seed % len(RULES)], replications=1, seed=seed)
    except DeadlockError:
        assert plant.buffers
        return None


@pytest.mark.parametrize("seed", [*SEEDS, SEED_WITH_RIVAL_WAITS])
def test_with_nothing_random_a_rule_makes_a_valid_plan(seed):
    plant = read_plant(floor_tables(seed))
    if simulation := dispatched(plant, seed):
        verdict = check(plant, simulation.executed())
        broken = [violation.rule for violation in verdict.violations]
        assert broken == ["max_wait"] * int(simulation.measures["waits_exceeded"].mean)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_rule_keeps_the_physical_rules(seed):
    if simulation := dispatched(disturbed(seed), seed):
        assert_the_run_is_sound(simulation)


def test_few_runs_under_a_rule_end_in_a_deadlock():
    assert sum(dispatched(disturbed(seed), seed) is None for seed in SEEDS) <= len(SEEDS) / 5


@pytest.mark.parametrize(
    ("owner", "method", "complaint"),
    [
        (ToolPool, "has_room", "more work than tools"),
        (Buffer, "_has_place_for", "more work than places"),
    ],
)
def test_the_rules_catch_a_twin_that_always_finds_room(monkeypatch, owner, method, complaint):
    def check_all_runs():
        for seed in SEEDS:
            assert_the_run_is_sound(simulate(disturbed(seed), planned(seed)[1], replications=1))

    monkeypatch.setattr(owner, method, lambda *_: True)
    with pytest.raises(AssertionError, match=complaint):
        check_all_runs()
