"""A rule that is new to a method is refused or routed elsewhere, and never ignored."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pytest

from optimizer.budget import Budget, Pace
from optimizer.compiled.flattening import flatten
from optimizer.methods import METHODS
from optimizer.model.calendar import Calendar
from optimizer.model.entities import Machine, Operation, Option, Order
from optimizer.model.features import Feature
from optimizer.model.objective import MEASURES
from optimizer.model.problem import Problem, Stability
from optimizer.model.resources import Reservation
from optimizer.model.setups import Setup, SetupRules
from optimizer.search import auto, bounds
from optimizer.search.searcher import Searcher
from optimizer.search.strategies import choice
from shoptwin import InputError, Plan, check, solve, solve_pareto
from tests.plants import line

OVENS = "ovens"


@dataclass(frozen=True)
class WithOvens(Problem):
    """A problem with a rule that nothing has been taught."""

    def _find_features(self):
        return super()._find_features() | {OVENS}


def as_problem(plant, kind=Problem):
    return kind(**{field.name: getattr(plant, field.name) for field in fields(Problem)})


@pytest.fixture
def plain():
    return as_problem(line((3, 4), (5, 6)).build())


@pytest.mark.parametrize("name", METHODS)
def test_every_method_refuses_an_unknown_feature_by_name(plain, name):
    search = solve_pareto if METHODS[name].finds_fronts else solve
    with pytest.raises(InputError, match=f"{name} cannot handle ovens"):
        search(as_problem(plain, WithOvens), method=name, iterations=1)


def test_the_checker_and_the_compiled_code_refuse_it_too(plain):
    problem = as_problem(plain, WithOvens)
    with pytest.raises(InputError, match="checker cannot handle ovens"):
        check(problem, Plan())
    with pytest.raises(InputError, match="timing rule cannot handle ovens"):
        auto.replay_sequences(problem, Plan())
    with pytest.raises(InputError, match="auto cannot handle ovens"):
        solve_pareto(problem, iterations=1)


def test_the_bound_claims_nothing_for_an_unknown_feature(plain):
    flat = flatten(plain, 0)
    sequence = np.arange(4)
    # The second machine has 4 + 6 to do, and gets its first order at 3 at the earliest.
    assert bounds.supported_bound(plain, flat, sequence) == 13
    assert bounds.supported_bound(as_problem(plain, WithOvens), flat, sequence) == 0


@pytest.mark.parametrize(("orders", "fast_path"), [(5, "_by_tabu_search"), (60, "_on_line")])
def test_the_fast_paths_leave_an_unknown_feature_to_the_annealer(orders, fast_path):
    problem = as_problem(line(*[(1 + order % 7, 3) for order in range(orders)]).build())
    searcher = Searcher(flatten(problem, 0), Pace(Budget(iterations=1)), 0, 1.0)

    def strategy(posed):
        return choice.choose(posed, searcher, None, warm=False).func.__name__

    assert strategy(problem) == fast_path
    assert strategy(as_problem(problem, WithOvens)) == "_by_one_anneal"


def test_each_measure_is_a_feature(plain):
    for measure in MEASURES:
        assert plain.with_objective(measure).features == {Feature(measure)}


SETUPS = (SetupRules(0, ({("*", "*"): Setup(2)},)),)
FIELDS = {
    Option: {
        "machine": None,
        "setup_attributes": None,
        "time": (0, Feature.ZERO_LENGTHS),
        "handover": (1, Feature.OVERLAPS),
        "lag": (1, Feature.LAGS),
        # These count only beside a crew, or on a batch machine.
        **dict.fromkeys(("crew_size", "load", "max_time")),
        "crew": ("fitters", Feature.PROCESSING_CREWS),
        "tool": ("mould", Feature.TOOLS),
        "pauses": (False, Feature.UNBROKEN_WORK),
        "max_wait": (0, Feature.MAX_WAITS),
    },
    Operation: {
        **dict.fromkeys(("order", "step", "options", "unpinned")),
        "after": ((), Feature.BRANCHING_ORDERS),
        "release": (1, Feature.RELEASES),
        "fixed_start": (20, Feature.FIXED_STARTS),
        "earliest_end": (1, Feature.WORK_IN_PROGRESS),
        "lot": (1, Feature.LOTS),
        "latest_start": (0, Feature.MAX_WAITS),
        # These count only beside a buffer.
        **dict.fromkeys(("lies_on", "stored_in")),
    },
    Order: {
        # These count only in a measure, or only in choosing the orders to plan.
        **dict.fromkeys(("release", "due", "weight", "known_at")),
        **dict.fromkeys(("name", "product", "operations", "quantity", "customer", "lot_size")),
        "after": (("O1",), Feature.ORDER_PRECEDENCE),
        "started": (0, Feature.WORK_IN_PROGRESS),
        "earliest_completion": (1, Feature.WORK_IN_PROGRESS),
        "margin": (1, Feature.MARGINS),
    },
    Machine: {
        **dict.fromkeys(("name", "initial_attributes", "cost_rate")),
        "batch_capacity": (2, Feature.BATCHES),
        "stage": ("M1", Feature.RETURNING_WORK),
        "calendar": (Calendar(downtime=((1, 2),)), Feature.CALENDARS),
        "available_from": (1, Feature.MACHINE_RELEASES),
        "setups": (SETUPS, Feature.SETUPS),
        "unlimited": (True, Feature.UNLIMITED_MACHINES),
        "prepared_for": (("O1", "2"), Feature.WORK_IN_PROGRESS),
    },
    Problem: {
        **dict.fromkeys(("machines", "orders", "objective", "clock", "name")),
        # These two need another feature beside them, and have a test of their own.
        **dict.fromkeys(("setups_pause", "pins_may_slip")),
        "earliest_makespan": (1, Feature.WORK_IN_PROGRESS),
        "stability": (Stability(1, 0, {}), Feature.CHANGE_PRICE),
        # These count only once a step or a setup needs them.
        **dict.fromkeys(("crews", "tools")),
        "buffers": ({"M2": 1}, Feature.BUFFERS),
        "reservations": ((Reservation(0, 0, 1, tool="mould"),), Feature.WORK_IN_PROGRESS),
    },
    Setup: dict.fromkeys(("time", "anticipatory", "crew", "cost")),
    Calendar: dict.fromkeys(("clock", "shifts", "downtime", "repeating_stops")),
}
"""Each field of the model, with a value and the feature that it brings, or None if it is no rule
of its own."""


def changed(problem, kind, **change):
    """Return the problem with a change to itself, or to the last of its parts of this kind."""
    *orders, order = problem.orders
    *operations, operation = order.operations
    if kind is Problem:
        return replace(problem, **change)
    if kind is Machine:
        *machines, machine = problem.machines
        return replace(problem, machines=(*machines, replace(machine, **change)))
    if kind is Option:
        change = {"options": (operation.options[0]._replace(**change),)}
    if kind is not Order:
        change = {"operations": (*operations, operation._replace(**change))}
    return replace(problem, orders=(*orders, replace(order, **change)))


@pytest.mark.parametrize("kind", FIELDS)
def test_each_field_of_the_model_is_accounted_for(plain, kind):
    names = getattr(kind, "_fields", None) or [field.name for field in fields(kind)]
    assert set(names) == set(FIELDS[kind]), "give the new field a Feature, and list it in FIELDS"
    for name, case in FIELDS[kind].items():
        if case is not None:
            value, feature = case
            assert feature not in plain.features
            assert feature in changed(plain, kind, **{name: value}).features


def test_switches_count_only_beside_what_they_switch(plain):
    switched = replace(plain, setups_pause=False, pins_may_slip=True)
    assert switched.features == {Feature.MAKESPAN}
    assert Feature.UNBROKEN_SETUPS in changed(switched, Machine, setups=SETUPS).features
    assert Feature.SOFT_FIXED_STARTS in changed(switched, Operation, fixed_start=20).features
