"""What each kind of change does to a plant."""

import pytest

from shoptwin import InputError
from tests.scenarios.studies.samples import PLANT, means, run


@pytest.mark.parametrize(
    ("change", "makespan"),
    [
        ({"add_machine": {"name": "C", "like": "A"}, "crews": {"Setters": 3}}, 8),
        ({"remove_machine": "B"}, 34),
        ({"speed": {"Line": 1.25}}, 2 + 3 * 2.4),
        ({"speed": {"*": 1, "A": 2}}, 8),
        ({"setups": {"*": 0.25}}, 9.5),
        ({"add_shift": {"calendar": "Days", "days": "Mon", "from": "15:00", "to": "20:00"}}, 16),
        ({"calendar": {"Line": ""}}, 11),
        ({"crews": {"Setters": 1}}, 27),
        ({"demand": 0.5}, 6.5),
        ({"add_orders": [{"order": "X", "product": "P", "quantity": 2}]}, 28),
        ({"objective": "total_setup"}, 2),
        ({"policy": "dispatch:fifo", "buffers": {"Line": 0}}, 25),
    ],
)
def test_each_kind_of_change_has_the_effect_worked_out_by_hand(change, makespan):
    # The base needs 2 + 3 * 3 hours on each machine, which spills one hour into Tuesday.
    assert means(run({"name": "Changed", **change})) == pytest.approx([25, makespan])


def test_demand_repeats_orders_where_times_ignore_quantity():
    plant = {**PLANT, "routings": [{"product": "P", "step": 1, "machine": "Line", "time": 1}]}
    assert means(run({"name": "Demand", "demand": [2, 1 / 3]}, plant=plant)) == [5, 8, 3]


def test_failures_and_repairs_follow_the_closed_form():
    plant = {
        "machines": [{"machine": "M"}],
        "routings": [{"product": "P", "step": 1, "machine": "M", "time": 10}],
        "orders": [{"order": "O", "product": "P"}],
        "failures": [
            {"machine": "M", "time_between": "exponential(20)", "repair": "exponential(8)"}
        ],
    }
    variants = [
        {"name": "Fewer", "failures": {"M": 0.5}, "cost": 4},
        {"name": "Quicker", "repairs": {"M": 0.25}},
        {"name": "Same", "speed": 1},
    ]
    comparison = run(*variants, plant=plant, replications=20_000)
    assert means(comparison) == pytest.approx([14, 12, 11, 14], rel=0.015)
    assert [(variant.name, variant.verdict) for variant in comparison.ranking] == [
        ("Quicker", "better"),
        ("Fewer", "better"),
        ("Same", "no clear difference"),
    ]
    assert comparison.variants[1].gain_per_cost == pytest.approx(0.5, rel=0.1)

    alone = run(variants[0], plant=plant, replications=20_000).variants[1].measures["objective"]
    among_three = comparison.variants[1].measures["objective"]
    assert among_three.difference == alone.difference
    assert among_three.ci95[1] > alone.ci95[1]


COUNTED = {
    **PLANT,
    "machines": [{"machine": "Saw", "stage": "Line", "calendar": "Days", "count": 2}],
    "routings": [{"product": "P", "step": 1, "machine": "Saw", "rate": "1/3 h"}],
    "crews": [{"crew": "Setters", "size": 3}],
}
"""The same plant, with a count and a rate."""


@pytest.mark.parametrize(
    ("change", "makespan"),
    [
        ({"add_machine": {"name": "New", "like": "Saw"}}, 8),
        ({"remove_machine": "Saw 2"}, 34),
        ({"speed": {"Saw": 1.25}}, 2 + 3 * 2.4),
        ({"calendar": {"Saw": ""}}, 11),
        # The other saw still gets only two orders into its first day.
        ({"calendar": {"Saw 2": ""}}, 2 + 4 * 3),
        ({"demand": 0.5}, 6.5),
    ],
)
def test_changes_know_counts_and_rates(change, makespan):
    assert means(run({"name": "Changed", **change}, plant=COUNTED)) == pytest.approx([25, makespan])


def test_removing_a_rows_name_removes_all_its_machines():
    plant = {**COUNTED, "routings": PLANT["routings"]}
    plant["machines"] = [*COUNTED["machines"], PLANT["machines"][0]]
    assert means(run({"name": "No saws", "remove_machine": "Saw"}, plant=plant)) == [8, 34]


def test_holds_go_with_the_orders_that_demand_repeats_or_leaves_out():
    plant = {
        "machines": [{"machine": "M"}],
        "routings": [{"product": "P", "step": 1, "machine": "M", "time": 1}],
        "orders": [{"order": name, "product": "P"} for name in "AB"],
        "holds": [{"order": "B", "step": 1, "until": 10}],
    }
    assert means(run({"name": "Demand", "demand": [2, 0.5]}, plant=plant)) == [11, 12, 1]


def test_a_second_setter_is_judged_by_plans_that_know_how_many_there_are():
    plant = {
        "machines": [{"machine": "A"}, {"machine": "B"}],
        "routings": [{"product": "P", "step": 1, "machine": "*", "time": 10}],
        "orders": [{"order": name, "product": "P"} for name in "XY"],
        "setups": [{"machine": "*", "from": "(start)", "to": "*", "time": 30, "crew": "Setters"}],
        "crews": [{"crew": "Setters", "size": 1}],
    }
    # One setter does best to set up one machine for both orders. Setting up both would take 70.
    assert means(run({"name": "Two", "crews": {"Setters": 2}}, plant=plant)) == [50, 40]


