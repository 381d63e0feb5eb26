"""The compiled replay against the SimPy engine."""

import pytest

from shoptwin import read_plant, simulate, solve
from tests.plants import disrupted_tables


@pytest.mark.parametrize("seed", range(200))
def test_replay_equals_simpy_replication_by_replication(seed):
    plant = read_plant(disrupted_tables(seed))
    plan = solve(plant, iterations=200, seed=seed).plan
    policy = "timetable" if seed % 2 else "follow"
    slow, fast = (
        simulate(plant, plan, policy=policy, replications=8, engine=engine, seed=seed)
        for engine in ("simpy", "fast")
    )
    for name, values in slow.samples.items():
        assert fast.samples[name] == pytest.approx(values, abs=1e-9, rel=0), name
    assert fast.order_rows == slow.order_rows
    for one, other in zip(fast.machine_rows, slow.machine_rows, strict=True):
        assert one == pytest.approx(other, abs=1e-9)
