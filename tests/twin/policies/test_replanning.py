"""The policies that revise their plan during a run."""

import pytest

from shoptwin import Builder
from tests.plants import plan_of, times_of
from tests.twin.runs import means, run_plan, two_machines


def test_a_replan_moves_waiting_work_and_keeps_started_work_on_the_down_machine():
    assert means(run_plan(two_machines(), "follow"), "makespan") == [130]
    simulation = run_plan(two_machines(), "reactive")
    assert means(simulation, "makespan", "replans", "machine_changes") == [110, 1, 2]
    assert times_of(simulation.executed())["O0", "1"] == ("A", 0, 110)


def test_the_old_plan_stands_unless_the_new_one_is_better():
    simulation = run_plan(two_machines(breakdown=2), "reactive")
    assert means(simulation, "makespan", "replans") == [32, 1]
    assert means(simulation, "machine_changes", "start_shifts") == [0, 0]


def test_a_price_on_change_buys_only_changes_that_pay():
    # Moving an order saves 10 and costs two changes: its machine and its start.
    assert means(run_plan(two_machines(), "reactive,change_price=4"), "makespan") == [110]
    assert means(
        run_plan(two_machines(), "reactive,change_price=11"), "makespan", "machine_changes"
    ) == [130, 0]


def test_nothing_moves_inside_the_frozen_window():
    simulation = run_plan(two_machines(), "reactive,frozen=110")
    assert means(simulation, "makespan", "machine_changes") == [120, 1]


def test_orders_beyond_the_horizon_keep_their_place_until_a_later_replan():
    once = run_plan(two_machines(), "reactive,horizon=6,drift=1000")
    assert means(once, "makespan", "machine_changes", "replans") == [120, 1, 1]
    # O5 ends 10 late, which is drift, and by then O4 is within the horizon.
    rolling = run_plan(two_machines(), "reactive,horizon=6")
    assert means(rolling, "makespan", "machine_changes") == [110, 2]


def test_a_delayed_plan_takes_effect_later():
    executed = run_plan(two_machines(), "reactive,delay=40").executed()
    assert sorted(row.start for row in executed if row.machine == "B") == [0, 10, 20, 45, 55]


def test_periodic_replans_only_by_the_clock_and_hybrid_on_both():
    def replans(policy):
        return [
            event.start
            for event in run_plan(two_machines(), policy).event_rows()
            if event.event == "replan"
        ]

    assert replans("periodic:18") == [18, 36]
    assert replans("hybrid:18") == [5, 18, 36]


@pytest.mark.parametrize("news", ["cancel", "due", "new order", "drift"])
def test_other_news_also_triggers_a_replan(news):
    builder = two_machines(breakdown=0)
    if news == "new order":
        builder.add_order("Rush", "P", known_at=3)
    elif news == "drift":
        builder.add_variability("A", "processing", 1.6)
    else:
        builder.add_event(3, news, "O4", 25 if news == "due" else None)
    first = next(
        event.start
        for event in run_plan(builder, "reactive,drift=5").event_rows()
        if event.event == "replan"
    )
    assert first == (16 if news == "drift" else 3)


def test_a_setup_in_progress_is_kept_through_a_replan():
    builder = Builder()
    builder.add_machine("M", initial_family="X")
    builder.add_setup("M", "*", "*", 10)
    builder.add_setup("M", "P", "P", 10)
    builder.add_step("P", 1, "M", 5)
    builder.add_order("O", "P")
    builder.add_event(4, "breakdown", "M", 20)
    simulation = run_plan(builder, "reactive", plan_of(("O", 1, "M", 10, 15)))
    assert means(simulation, "makespan", "total_setup", "replans") == [35, 10, 1]
