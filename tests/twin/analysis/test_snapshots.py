"""The floor at one moment."""

import pytest

from shoptwin import Builder, Plan, PlanRow, simulate
from tests.plants import one_machine, plan_of
from tests.twin.runs import run
from twin.analysis.snapshots import MachineNow, snapshot


@pytest.mark.parametrize(
    ("time", "state", "order", "queue"),
    [
        (1, "processing", "O1", ["O2"]),
        (2.5, "down", None, ["O2"]),
        (6, "off shift", None, []),
        (8, "processing", "O2", []),
        (20, "idle", None, []),
    ],
)
def test_a_snapshot_shows_what_a_machine_does_and_what_waits(time, state, order, queue):
    # O1 runs during 0-2 and 3-4, and O2 during 4-5 and 7-10.
    builder = one_machine(3, 4)
    builder.add_event(2, "breakdown", "M", 1)
    builder.add_downtime("M", 5, 7)
    simulation = run(builder, plan_of(("O1", 1, "M", 0, 3), ("O2", 1, "M", 3, 9)))
    machines = snapshot(simulation.plant, simulation.event_rows(), time)
    assert machines == [MachineNow("M", state, order, queue)]


def test_a_batch_shows_all_its_members_and_lots_are_told_apart():
    builder = Builder()
    builder.add_machine("Oven", batch_capacity=2)
    builder.add_step("P", 1, "Oven", 10)
    builder.add_order("A", "P", quantity=3, lot_size=1)
    plant = builder.build()
    starts = {1: 0, 2: 0, 3: 10}
    plan = Plan(PlanRow("A", "1", "Oven", at, at, at + 10, lot=lot) for lot, at in starts.items())
    run = simulate(plant, plan).event_rows()
    assert snapshot(plant, run, 5) == [("Oven", "processing", "A/1, A/2", ["A/3"])]
