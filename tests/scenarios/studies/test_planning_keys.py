"""Variants share their plans exactly if the optimizer is given the same problem."""

from dataclasses import fields, replace
from fractions import Fraction

import pytest

from optimizer.model.objective import Objective
from optimizer.model.problem import Problem, Stability
from optimizer.model.resources import Reservation, Tool
from scenarios.studies.definition import read_definition
from scenarios.studies.planning_keys import PlanningKeys
from shoptwin import read_plant
from tests.scenarios.studies.samples import PLANT

FAILING = {
    **PLANT,
    "crews": [*PLANT["crews"], {"crew": "Fitters", "size": 1}],
    "failures": [{"machine": "*", "time_between": 50, "repair": 1, "crew": "Fitters"}],
}


def keys_of(*changes):
    """Return the planning keys of the base and of a variant for each of these changes."""
    variants = [{"name": f"V{number}", **change} for number, change in enumerate(changes)]
    definition = read_definition({"plant": FAILING, "variant": variants})
    return [variant.planning_key for variant in definition.variants]


def other_values(plant):
    return {
        "machines": plant.machines[::-1],
        "orders": plant.orders[1:],
        "objective": Objective(total_setup=1),
        "clock": replace(plant.clock, resolution=Fraction(1, 7)),
        "setups_pause": False,
        "name": "another",
        "earliest_makespan": 5,
        "pins_may_slip": True,
        "stability": Stability(price=1, tolerance=0, promised={("O0", "1"): (0, 0)}),
        "crews": {"setters": plant.crews["setters"]._replace(size=1)},
        "buffers": {"Line": 1},
        "tools": (Tool("Mould", 1),),
        "reservations": (Reservation(0, 0, 5, "setters"),),
    }


@pytest.mark.parametrize("field", [field.name for field in fields(Problem)])
def test_a_change_to_any_field_of_the_problem_gives_its_own_key(field):
    base = read_plant(PLANT)
    changed = replace(base, **{field: other_values(base)[field]})
    keys = PlanningKeys("digest")
    base_key = keys.key_of(base, {}, lambda _: base)
    # Even under the name of a change that the optimizer usually does not see.
    assert keys.key_of(changed, {"repairs": 0.5}, lambda _: base) != base_key


def test_changes_that_only_the_twin_sees_share_the_bases_plans():
    base, *others = keys_of(
        {"failures": 0.5},
        {"repairs": 0.5},
        {"crews": {"Fitters": 2}},
        {"policy": "timetable"},
    )
    assert set(others) == {base}


def test_changes_that_the_optimizer_sees_get_their_own_plans():
    keys = keys_of(
        {"speed": 2},
        {"setups": 0.5},
        {"setups": 0.25},
        {"demand": 2},
        {"calendar": {"A": ""}},
        {"objective": "total_setup"},
        {"remove_machine": "B"},
        {"crews": {"Setters": 1}},
        {"buffers": {"Line": 0}},
        {"cost_rate": 5},
    )
    assert len(set(keys)) == len(keys)


def test_one_problem_has_one_key_however_it_came_about():
    base, unchanged, by_stage, by_machine = keys_of(
        {"demand": 1}, {"setups": {"Line": 0.5}}, {"setups": {"A": 0.5, "B": 0.5}}
    )
    assert unchanged == base
    assert by_stage == by_machine != base


def test_a_key_leaves_out_what_makes_no_difference_as_stored_studies_expect():
    _, key = keys_of({"speed": 2, "crews": {"Fitters": 2}, "repairs": 0.5})
    assert " [('speed', 2)]" in key


def test_one_study_does_not_find_the_plans_that_another_has_stored_for_other_crews():
    _, with_one = keys_of({"speed": 2, "crews": {"Setters": 1}})
    _, with_three = keys_of({"speed": 2, "crews": {"Setters": 3}})
    assert with_one != with_three
