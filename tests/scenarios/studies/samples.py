"""A small plant whose makespan can be worked out by hand, and studies of it."""

from shoptwin import study

PLANT = {
    "machines": [
        {"machine": "A", "stage": "Line", "calendar": "Days"},
        {"machine": "B", "stage": "Line", "calendar": "Days"},
    ],
    "routings": [{"product": "P", "step": 1, "machine": "Line", "time_per_unit": 3}],
    "orders": [{"order": f"O{number}", "product": "P"} for number in range(6)],
    "setups": [{"machine": "*", "from": "(start)", "to": "*", "time": 2, "crew": "Setters"}],
    "crews": [{"crew": "Setters", "size": 2}],
    "shifts": [{"calendar": "Days", "days": "Mon-Fri", "from": "00:00", "to": "10:00"}],
    "settings": {"time_unit": "hours"},
}


def run(*variants, plant=PLANT, **settings):
    return study({"plant": plant, "iterations": 200, "variant": list(variants), **settings})


def means(comparison):
    return [variant.measures["objective"].mean for variant in comparison.variants]
