from dataclasses import replace

from optimizer.model.planned_state import as_planned
from optimizer.model.state import ShopState, remaining_problem
from optimizer.model.whole_plans import whole_plan
from shoptwin import Builder, Plan, check
from tests.optimizer.checking.floors import add_job, faults, row, shop
from tests.optimizer.checking.test_buffers import line
from tests.optimizer.model.test_state import began, operation

MOUNTED = began("A2", "N", None, setup=0, remaining=0)


def moulding():
    """A2 waits on N with the mould mounted, while B could use that on O."""
    builder = shop("M", "N", "O")
    builder.add_tool("Mould", 1)
    builder.add_setup("N", "(start)", "*", 2)
    builder.add_step("A", 1, "M", 10)
    builder.add_step("A", 2, "N", 4, tool="Mould")
    builder.add_order("A", "A")
    add_job(builder, "B", ("O", 3), tool="Mould")
    return builder.build()


def test_a_mounted_tool_is_kept_for_its_operation():
    rest = remaining_problem(moulding(), ShopState(3, (began("A1", "M", 0, remaining=7), MOUNTED)))
    assert operation(rest, "A2").fixed_start == 10
    assert faults(rest, row("A2", "N", 10, 14), row("B1", "O", 14, 17)) == []
    assert faults(rest, row("A2", "N", 10, 14), row("B1", "O", 3, 6)) == ["tool B1"]


def test_a_setup_with_a_tool_is_planned_anew_if_no_start_can_be_told():
    state = ShopState(3, (MOUNTED,))
    rest = remaining_problem(moulding(), state)
    plan = Plan((row("A1", "M", 3, 13), row("B1", "O", 3, 6), row("A2", "N", 13, 17, setup=6)))
    assert check(rest, plan).measures["total_setup"] == 2
    assert check(moulding(), whole_plan(moulding(), state, plan)).feasible


def test_a_planned_start_holds_unless_a_machine_is_down():
    plan = Plan((row("A1", "M", 5, 15), row("A2", "N", 15, 19, setup=0), row("B1", "O", 19, 22)))
    state = as_planned(moulding(), plan, ShopState(3))
    assert operation(remaining_problem(moulding(), state), "A2").fixed_start == 15
    rest = remaining_problem(moulding(), replace(state, down_until={"M": 30}))
    assert rest.machines[1].prepared_for is None


def test_an_order_that_is_taken_on_needs_no_place_and_comes_next():
    work = (
        began("A1", "M", 0, 1),
        began("B1", "M", 1, 2),
        began("A2", "N", 1, 6),
        began("C1", "M", 6, 7),
        began("B2", "N", None, setup=6, remaining=1),
    )
    taken_on = operation(remaining_problem(line(1, anticipatory=False), ShopState(7, work)), "B2")
    assert (taken_on.stored_in, taken_on.fixed_start) == (None, 8)
    waiting = operation(remaining_problem(line(1, anticipatory=True), ShopState(7, work)), "B2")
    assert (waiting.stored_in, waiting.fixed_start) == ("N", None)


def test_nothing_joins_a_batch_whose_setup_has_needed_its_orders():
    builder = Builder()
    builder.add_machine("Oven", batch_capacity=3)
    builder.add_setup("Oven", "(start)", "*", 2, anticipatory=False)
    for order in "AB":
        add_job(builder, order, ("Oven", 5), family="bread")
    state = ShopState(1, (began("A1", "Oven", None, setup=0, remaining=1),))
    rest = remaining_problem(builder.build(), state)
    assert faults(rest, row("A1", "Oven", 2, 7), row("B1", "Oven", 7, 12)) == []
    assert faults(rest, row("A1", "Oven", 2, 7), row("B1", "Oven", 2, 7)) == ["batch B1"]
