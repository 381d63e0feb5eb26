"""Slow but feasible plans for random plants, made without any search."""

from functools import cache
from random import Random

from optimizer.model.joint_hours import joint_hours
from scenarios.generators import generate
from shoptwin import Plan, check, read_plant
from tests.plants import REGULAR


def serial_rows(problem, random):
    """Yield rows in which one operation runs at a time, with idle hours between the orders."""
    now = max(machine.available_from for machine in problem.machines)
    set_up_for = {}
    ready = {}
    for number in problem.in_sequence(()):
        operation = problem.operations[number]
        option = random.choice(operation.options)
        machine = problem.machines[option.machine]
        setup = machine.setup(set_up_for.get(option.machine), operation, option)
        set_up_for[option.machine] = option.setup_attributes
        if not operation.after:
            now += random.randint(0, 30)
        feeders = problem.predecessors[number]
        now = max([now, operation.release, *(ready[feeder] for feeder in feeders)])
        hours = joint_hours(problem, option.machine, option.crew)
        setup_hours = joint_hours(problem, option.machine, setup.crew)
        for begin in range(now, now + 200):
            start = hours.next_open(setup_hours.finish(begin, setup.time))
            end = hours.finish(start, option.time)
            is_unbroken = setup_hours.window(begin)[0] <= begin and start == begin + setup.time
            may_pause = option.pauses and option.max_time is None
            if is_unbroken and (may_pause or end == start + option.time):
                break
        yield problem.plan_row(number, option, begin, start, end)
        now = end
        ready[number] = end + option.lag


def without_fixed_starts(tables):
    return tables | {"fixed": [pin for pin in tables["fixed"] if pin["start"] is None]}


@cache
def serial_cases(seeds, orders=5):
    """Return a plant and a feasible plan for each of so many seeds for which one turns up."""
    cases = []
    for seed in range(seeds):
        plant = read_plant(without_fixed_starts(generate("mixed-floor", orders, seed)))
        plant = plant.with_objective(REGULAR[seed % len(REGULAR)])
        random = Random(seed)
        plans = (Plan(serial_rows(plant, random)) for _ in range(10))
        if plan := next((plan for plan in plans if check(plant, plan).feasible), None):
            cases.append((plant, plan))
    return cases
