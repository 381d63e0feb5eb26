"""What a plant has beyond its planning problem."""

import pytest

from optimizer.model.features import FLOOR_ONLY, Feature
from tests.plants import one_machine


def plant_with_all_of_the_floor():
    builder = one_machine(3)
    builder.add_variability("M", "setup", "exponential(1)")
    builder.add_failure("M", 5, 1, crew="Fitters")
    builder.add_event(1, "cancel", "O1")
    builder.add_arrivals("P1", 2, until=5)
    builder.add_crew("Fitters", 1)
    builder.add_buffer("M", 1)
    return builder.build()


def test_on_paper_a_plant_has_nothing_of_the_floor_and_all_the_rest():
    plant = plant_with_all_of_the_floor()
    assert plant.features >= FLOOR_ONLY, "add the new feature to this test's plant"
    assert plant.on_paper().features == plant.features - FLOOR_ONLY
    assert not plant.on_paper().is_random


@pytest.mark.parametrize("feature", sorted(FLOOR_ONLY))
def test_on_paper_a_plant_keeps_just_what_is_asked_for(feature):
    # Crews for repairs come and go with the failures.
    failures = {Feature.FAILURES, Feature.REPAIR_CREWS}
    wanted = failures if feature in failures else {feature}
    kept = plant_with_all_of_the_floor().on_paper(keeping=wanted)
    assert kept.features & FLOOR_ONLY == wanted
