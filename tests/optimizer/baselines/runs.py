"""Drives the published methods' decoders directly."""

import numpy as np

from optimizer.baselines.common.population import BY_ORDER
from optimizer.baselines.common.running import MethodRun
from shoptwin import Builder
from tests.optimizer.exact.oracle import request_for


def run_on(plant):
    """Return a run whose budget has not begun, so that it decodes without limit."""
    return MethodRun(request_for(plant))


def latest_plan(run):
    return run.plan_of(run.workspace.decoded.copy())


def decode_by_rules(run, orders, rules):
    """Return the makespan of orders, counted from 1, under one rule or one for each in turn."""
    population = run.new_population(BY_ORDER)
    items = np.array(orders) - 1
    population.rules[0, items] = rules
    return run.evaluate(population, 0, items)


def three_orders_on_one_machine(objective):
    """Return a plant on which the dispatching rules differ. All orders are there in time."""
    builder = Builder(objective=objective)
    builder.add_machine("M", available_from=10)
    for name, time, release, due in (("A", 2, 3, 40), ("B", 10, 1, 30), ("C", 4, 2, 26)):
        builder.add_step(name, 1, "M", time)
        builder.add_order(name, name, release=release, due=due)
    return builder.build()
