import csv
import random

import pytest

from scenarios.generators import generate
from shoptwin import (
    Builder,
    read_plant,
    solve,
)
from tests.plants import brute_force_flow_shop, line


def test_families_are_grouped_to_save_setups():
    builder = Builder(objective="total_setup")
    builder.add_machine("M")
    builder.add_setup("M", "*", "*", 5)
    for number, family in enumerate("ABAB"):
        builder.add_step(family, 1, "M", 1)
        builder.add_order(number, family)
    assert solve(builder.build(), iterations=200).objective == 5


@pytest.mark.parametrize("seed", range(10))
def test_flow_shops_reach_the_brute_force_optimum(seed):
    draw = random.Random(seed)
    rows = [[draw.randint(1, 20) for _ in range(3)] for _ in range(4)]
    result = solve(line(*rows).build(), iterations=5000)
    assert result.objective == brute_force_flow_shop(rows)


@pytest.mark.parametrize("kind", ["mixed", "urlings", "lunardi", "witsen-small"])
def test_iterations_give_the_same_plan_every_time(kind):
    plant = read_plant(generate(kind, 8, 3))
    assert solve(plant, iterations=8000, seed=5).plan == solve(plant, iterations=8000, seed=5).plan


def test_small_print_shops_reach_their_proved_optima(data):
    with (data / "reference.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["set"] == "print-small"][::3]
    found = [solve(read_plant(data / row["file"], "ops"), iterations=150_000) for row in rows]
    assert [each.objective for each in found] == [float(row["reference"]) for row in rows]
