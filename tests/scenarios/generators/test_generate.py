"""Random plants from a seed."""

import pytest

from scenarios.generators import KINDS
from shoptwin import check, generate, read_plant, solve


@pytest.mark.parametrize("kind", KINDS)
def test_generated_plants_depend_only_on_their_seed_and_can_be_planned(kind):
    tables = generate(kind, 6, seed=4)
    assert tables == generate(kind, 6, seed=4) != generate(kind, 6, seed=5)
    plant = read_plant(tables)
    assert "synthetic" in plant.settings["description"]
    assert check(plant, solve(plant, iterations=100).plan).feasible
