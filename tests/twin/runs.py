"""Ways to run the twin, and the small plants, that several test files share."""

import math
from dataclasses import fields

import pytest

from shoptwin import Builder, Plant, simulate
from tests.plants import one_machine, plan_of
from twin.policies.policy import parse_policy
from twin.simulation import Planning, set_up

ENGINES = pytest.mark.parametrize("engine", ["simpy", "fast"])


COUNTS = [("simpy", 3000), ("fast", 200_000)]


PLAN = plan_of(*((f"O{n}", 1, "AB"[n % 2], n // 2 * 10, n // 2 * 10 + 10) for n in range(6)))


class PlantWithMagnets(Plant):
    """A plant with a feature that no engine and no search has been taught."""

    def _find_features(self):
        return super()._find_features() | {"magnets"}


def with_magnets(plant):
    return PlantWithMagnets(**{field.name: getattr(plant, field.name) for field in fields(plant)})


def run(builder, plan=None, **settings):
    return simulate(builder.build(), plan, iterations=200, **settings)


def makespan(builder, plan=None, **settings):
    return run(builder, plan, **settings).measures["makespan"].mean


def makespans(builder, count, **settings):
    simulation = simulate(builder.build(), replications=count, iterations=0, **settings)
    return simulation.samples["makespan"]


def assert_mean(values, expected):
    """The tolerance is four standard errors."""
    assert values.mean() == pytest.approx(expected, abs=4 * values.std() / math.sqrt(len(values)))


def failing(on_failure):
    builder = one_machine(10)
    builder.add_failure("M", "exponential(20)", "exponential(5)", on_failure=on_failure)
    return builder


def two_machines(breakdown=100):
    """Six orders of 10 on two equal machines. A breaks down at 5, halfway through O0."""
    builder = Builder()
    for name in "AB":
        builder.add_machine(name)
    builder.add_step("P", 1, "*", 10)
    for number in range(6):
        builder.add_order(f"O{number}", "P")
    if breakdown:
        builder.add_event(5, "breakdown", "A", breakdown)
    return builder


def run_plan(builder, policy, plan=PLAN):
    return simulate(builder.build(), plan, policy=policy, iterations=500)


def means(simulation, *names):
    return [simulation.measures[name].mean for name in names]


def new_floor(plant, plan, policy, seed=0):
    """Return the SimPy floor of the first replication, before it has run."""
    parsed = parse_policy(policy, plant)
    return set_up(plant, plan, parsed, Planning(iterations=5), seed, "simpy").floor(1)


def floor_at(plant, plan, policy, time, seed=0):
    floor = new_floor(plant, plan, policy, seed)
    floor.run_until(floor.model.grains(time))
    return floor


def tight_or_safe():
    """Either sequence is on time. Loose first saves a setup, and leaves Urgent no slack."""
    builder = Builder()
    builder.add_machine("M")
    for name, due in (("Loose", 100), ("Urgent", 20)):
        builder.add_step(name, 1, "M", 10)
        builder.add_order(name, name, due=due)
    builder.add_setup("M", "Urgent", "Loose", 1)
    builder.add_variability("M", "processing", "uniform(0.9, 1.1)")
    return builder.build()
