"""Random plants from a seed."""

import hashlib
import json

import pytest

from optimizer.model.features import CLASSIC_SHOP, WHOLE_FLOOR
from scenarios.generators import KINDS
from shoptwin import InputError, check, generate, read_plant, solve


@pytest.mark.parametrize("kind", KINDS)
def test_generated_plants_depend_only_on_their_seed_and_can_be_planned(kind):
    tables = generate(kind, 6, seed=4)
    assert tables == generate(kind, 6, seed=4)
    # The settings would differ anyway, since the name holds the seed.
    assert tables["routings"] != generate(kind, 6, seed=5)["routings"]
    plant = read_plant(tables)
    assert "synthetic" in plant.settings["description"]
    assert check(plant, solve(plant, iterations=100).plan).feasible


RELEASED_DIGESTS = {
    "urlings": "780fcd6298797ba3",
    "lunardi": "3e1bded91f281548",
    "gravdal": "3aba6e2076e56a6d",
    "witsen": "943dde38aba98ae9",
    "witsen-small": "bc47d11eabcd1ef1",
    "jungwattanakit": "fb060c9b402a6a06",
    "mixed": "e321ae67e418b529",
}
"""Of the plants that release 32dca9c draws."""


@pytest.mark.parametrize("kind", RELEASED_DIGESTS)
def test_a_seed_gives_the_plant_that_it_gave_in_the_release(kind):
    plants = [generate(kind, orders, seed) for seed, orders in enumerate((3, 6, 17))]
    digest = hashlib.sha256(json.dumps(plants).encode()).hexdigest()
    assert digest.startswith(RELEASED_DIGESTS[kind])


@pytest.mark.parametrize(
    ("kind", "orders", "complaint"),
    [
        ("urling", 5, "Did you mean 'urlings'"),
        ("urlings", 301, "1 to 300"),
        ("mixed", 0, "1 to 50,000"),
    ],
)
def test_a_bad_kind_or_size_is_refused(kind, orders, complaint):
    with pytest.raises(InputError, match=complaint):
        generate(kind, orders)


def test_mixed_floor_plants_stay_small_and_bring_up_every_rule_of_the_floor():
    plants = [read_plant(generate("mixed-floor", 4, seed)) for seed in range(40)]
    assert all(8 <= len(plant.operations) <= 12 for plant in plants)
    for feature in WHOLE_FLOOR - CLASSIC_SHOP:
        assert sum(feature in plant.features for plant in plants) >= 4, feature
