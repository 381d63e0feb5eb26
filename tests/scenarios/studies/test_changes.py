"""What each kind of change does to a plant."""

import pytest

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
