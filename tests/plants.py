"""Small plants for tests, and oracles that share no code with the product's search."""

import itertools
from dataclasses import replace
from random import Random

from scenarios.generators import generate
from shoptwin import Builder, Plan, PlanRow, read_plant


def one_machine(*times, calendar=None, **settings):
    """Return a builder with one machine M, and an order O1, O2, ... for each time."""
    builder = Builder(**settings)
    builder.add_machine("M", calendar=calendar)
    for number, time in enumerate(times, 1):
        builder.add_step(f"P{number}", 1, "M", time)
        builder.add_order(f"O{number}", f"P{number}")
    return builder


def line(*rows, **settings):
    """Return a builder for a flow shop with machines M1, M2, ... and a row of times per order."""
    builder = Builder(**settings)
    for stage in range(1, len(rows[0]) + 1):
        builder.add_machine(f"M{stage}")
    for number, times in enumerate(rows, 1):
        builder.add_order(f"O{number}", f"P{number}")
        for stage, time in enumerate(times, 1):
            builder.add_step(f"P{number}", stage, f"M{stage}", time)
    return builder


def plan_of(*rows):
    """Return a plan from (order, step, machine, start, end) rows."""
    return Plan(
        PlanRow(order, str(step), machine, None, start, end)
        for order, step, machine, start, end in rows
    )


def times_of(plan):
    return {(row.order, row.step): (row.machine, row.start, row.end) for row in plan}


REGULAR = (
    "makespan",
    "total_tardiness + 0.1*makespan",
    "total_flow_time + total_setup",
    "tardy_orders + max_tardiness",
)


def mixed_plant(seed, orders=None, regular=False):
    """Return a plant with every planning feature. A `regular` one never rewards waiting."""
    plant = read_plant(generate("mixed", orders or 2 + seed % 6, seed))
    return plant.with_objective(REGULAR[seed % len(REGULAR)]) if regular else plant


def disrupted_tables(seed, resources=False):
    """Return a mixed plant's tables with random times, failures and scripted events.

    Whole-number constants are common on purpose: they make many things happen at one instant.
    """
    random, count = Random(seed), 2 + seed % 6
    tables = generate("mixed", count, seed)
    machines = [row["machine"] for row in tables["machines"]]
    factors = (
        "lognormal(1, 0.3)",
        "gamma(1.1, 0.5)",
        "uniform(0.5, 2)",
        "triangular(0.8, 1, 2)",
        "empirical(0, 1, 2)",
        "weibull(1, 2)",
        1.5,
    )
    tables["variability"] = [
        {"machine": "*", "what": what, "factor": random.choice(factors)}
        for what in ("processing", "setup", "lag")
        if random.random() < 0.5
    ]
    tables["failures"] = [
        {
            "machine": name,
            "time_between": random.choice(
                ("exponential(25)", "weibull(40, 1.5)", "empirical(3, 30, 90)")
            ),
            "repair": random.choice(("exponential(4)", "lognormal(3, 1)", "empirical(0, 2, 9)", 3)),
            "clock": random.choice(("busy", "calendar")),
            "on_failure": random.choice(("resume", "restart")),
        }
        for name in machines
        if random.random() < 0.6
    ]
    tables["events"] = []
    for _ in range(random.randint(0, 5)):
        event = random.choice(("breakdown", "breakdown", "cancel", "due"))
        time = random.randint(0, 40)
        target = random.choice(machines) if event == "breakdown" else f"O{random.randint(1, count)}"
        tables["events"].append(
            {
                "time": time,
                "event": event,
                "target": target,
                "value": None if event == "cancel" else random.randint(0, 20),
            }
        )
    if resources:
        tables["crews"] = [
            {"crew": "Setters", "size": 1},
            {"crew": "Fitters", "size": 1, "calendar": "Days"},
        ]
        for name, crew in (("setups", "Setters"), ("failures", "Fitters")):
            for row in tables[name]:
                row["crew"] = crew if random.random() < 0.6 else None
        tables["buffers"] = [{"stage": "S2", "capacity": random.randint(0, 3)}] * (
            random.random() < 0.5
        )
        tables["arrivals"] = [
            {"product": "P1", "time_between": "exponential(30)", "due_in": 30, "until": 80}
        ] * (seed % 2)
        tables["orders"][-1]["known_at"] = random.randint(0, 20)
    return tables


def brute_force_flow_shop(rows):
    """Return the least makespan of a flow shop, over every sequence on every machine."""
    best = float("inf")
    for sequences in itertools.product(
        itertools.permutations(range(len(rows))), repeat=len(rows[0])
    ):
        ends = [0] * len(rows)
        for stage, sequence in enumerate(sequences):
            free = 0
            for order in sequence:
                free = ends[order] = max(free, ends[order]) + rows[order][stage]
        best = min(best, max(ends))
    return best


def essence(plant):
    """Return all that a plant means, in a form that can be compared."""
    machines = [
        (replace(each, setups=()), [(rules.attribute, rules.layers) for rules in each.setups])
        for each in plant.machines
    ]
    return machines, replace(plant, machines=(), name="", notes=(), settings={})
