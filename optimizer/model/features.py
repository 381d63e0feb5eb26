"""What a problem can have, so that each method and engine can say what it handles.

`Problem.features` lists what a problem has. Whatever plans, bounds, checks or simulates declares a
set `SUPPORTS`, and is never given more. A new feature is in no such set, so everything refuses it
until it has been taught the rule. For that reason, never add a feature to the groups below.
"""

from collections.abc import Set
from enum import StrEnum

from optimizer.errors import InputError


class Feature(StrEnum):
    """Each value is the feature's name in a message."""

    # Rules of timing.
    SETUPS = "setups"
    UNBROKEN_SETUPS = "setups that may not pause"
    CALENDARS = "shifts or downtime"
    MACHINE_RELEASES = "machines that are not free at time 0"
    UNLIMITED_MACHINES = "machines with no limit"
    RELEASES = "release dates"
    LAGS = "lags"
    FINAL_LAGS = "lags after the last step of an order"
    OVERLAPS = "overlapping steps"
    FIXED_STARTS = "fixed starts"
    ORDER_PRECEDENCE = "precedence between orders"
    UNBROKEN_WORK = "work that may not pause"
    MAX_WAITS = "maximum waits"

    # What operations compete for, besides machines.
    SETUP_CREWS = "crews for setups"
    PROCESSING_CREWS = "crews for processing"
    TOOLS = "tools"
    BUFFERS = "buffers"
    BATCHES = "batch machines"

    # Shapes of routing, and corner cases, that some methods have no answer to.
    RETURNING_WORK = "work that returns to a stage"
    BRANCHING_ORDERS = "orders whose steps branch or join"
    LOTS = "lots"
    SKIPPED_STAGES = "skipped stages"
    FED_FIXED_STARTS = "fixed starts that have predecessors"
    ZERO_LENGTHS = "operations of zero length"
    INSTANT_HANDOVERS = "successors that start with their feeder, where machines have stops"

    # What a replan adds.
    WORK_IN_PROGRESS = "work in progress"
    SOFT_FIXED_STARTS = "fixed starts in a replan"
    MARGINS = "safety margins before due dates"
    CHANGE_PRICE = "a price on change"

    # The measures in the objective.
    MAKESPAN = "makespan"
    TOTAL_TARDINESS = "total_tardiness"
    MAX_TARDINESS = "max_tardiness"
    TARDY_ORDERS = "tardy_orders"
    TOTAL_EARLINESS = "total_earliness"
    TOTAL_FLOW_TIME = "total_flow_time"
    TOTAL_TIME_IN_SHOP = "total_time_in_shop"
    TOTAL_SETUP = "total_setup"
    TOTAL_COST = "total_cost"

    # What only the floor has.
    VARIABILITY = "random times"
    FAILURES = "failures"
    EVENTS = "scripted events"
    ARRIVALS = "random arrivals"
    REPAIR_CREWS = "crews for repairs"


Features = frozenset[Feature]

BASIC_RULES: Features = frozenset(
    {
        Feature.SETUPS,
        Feature.UNBROKEN_SETUPS,
        Feature.CALENDARS,
        Feature.MACHINE_RELEASES,
        Feature.RELEASES,
        Feature.LAGS,
        Feature.OVERLAPS,
        Feature.WORK_IN_PROGRESS,
    }
)
"""The rules that say when one operation can run, given its machine and its feeders."""

ANY_ROUTING: Features = frozenset(
    {
        Feature.ORDER_PRECEDENCE,
        Feature.RETURNING_WORK,
        Feature.BRANCHING_ORDERS,
        Feature.SKIPPED_STAGES,
    }
)
"""What makes a plant more than a flow line."""

ANY_FIXED_STARTS: Features = frozenset(
    {Feature.FIXED_STARTS, Feature.FED_FIXED_STARTS, Feature.SOFT_FIXED_STARTS}
)

INSTANT_WORK: Features = frozenset({Feature.ZERO_LENGTHS, Feature.INSTANT_HANDOVERS})
"""Cases in which several operations of one order start at the same instant."""

TIME_MEASURES: Features = frozenset(
    {
        Feature.MAKESPAN,
        Feature.TOTAL_TARDINESS,
        Feature.MAX_TARDINESS,
        Feature.TARDY_ORDERS,
        Feature.TOTAL_EARLINESS,
        Feature.TOTAL_FLOW_TIME,
        Feature.TOTAL_TIME_IN_SHOP,
        Feature.TOTAL_SETUP,
    }
)
"""The measures that follow from the orders' times and the setups."""

REPLAN_PRICES: Features = frozenset({Feature.MARGINS, Feature.CHANGE_PRICE})
"""What steers a replan's search. It is no rule of the floor, and no part of a plan's measures."""

CLASSIC_SHOP: Features = BASIC_RULES | ANY_ROUTING | ANY_FIXED_STARTS | INSTANT_WORK | TIME_MEASURES
"""A flexible job shop in which operations compete for machines and for nothing else."""

MACHINES_ONLY: Features = CLASSIC_SHOP | {
    Feature.FINAL_LAGS,
    Feature.UNLIMITED_MACHINES,
    Feature.LOTS,
}
"""All plants whose times follow from the machines' sequences alone."""

WHOLE_FLOOR: Features = MACHINES_ONLY | {
    Feature.UNBROKEN_WORK,
    Feature.MAX_WAITS,
    Feature.SETUP_CREWS,
    Feature.PROCESSING_CREWS,
    Feature.TOOLS,
    Feature.BUFFERS,
    Feature.BATCHES,
    Feature.TOTAL_COST,
}
"""Plants with people, tools, buffers, ovens, waits and costs too."""

MEASURE_FEATURES: Features = TIME_MEASURES | {Feature.TOTAL_COST}

FLOOR_ONLY: Features = frozenset(
    {
        Feature.VARIABILITY,
        Feature.FAILURES,
        Feature.EVENTS,
        Feature.ARRIVALS,
        Feature.REPAIR_CREWS,
    }
)
"""What a plan on paper leaves to the twin, by definition."""


def unsupported(features: Set[Feature], supported: Set[Feature]) -> list[str]:
    """Return the names of the features that are not supported, for a message."""
    missing = features - supported
    names = sorted(str(feature) for feature in missing - MEASURE_FEATURES)
    if measures := sorted(missing & MEASURE_FEATURES):
        names.append(f"{' and '.join(measures)} in the objective")
    return names


def require_support(
    subject: str, features: Set[Feature], supported: Set[Feature], advice: str = ""
) -> None:
    """Raise InputError, naming each feature that the subject does not support.

    Args:
        subject: How the message begins, such as `method: mip`.
        features: What the problem has.
        supported: The subject's `SUPPORTS`.
        advice: A sentence on what to do instead.
    """
    if names := unsupported(features, supported):
        raise InputError(f"{subject} cannot handle {'; '.join(names)}. {advice}".rstrip())
