"""A proof that there is no plan names the rules and the orders."""

import pytest

from shoptwin import InfeasibleError
from tests.optimizer.exact.oracle import unaided
from tests.plants import line, one_machine


def test_it_names_the_orders_that_clash_and_only_their_rules():
    builder = line([1, 1], [1, 4])
    builder.add_tool("die", 1)
    builder.add_step("glued", 1, "M1", 2, max_wait=1)
    builder.add_step("glued", 2, "M2", 2)
    builder.add_step("pressed", 1, "M1", 2, tool="die")
    builder.add_order("glued", "glued")
    builder.add_order("pressed", "pressed")
    builder.add_fixed("glued", 1, "M1", 10)
    builder.add_fixed("O2", 2, "M2", 11)
    with pytest.raises(InfeasibleError) as error:
        unaided(builder.build())
    assert str(error.value) == (
        "no plan keeps every fixed start and every maximum wait within the working hours. This is "
        "proved. Orders O2 and glued have none even with the plant to themselves."
    )


def test_it_names_an_order_that_has_no_plan_by_itself():
    builder = one_machine(1, calendar="Mondays", time_unit="hours")
    builder.add_shift("Mondays", "Mon", "08:00", "12:00")
    builder.add_step("cast", 1, "M", 3, max_wait=0)
    builder.add_step("cast", 2, "M", 4, pauses=False)
    builder.add_order("casting", "cast")
    with pytest.raises(
        InfeasibleError, match=r"may not pause in one piece.*Order casting has none"
    ):
        unaided(builder.build())
