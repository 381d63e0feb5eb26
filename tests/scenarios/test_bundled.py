"""The plants that come with Shoptwin."""

import pytest

from optimizer.model.features import MACHINES_ONLY, WHOLE_FLOOR, Feature
from scenarios.bundled import NAMES, bundled_path
from shoptwin import bundled_plant
from tests.plants import essence
from tests.scenarios.round_trips import through_every_format


@pytest.mark.parametrize("name", NAMES)
def test_bundled_plants_survive_every_format_and_say_that_they_are_synthetic(name, tmp_path):
    assert bundled_plant(name).notes == ()
    for plant in through_every_format(bundled_path(name), tmp_path):
        assert essence(plant) == essence(bundled_plant(name))
        assert "synthetic" in plant.settings["description"]


def test_the_foundry_has_every_rule_of_the_floor():
    rules = WHOLE_FLOOR - MACHINES_ONLY | {Feature.LOTS, Feature.VARIABILITY, Feature.FAILURES}
    assert rules <= bundled_plant("foundry").features
