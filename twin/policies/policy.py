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
_EXAMPLE_ARGUMENTS = {"dispatch": ":edd", "periodic": ":8h", "hybrid": ":8h"}
"""The kinds that need something after a colon."""

MARGIN = 0.15
"""The default of the option `margin`, on a plant with any randomness."""
_DRIFT_IN_OPERATIONS = 0.75
"""The default of the option `drift`, in mean operation times."""

# A replan's default budget.
_FEWEST_ITERATIONS = 2000
_MOST_ITERATIONS = 6000
_ITERATIONS_TIMES_OPERATIONS = 1_000_000


class Effort(NamedTuple):
    """The budget and seed of each replan. With no budget, `usual_iterations` applies."""

    time_limit: float | None
    iterations: int | None
    seed: int


def usual_iterations(operations: int) -> int:
    """Return a replan's iterations. A move costs more in a larger plan, so that gets fewer."""
    share = _ITERATIONS_TIMES_OPERATIONS // max(1, operations)
    return min(_MOST_ITERATIONS, max(_FEWEST_ITERATIONS, share))


@dataclass(frozen=True)
class Policy:
    """A parsed policy. Times are in the plant's unit.

    Attributes:
        name: The policy as the user wrote it.
        keeps_times: Whether no operation starts before its planned start.
        rule: The dispatching rule, or None for a policy that runs a plan.
        shared_queue: Under a rule, whether an operation queues at all of its machines.
        reacts: Whether it replans on a disruption.
        period: The time between two replans by the clock, or None for none.
        drift: An operation that ends later than planned by more than this is a disruption.
        delay: The time from a replan until the new plan takes effect.
        rules: What a replan may change, and at what price.
    """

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
        """Whether it needs a first plan."""
        return self.rule is None

    @property
    def replans(self) -> bool:
        """Whether it calls the optimizer during a run."""
        return self.reacts or self.period is not None


def parse_policy(policy: str | Rule, plant: Plant) -> Policy:
    """Read a policy's text, or raise InputError. A function is taken as a dispatching rule."""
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
    if bool(argument) != (kind in _EXAMPLE_ARGUMENTS):
        raise ValueError(f"write it as {kind}{_EXAMPLE_ARGUMENTS.get(kind, '')}.")
    options = _options(kind, listed)
    if kind == "dispatch":
        return _dispatching(text, argument, options.get("queue", "own"))
    if kind in ("follow", "timetable"):
        return Policy(text, keeps_times=kind == "timetable")
    return _replanning(text, kind, argument, options, plant)


def _options(kind: str, listed: list[str]) -> dict[str, str]:
    """Read the `name=value` parts of a policy."""
    known = _OPTIONS[kind]
    options = {}
    for part in listed:
        name, _, value = part.partition("=")
        name = name.strip().replace("-", "_")
        if name not in known:
            hint = suggest(name, known) if known else "It takes none."
            raise ValueError(f"{kind} has no option '{name}'. {hint}")
        options[name] = value.strip()
    return options


def _replanning(
    text: str, kind: str, argument: str, options: dict[str, str], plant: Plant
) -> Policy:
    amounts = {name: _amount(name, value, plant) for name, value in options.items()}
    period = _amount("period", argument, plant) if argument else None
    if period is not None and period < plant.clock.time(1):
        raise ValueError(f"the period must be at least {plant.clock.time(1):g} {plant.clock.unit}.")
    amounts.setdefault("margin", MARGIN if plant.is_random else 0.0)
    delay = amounts.pop("delay", 0.0)
    usual_drift = _DRIFT_IN_OPERATIONS * mean_operation_time(plant)
    drift = amounts.pop("drift", usual_drift or LARGEST_TIME)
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
