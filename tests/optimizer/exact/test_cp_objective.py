from dataclasses import replace

from shoptwin import Builder
from tests.optimizer.exact.oracle import raw_bound


def test_begun_work_that_ends_between_ticks_does_not_inflate_the_bound():
    """The rest of the order is fixed at 0, so it is complete at 9.5, and 10.5 early."""
    builder = Builder(objective="total_earliness", resolution=1)
    builder.add_machine("M")
    builder.add_step("P", 1, "M", 1)
    builder.add_order("O", "P", due=20)
    builder.add_fixed("O", 1, "M", 0)
    plant = builder.build()
    begun = replace(plant.orders[0], started=0, earliest_completion=9.5)
    assert raw_bound(plant.with_orders([begun]), "cp-sat", iterations=100_000) == 10.5
