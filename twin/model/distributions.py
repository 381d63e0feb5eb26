"""Probability distributions as they are written in a plant's tables."""

import re
from collections.abc import Callable
from itertools import zip_longest
from typing import Final, NamedTuple

from optimizer.building.durations import parse_number
from optimizer.model.names import suggest

ARGUMENTS: Final = {
    "constant": ("value",),
    "exponential": ("mean",),
    "lognormal": ("mean", "cv"),
    "gamma": ("mean", "cv"),
    "weibull": ("mean", "shape"),
    "uniform": ("low", "high"),
    "triangular": ("low", "mode", "high"),
    "empirical": (),
}
"""Each kind's arguments. `cv` is the standard deviation over the mean. `empirical` takes a list."""

_SHAPE_LIMITS = {"cv": (0.0, 20.0), "shape": (0.1, 1000.0)}
_LARGEST = 1e15
_SMALLEST_CV = 1e-6
"""A distribution with less spread than this is taken as a constant."""
_CALL = re.compile(r"\s*([A-Za-z][\w -]*?)\s*\((.*)\)\s*", re.DOTALL)


class Distribution(NamedTuple):
    """`arguments` are in the order of `ARGUMENTS`; an empirical one draws each equally often."""

    kind: str
    arguments: tuple[float, ...]

    @property
    def mean(self) -> float:
        """The expected value of a draw."""
        if self.kind in ("uniform", "triangular", "empirical"):
            return sum(self.arguments) / len(self.arguments)
        return self.arguments[0]

    def scaled(self, factor: float) -> "Distribution":
        """Return the distribution of `factor` times a draw. Shapes stay as they are."""
        named = zip_longest(ARGUMENTS[self.kind], self.arguments)
        values = (value if name in _SHAPE_LIMITS else value * factor for name, value in named)
        return Distribution(self.kind, tuple(values))

    def __str__(self) -> str:
        listed = ", ".join(f"{value:.15g}" for value in self.arguments)
        return listed if self.kind == "constant" else f"{self.kind}({listed})"


def constant(value: float) -> Distribution:
    """Return the distribution that always gives this value, or raise ValueError."""
    return _checked("constant", [value])


def parse_distribution(
    text: str,
    amount: Callable[[str], float] = parse_number,
    number: Callable[[str], float] = parse_number,
) -> Distribution:
    """Read `lognormal(1, cv=0.2)` or a plain value, or raise ValueError. Nothing is evaluated.

    `amount` reads the arguments that may carry a unit, and `number` the shapes. Semicolons may
    separate the arguments, for those who write decimal commas.
    """
    call = _CALL.fullmatch(text)
    if call is None:
        if "(" in text or ")" in text or text.strip().lower() in ARGUMENTS:
            raise ValueError(
                f"cannot read '{text}'. Write it like exponential(90) or lognormal(1, 0.2)."
            )
        return constant(amount(text))
    written_kind, listed = call.groups()
    kind = written_kind.lower()
    if kind not in ARGUMENTS:
        kinds = [name for name in ARGUMENTS if name != "constant"]
        raise ValueError(f"there is no distribution '{written_kind}'. {suggest(kind, kinds)}")
    separator = ";" if ";" in listed else ","
    parts = [part.strip() for part in listed.split(separator)]
    if kind == "empirical":
        return _checked(kind, list(map(amount, parts)))
    names = ARGUMENTS[kind]
    given = _by_name(parts, names)
    if len(parts) != len(names) or not all(map(given.get, names)):
        raise ValueError(f"cannot read '{text}'. Write it as {kind}({', '.join(names)}).")
    values = [
        number(given[name]) if name in _SHAPE_LIMITS else amount(given[name]) for name in names
    ]
    return _checked(kind, values)


def _by_name(parts: list[str], names: tuple[str, ...]) -> dict[str, str]:
    """Return the text of each argument. One without `name=` is named by its position."""
    given = {}
    for part, name_by_position in zip(parts, names, strict=False):
        name, equals, value = part.rpartition("=")
        given[name.strip().lower() if equals else name_by_position] = value
    return given


def _checked(kind: str, values: list[float]) -> Distribution:
    """Return the distribution, or raise ValueError if an argument is out of range."""
    for name, value in zip_longest(ARGUMENTS[kind], values):
        low, high = _SHAPE_LIMITS.get(name, (0, _LARGEST))
        if not low <= value <= high:
            raise ValueError(
                f"its {name or 'value'} must be from {low:g} to {high:g}, not {value:g}."
            )
    if kind in ("uniform", "triangular") and values != sorted(values):
        raise ValueError(f"the arguments of {kind} must rise: {', '.join(ARGUMENTS[kind])}.")
    if kind in ("lognormal", "gamma"):
        mean, cv = values
        if cv < _SMALLEST_CV:
            return Distribution("constant", (mean,))
    return Distribution(kind, tuple(values))
