"""Policies as users write them: `follow`, `dispatch:edd`, `hybrid:8h,frozen=1h`."""

from dataclasses import dataclass, field
from typing import NamedTuple

from optimizer.building.durations import parse_duration, parse_number
from optimizer.errors import InputError
from optimizer.model.clock import LARGEST_TIME
from optimizer.model.names import suggest
from optimizer.replanning import ReplanRules, mean_operation_time
from twin.plant import Plant
from twin.policies.rules import LONG_NAMES, RULES, Rule

_FEWEST_ITERATIONS, _MOST_ITERATIONS, _OPERATION_ITERATIONS = 2000, 6000, 1_000_000
_REPLAN_OPTIONS = ("frozen", "horizon", "change_price", "tolerance", "drift", "delay", "margin")
_OPTIONS = {
    "follow": (),
    "timetable": (),
    "dispatch": ("queue",),
    "reactive": _REPLAN_OPTIONS,
    "periodic": _REPLAN_OPTIONS,
    "hybrid": _REPLAN_OPTIONS,
}
KINDS = tuple(_OPTIONS)
_DRIFT_IN_OPERATIONS = 0.75
MARGIN = 0.15


class Effort(NamedTuple):
    """The budget and seed of each replan. With no budget, `usual_iterations` applies."""

    time_limit: float | None
    iterations: int | None
    seed: int


def usual_iterations(operations: int) -> int:
    """A move costs more in a larger plan, so this keeps a replan's time about level."""
    share = _OPERATION_ITERATIONS // max(1, operations)
    return min(_MOST_ITERATIONS, max(_FEWEST_ITERATIONS, share))


@dataclass(frozen=True)
class Policy:
    """A parsed policy. Times are in the plant's unit."""

    name: str
    keeps_times: bool = False
    rule: Rule | None = None
    shared_queue: bool = False
    reacts: bool = False
    period: float | None = None
    drift: float = LARGEST_TIME
    delay: float = 0.0
    rules: ReplanRules = field(default_factory=ReplanRules)

    @property
    def uses_plan(self) -> bool:
        return self.rule is None

    @property
    def replans(self) -> bool:
        return self.reacts or self.period is not None


def parse_policy(policy: str | Rule, plant: Plant) -> Policy:
    """Read a policy's text. A function is taken as a dispatching rule."""
    if not isinstance(policy, str):
        return Policy(f"dispatch:{getattr(policy, '__name__', 'own rule')}", rule=policy)
    try:
        return _parse(policy.strip(), plant)
    except ValueError as error:
        raise InputError(f"policy '{policy}': {error}") from None


def _parse(text: str, plant: Plant) -> Policy:
    head, *listed = (part.strip() for part in text.lower().split(","))
    kind, _, argument = (part.strip() for part in head.partition(":"))
    if kind in RULES or kind in LONG_NAMES:
        raise ValueError(f"write it as dispatch:{kind}.")
    if kind not in _OPTIONS:
        raise ValueError(f"there is no such policy. {suggest(kind, _OPTIONS)}")
    if bool(argument) != (kind in ("dispatch", "periodic", "hybrid")):
        example = {"dispatch": ":edd", "periodic": ":8h", "hybrid": ":8h"}.get(kind, "")
        raise ValueError(f"write it as {kind}{example}.")
    options = {}
    for name, _, value in (part.partition("=") for part in listed):
        name = name.strip().replace("-", "_")
        if name not in _OPTIONS[kind]:
            hint = suggest(name, _OPTIONS[kind]) if _OPTIONS[kind] else "It takes none."
            raise ValueError(f"{kind} has no option '{name}'. {hint}")
        options[name] = value.strip()
    if kind == "dispatch":
        return _dispatching(text, argument, options.get("queue", "own"))
    if kind in ("follow", "timetable"):
        return Policy(text, keeps_times=kind == "timetable")

    amounts = {name: _amount(name, value, plant) for name, value in options.items()}
    period = _amount("period", argument, plant) if argument else None
    if period is not None and period < plant.clock.time(1):
        raise ValueError(f"the period must be at least {plant.clock.time(1):g} {plant.clock.unit}.")
    amounts.setdefault("margin", MARGIN if plant.is_random else 0.0)
    delay = amounts.pop("delay", 0.0)
    drift = amounts.pop("drift", _DRIFT_IN_OPERATIONS * mean_operation_time(plant) or LARGEST_TIME)
    # What starts before the new plan takes effect cannot be moved by it.
    amounts["frozen"] = max(amounts.get("frozen", 0.0), delay)
    return Policy(
        text,
        keeps_times=plant.objective.rewards_waiting,
        reacts=kind != "periodic",
        period=period,
        drift=drift,
        delay=delay,
        rules=ReplanRules(**amounts),
    )


def _amount(name: str, text: str, plant: Plant) -> float:
    is_number = name in ("change_price", "margin")
    value = parse_number(text) if is_number else parse_duration(text, plant.clock.unit_seconds)
    if not 0 <= value <= LARGEST_TIME:
        raise ValueError(f"{name} must be from 0 to {LARGEST_TIME:g}.")
    return value


def _dispatching(text: str, rule: str, queue: str) -> Policy:
    rule = rule.replace("-", "_").replace(" ", "_")
    rule = LONG_NAMES.get(rule, rule)
    if rule not in RULES:
        raise ValueError(f"there is no rule '{rule}'. {suggest(rule, RULES)}")
    if queue not in ("own", "shared"):
        raise ValueError("queue must be own or shared.")
    return Policy(text, rule=RULES[rule], shared_queue=queue == "shared")