MOULDING = {
    "machines": [{"machine": "Press", "count": 2, "cost_rate": 3}],
    "routings": [
        {"product": "P", "step": 1, "machine": "Press", "time": time, "crew": crew, "tool": "Mould"}
        for crew, time in (("Learner", 20), ("Expert", 10))
    ],
    "orders": [{"order": name, "product": "P"} for name in "XY"],
    "setups": [{"machine": "*", "from": "(start)", "to": "*", "time": 0, "cost": 8}],
    "crews": [{"crew": "Learner", "size": 1}, {"crew": "Expert", "size": 2}],
    "tools": [{"tool": "Mould", "count": 1}],
}


def test_tools_change_and_a_new_machine_keeps_every_crew():
    more_tools = {"name": "Moulds", "tools": {"mould": 2}}
    replaced = {
        "name": "Replaced",
        "add_machine": {"name": "New", "like": "Press"},
        "remove_machine": ["Press 1", "Press 2"],
        "speed": {"New": 2},
    }
    assert means(run(more_tools, replaced, plant=MOULDING, plan_seeds=1)) == [20, 10, 10]


def test_costs_change_and_can_be_the_measure_and_the_objective():
    variants = [
        {"name": "Cheap press", "cost_rate": {"Press 2": 1}},
        {"name": "Cheap setups", "setup_costs": 0.5},
        {"name": "Faster", "speed": 2},
    ]
    comparison = run(
        *variants, plant=MOULDING, objective="total_cost", measure="total_cost", plan_seeds=1
    )
    costs = [variant.measures["total_cost"].mean for variant in comparison.variants]
    assert costs == [8 + 20 * 3, 8 + 20 * 1, 4 + 20 * 3, 8 + 10 * 3]
    assert comparison.ranking[0].name == "Cheap press"


BAKING = {
    "machines": [{"machine": "Oven", "count": 2, "batch_capacity": 2}, {"machine": "Saw"}],
    "routings": [{"product": "P", "step": 1, "machine": "Oven", "time": 10, "max_time": 15}],
    "orders": [{"order": number, "product": "P"} for number in range(6)],
}


def test_batches_follow_capacities_machines_and_speeds():
    variants = [
        {"name": "Larger", "batch_capacity": {"*": 3}},
        {"name": "Third", "add_machine": {"name": "New", "like": "Oven"}},
        {"name": "Only one", "remove_machine": "Oven 2"},
        {"name": "Faster", "speed": 2},
        {"name": "One too slow to use", "speed": {"Oven 1": 0.6}},
    ]
    assert means(run(*variants, plant=BAKING, plan_seeds=1)) == [20, 10, 10, 30, 10, 30]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"batch_capacity": {"Saw": 3}}, "'Saw' names no machine that has a batch_capacity"),
        ({"batch_capacity": {"Oven 1": 3}}, "the row 'Oven' have one capacity"),
        ({"batch_capacity": 0.5}, "batch"),
        ({"speed": 0.5}, "order 0 step 1 would take longer than its max_time"),
        ({"tools": {"Tray": 2}}, "there is no tool 'Tray'"),
        ({"cost_rate": -1}, "cost_rate: a cost must be from 0"),
    ],
)
def test_a_change_that_cannot_be_made_says_why(change, message):
    with pytest.raises(InputError, match=message):
        run({"name": "Changed", **change}, plant=BAKING)


def test_a_crew_gets_another_calendar_and_a_plan_for_it():
    late = {"calendar": "Late", "days": "Mon-Fri", "from": "04:00", "to": "10:00"}
    plant = {
        **PLANT,
        "shifts": [*PLANT["shifts"], late],
        "crews": [{"crew": "Setters", "size": 2, "calendar": "Late"}],
    }
    comparison = run(
        {"name": "Days", "calendar": {"setters": "Days"}},
        {"name": "Always", "calendar": {"Setters": "", "Line": ""}},
        plant=plant,
    )
    # Setups from 04:00 leave 4 of each machine's 9 hours of work for Monday.
    assert means(comparison) == [29, 25, 11]
    plans = [contrast.simulation.plan for contrast in comparison.variants]
    assert [min(row.start for row in plan) for plan in plans] == [6, 2, 2]


def test_a_calendar_for_an_unknown_name_lists_the_crews():
    with pytest.raises(InputError, match=r"calendar: .*'Seters'.* named too: Setters"):
        run({"name": "Slip", "calendar": {"Seters": "Days"}})


def test_variants_are_ranked_by_waits_exceeded():
    plant = {
        "machines": [{"machine": "A"}, {"machine": "B"}],
        "routings": [
            {"product": "P", "step": 1, "machine": "A", "time": 10, "max_wait": 5},
            {"product": "P", "step": 2, "machine": "B", "time": 10},
        ],
        "orders": [{"order": "O", "product": "P"}],
        "events": [{"time": 9, "event": "breakdown", "target": "B", "value": 20}],
    }
    # At twice the speed the second step begins before the breakdown.
    comparison = run(
        {"name": "Fast", "speed": 2}, plant=plant, measure="waits_exceeded", policy="dispatch:fifo"
    )
    assert [(contrast.verdict, contrast.gain) for contrast in comparison.ranking] == [("better", 1)]
