import pytest

from shoptwin import simulate
from tests.plants import one_machine, plan_of
from twin.analysis.due_dates import with_due_dates_of_run


@pytest.mark.parametrize(("news_at", "due"), [(9, 4), (10, 20), (11, 20)])
def test_a_new_due_date_holds_only_if_it_comes_before_the_work_ends(news_at, due):
    builder = one_machine(10)
    builder.add_order("A", "P1", due=20)
    builder.add_event(news_at, "due", "A", 4)
    plant = builder.build()
    simulation = simulate(plant, plan_of(("A", 1, "M", 0, 10), ("O1", 1, "M", 10, 20)))
    assert with_due_dates_of_run(plant, simulation.event_rows()).find_order("A").due == due
    assert simulation.late_orders == (due < 10)
