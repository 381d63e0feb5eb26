"""Runs that come to a standstill."""

import pytest

from shoptwin import Builder, DeadlockError
from tests.plants import plan_of
from tests.twin.runs import run


@pytest.mark.parametrize("policy", ["follow", "dispatch:fifo", "periodic:50"])
@pytest.mark.parametrize("failing", [False, True])
def test_a_deadlock_names_its_machines_and_orders(policy, failing):
    builder = Builder()
    for here, there in ("AB", "BA"):
        builder.add_machine(here)
        builder.add_buffer(here, 0)
        builder.add_step(here, 1, here, 2)
        builder.add_step(here, 2, there, 2)
        builder.add_order(f"Order {here}", here)
    if failing:
        builder.add_failure("*", "exponential(3)", 1, clock="calendar")
    # The plan has the two machines swap their work.
    plan = plan_of(
        ("Order A", 1, "A", 0, 2),
        ("Order B", 1, "B", 0, 2),
        ("Order A", 2, "B", 2, 4),
        ("Order B", 2, "A", 2, 4),
    )
    with pytest.raises(
        DeadlockError, match=r"(?s)A holds order Order A step 1.*B holds order Order B step 1"
    ):
        run(builder, plan, policy=policy)
