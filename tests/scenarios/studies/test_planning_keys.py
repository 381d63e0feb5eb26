"""Variants share their plans exactly if the optimizer is given the same problem."""

from dataclasses import dataclass, fields, replace
from fractions import Fraction

import pytest

from optimizer.model.objective import Objective
from optimizer.model.problem import Problem, Stability
from scenarios.studies import planning_keys
from scenarios.studies.definition import read_definition
from scenarios.studies.planning_keys import PlanningKeys
from shoptwin import read_plant
from tests.scenarios.studies.samples import PLANT

FAILING = {**PLANT, "failures": [{"machine": "*", "time_between": 50, "repair": 1}]}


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
        {"crews": {"Setters": 1}},
        {"buffers": {"Line": 0}},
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
    )
    assert len(set(keys)) == len(keys)


def test_one_problem_has_one_key_however_it_came_about():
    base, unchanged, by_stage, by_machine = keys_of(
        {"demand": 1}, {"setups": {"Line": 0.5}}, {"setups": {"A": 0.5, "B": 0.5}}
    )
    assert unchanged == base
    assert by_stage == by_machine != base


def test_a_key_leaves_out_what_makes_no_difference_as_stored_studies_expect():
    _, key = keys_of({"speed": 2, "crews": {"Setters": 1}})
    assert key.endswith(" [('speed', 2)]")


def test_a_field_that_the_problem_gains_counts_by_itself(monkeypatch):
    @dataclass(frozen=True)
    class ProblemWithCrews(Problem):
        crews: object = None

    monkeypatch.setattr(planning_keys, "Problem", ProblemWithCrews)
    base, more_setters, fewer_failures = keys_of({"crews": {"Setters": 3}}, {"failures": 0.5})
    assert more_setters != base
    assert fewer_failures == base
    # Nor may one study find the plans that another has stored for other crews.
    _, with_one = keys_of({"speed": 2, "crews": {"Setters": 1}})
    _, with_three = keys_of({"speed": 2, "crews": {"Setters": 3}})
    assert with_one != with_three
