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
_SHAPE_LIMITS = {"cv": (0.0, 20.0), "shape": (0.1, 1000.0)}
_LARGEST = 1e15
_CALL = re.compile(r"\s*([A-Za-z][\w -]*?)\s*\((.*)\)\s*", re.DOTALL)


class Distribution(NamedTuple):
    """`arguments` are in the order of `ARGUMENTS`; an empirical one draws each equally often."""

    kind: str
    arguments: tuple[float, ...]

    @property
    def mean(self) -> float:
        if self.kind in ("uniform", "triangular", "empirical"):
            return sum(self.arguments) / len(self.arguments)
        return self.arguments[0]

    def scaled(self, factor: float) -> "Distribution":
        """Return the distribution of `factor` times a draw. Shapes stay as they are."""
        named = zip_longest(ARGUMENTS[self.kind], self.arguments)
        values = (each if name in _SHAPE_LIMITS else each * factor for name, each in named)
        return Distribution(self.kind, tuple(values))

    def __str__(self) -> str:
        listed = ", ".join(f"{each:.15g}" for each in self.arguments)
        return listed if self.kind == "constant" else f"{self.kind}({listed})"


def constant(value: float) -> Distribution:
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
    kind = call[1].lower()
    if kind not in ARGUMENTS:
        raise ValueError(
            f"there is no distribution '{call[1]}'. {suggest(kind, list(ARGUMENTS)[1:])}"
        )
    parts = [part.strip() for part in call[2].split(";" if ";" in call[2] else ",")]
    names = ARGUMENTS[kind]
    if not names:
        return _checked(kind, [amount(part) for part in parts])
    given: dict[str, str] = {}
    for position, part in enumerate(parts):
        name, named, value = part.rpartition("=")
        given[name.strip().lower() if named else (*names, "")[min(position, len(names))]] = value
    if len(given) != len(parts) or set(given) != set(names) or not all(given.values()):
        raise ValueError(f"cannot read '{text}'. Write it as {kind}({', '.join(names)}).")
    return _checked(
        kind, [(number if name in _SHAPE_LIMITS else amount)(given[name]) for name in names]
    )


def _checked(kind: str, values: list[float]) -> Distribution:
    for name, value in zip(ARGUMENTS[kind] or ["value"] * len(values), values, strict=True):
        low, high = _SHAPE_LIMITS.get(name, (0, _LARGEST))
        if not low <= value <= high:
            raise ValueError(f"its {name} must be from {low:g} to {high:g}, not {value:g}.")
    if kind in ("uniform", "triangular") and values != sorted(values):
        raise ValueError(f"the arguments of {kind} must rise: {', '.join(ARGUMENTS[kind])}.")
    if kind in ("lognormal", "gamma") and values[1] < 1e-6:
        return Distribution("constant", (values[0],))
    return Distribution(kind, tuple(values))
