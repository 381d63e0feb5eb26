"""Whole runs of random plants, against physical rules."""

import itertools

import numpy as np
import pytest

from shoptwin import (
    DeadlockError,
    read_plant,
    simulate,
)
from tests.plants import disrupted_tables
from tests.twin.runs import (
    POLICIES,
)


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
