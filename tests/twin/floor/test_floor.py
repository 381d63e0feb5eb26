"""Whole runs of random plants, against physical rules."""

from functools import cache
from typing import NamedTuple

import pytest

from shoptwin import DeadlockError, Plan, Plant, Simulation, read_plant, simulate, solve
from tests.plants import disrupted_tables
from tests.twin.floor import physical_rules as rules
from tests.twin.runs import new_floor
from twin.floor.buffers import Buffer
from twin.floor.crews import CrewPool

POLICIES = (
    "follow",
    "timetable",
    "dispatch:atcs",
    "dispatch:fifo,queue=shared",
    "reactive",
    "hybrid:10,frozen=3,horizon=20,delay=1,change_price=0.5",
)
LOOSE_SEEDS = range(200)
TIGHT_SEEDS = range(200, 320)
REPAIR_HOURS = 3


def tight_tables(seed):
    """Return a plant that strains its crews and buffers, in ways that the event table shows."""
    tables = disrupted_tables(seed, resources=True)
    for crew in tables["crews"]:
        crew["size"] = 2 if seed % 5 == 0 else 1
    for setup in tables["setups"]:
        setup["crew"] = "Setters"
    for failure in tables["failures"]:
        failure.update(crew="Fitters", repair=REPAIR_HOURS)
    tables["events"] = [event for event in tables["events"] if event["event"] != "breakdown"]
    tables["fixed"] = []
    tables["buffers"] = [{"stage": "S2", "capacity": seed // len(POLICIES) % 2}]
    return tables


def plan_without_crews_and_buffers(tables, seed):
    """Return a plan as they were once made. `test_whole_floor` has those that keep all rules."""
    setups = [row | {"crew": None} for row in tables["setups"]]
    plant = read_plant(tables | {"setups": setups, "buffers": []})
    return Plan(row._replace(crew=None) for row in solve(plant, iterations=50, seed=seed).plan)


class RandomRun(NamedTuple):
    plant: Plant
    plan: Plan
    policy: str
    simulation: Simulation | None  # None after a deadlock.


@cache
def random_run(seed):
    tables = tight_tables(seed) if seed in TIGHT_SEEDS else disrupted_tables(seed, resources=True)
    plant = read_plant(tables)
    plan = plan_without_crews_and_buffers(tables, seed)
    # Replans with crews and buffers take long, so only one seed in five may get such a policy.
    policies = POLICIES if seed % 5 == 1 else POLICIES[:-2]
    policy = policies[seed % len(policies)]
    try:
        simulation = simulate(plant, plan, policy=policy, replications=1, iterations=5, seed=seed)
    except DeadlockError:
        simulation = None
    return RandomRun(plant, plan, policy, simulation)


@pytest.mark.parametrize("seed", [*LOOSE_SEEDS, *TIGHT_SEEDS])
def test_every_run_keeps_the_physical_rules(seed):
    run = random_run(seed)
    if run.simulation is None:
        assert_the_deadlock_is_real(run, seed)
        return
    assert_machines_keep_the_rules(run.simulation)
    assert_orders_keep_the_rules(run.simulation)
    assert_crews_and_buffers_suffice(run.simulation, seed)


def test_few_runs_end_in_a_deadlock_and_escape_the_rules():
    seeds = [*LOOSE_SEEDS, *TIGHT_SEEDS]
    deadlocks = sum(random_run(seed).simulation is None for seed in seeds)
    assert deadlocks <= len(seeds) / 10


def assert_machines_keep_the_rules(simulation):
    events = simulation.event_rows()
    for machine in simulation.plant.machines:
        rules.one_thing_at_a_time(machine, events)
        rules.work_only_while_open_and_up(machine, events)
    states = simulation.machines[list(simulation.STATES)].to_numpy()
    assert states.min() >= 0
    assert states.sum(axis=1) == pytest.approx(rules.horizon_of(events))


def assert_orders_keep_the_rules(simulation):
    plant = simulation.plant
    events = simulation.event_rows()
    rules.all_work_is_done_in_sequence(plant, simulation.executed(), events)
    if not any(map(changes_the_work, plant.behaviours.values())):
        rules.work_takes_its_planned_time(plant, simulation.executed(), events)

    cancelled = rules.cancelled_orders(events)
    delays = simulation.delays
    assert (delays["time"] > 0).all()
    explained = delays.groupby("order")["time"].sum()
    completions = simulation.orders["mean_completion"]
    for order in plant.orders:
        if order.name not in cancelled:
            flow_time = completions[order.name] - order.release
            assert explained.get(order.name, 0) == pytest.approx(flow_time)
    if not cancelled:
        # A lag after the last step keeps an order in progress when all work has ended.
        ends = [event.end for event in rules.of_kind(events, "complete")]
        area = simulation.samples["mean_wip"] * max([rules.horizon_of(events), *ends])
        completed = len(ends)
        assert area == pytest.approx(simulation.samples["mean_flow_time"] * completed), (
            "Little's law"
        )


def changes_the_work(behaviour):
    return behaviour.processing or (behaviour.failures and behaviour.failures.restarts)


def assert_crews_and_buffers_suffice(simulation, seed):
    plant = simulation.plant
    events = simulation.event_rows()
    rules.waiting_work_fits_the_buffers(plant, simulation.executed(), events)
    if seed in TIGHT_SEEDS:
        rules.setups_fit_the_crew(plant.crews["setters"], events)
        rules.repairs_fit_the_crew(plant.crews["fitters"], REPAIR_HOURS, events)


def assert_the_deadlock_is_real(run, seed):
    """Under the plan in force nothing moves for weeks, and a buffer that is full is to blame."""
    floor = new_floor(run.plant, run.plan, run.policy, seed)
    with pytest.raises(DeadlockError):
        floor.run()
    started = len(floor.flow.started)
    still_open = floor.flow.open_operations
    floor.watchdog.check = lambda: None
    floor.controller.decide = lambda: None
    floor.run_until(floor.context.now + floor.model.grains(3 * 7 * 24))
    assert len(floor.flow.started) == started
    assert floor.flow.open_operations == still_open > 0

    ((stage, capacity),) = run.plant.buffers.items()
    kept = [machine.operation for machine in floor.machines if machine.blocked_by]
    in_buffer = [
        operation
        for operation in floor.flow.operations
        if run.plant.machines[operation.option.machine].stage == stage
        and operation.waiting
        and has_come_off_a_machine(operation, kept)
    ]
    assert kept
    assert len(in_buffer) >= capacity


def has_come_off_a_machine(operation, kept):
    """A machine that keeps its work for one successor may have placed the others."""
    feeders = [feeder for feeder in operation.feeders if feeder.order is operation.order]
    return any(
        feeder.end is not None and (feeder not in kept or len(feeder.successors) > 1)
        for feeder in feeders
    )


def spoil_buffers(monkeypatch, _):
    sound = Buffer.__init__
    monkeypatch.setattr(Buffer, "__init__", lambda self, stage, size: sound(self, stage, size + 1))


def spoil_crew(monkeypatch, name):
    sound = CrewPool.__init__

    def with_a_member_too_many(self, crew, *others):
        sound(self, crew._replace(size=crew.size + 1) if crew.name == name else crew, *others)

    monkeypatch.setattr(CrewPool, "__init__", with_a_member_too_many)


@pytest.mark.parametrize(
    ("spoil", "name", "complaint"),
    [
        (spoil_buffers, None, "more work than places"),
        (spoil_crew, "Setters", "more setups than setters"),
        (spoil_crew, "Fitters", "more repairs than fitters"),
    ],
)
def test_the_rules_catch_a_twin_with_one_place_or_member_too_many(
    monkeypatch, spoil, name, complaint
):
    def check_all_runs():
        for seed in TIGHT_SEEDS:
            # Spoiled runs must stay out of the cache.
            if simulation := random_run.__wrapped__(seed).simulation:
                assert_crews_and_buffers_suffice(simulation, seed)

    spoil(monkeypatch, name)
    with pytest.raises(AssertionError, match=complaint):
        check_all_runs()
