"""Small plants as tables, and a way to run one through every method and engine."""

from datetime import datetime

import pytest

from shoptwin import InputError, check, read_plant, simulate, solve

DAYS = {"calendar": "Days", "days": "Mon-Fri", "from": "08:00", "to": "16:00"}


def tables(start="2027-03-01 08:00", *, machine=None, step=None, order=None, **others):
    """Return a machine M, a step of an hour and an order A, with changes. 1 March is a Monday."""
    return {
        "machines": [{"machine": "M", **(machine or {})}],
        "routings": [{"product": "P", "step": "Cut", "machine": "M", "time": 60, **(step or {})}],
        "orders": [{"order": "A", "product": "P", **(order or {})}],
        "settings": {"start": start, "timezone": "Europe/Berlin", "objective": "makespan"},
        **others,
    }


def makespan(source):
    """Return the least makespan, once both methods, the checker and both engines agree on it."""
    plant = read_plant(source) if isinstance(source, dict) else source
    plan = solve(plant, iterations=300, threads=1).plan
    proven = solve(plant, method="cp-sat", time_limit=30, threads=1).plan
    found = []
    for candidate in (plan, proven):
        verdict = check(plant, candidate)
        assert verdict.feasible, verdict.violations
        found.append(verdict.measures["makespan"])
    for engine in ("simpy", "fast"):
        found.append(simulate(plant, plan, engine=engine, workers=1).measures["makespan"].mean)
    assert found == pytest.approx([found[0]] * len(found))
    return found[0]


def reading(plant, time):
    """Return what the plant's wall clock shows at a time, such as `2027-03-01 08:00`."""
    moment: datetime = plant.clock.moment(round(time, 6))
    return f"{moment:%Y-%m-%d %H:%M}"


def end(source):
    plant = read_plant(source)
    return reading(plant, makespan(plant))


def problem_of(source):
    """Return the one fault for which the tables are refused."""
    with pytest.raises(InputError) as caught:
        read_plant(source)
    (problem,) = caught.value.problems
    return problem
