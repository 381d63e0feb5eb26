"""Entries that stand for many variants."""

from shoptwin import study
from tests.scenarios.studies.samples import PLANT, means, run


def test_grids_expand_to_every_combination():
    comparison = run(
        {"name": "Grid", "speed": {"A": [1, 2]}, "setups": [0, 1], "cost": [1, 2, 3, 4]}
    )
    assert [(variant.name, variant.variant.cost) for variant in comparison.variants[1:3]] == [
        ("Grid: speed of A 1, setups 0", 1),
        ("Grid: speed of A 1, setups 1", 2),
    ]
    assert means(comparison) == [25, 9, 25, 6, 8]


def test_sensitivity_ranks_the_bottlenecks_speed_first():
    plant = {
        "machines": [{"machine": "Quick"}, {"machine": "Slow"}],
        "routings": [
            {"product": "P", "step": step, "machine": name, "time": time}
            for step, name, time in ((1, "Quick", 2), (2, "Slow", 12))
        ],
        "orders": PLANT["orders"],
        "failures": [{"machine": "*", "time_between": "exponential(100)", "repair": 5}],
    }
    ranking = study({"plant": plant, "sensitivity": True, "iterations": 50}).ranking
    assert [variant.name for variant in ranking[:2]] == [
        "Slow: 20% faster",
        "Slow: 20% fewer failures",
    ]
