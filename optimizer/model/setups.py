"""Sequence-dependent setups: which one is due between two operations on a machine."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from optimizer.model.names import ANY

START = "(start)"

SetupAttributes = tuple[str, ...]
"""What setups depend on: the family, then the plant's attributes. Names are folded."""


class Setup(NamedTuple):
    """A changeover of `time` ticks. Unless it is anticipatory, it waits for the order."""

    time: int = 0
    anticipatory: bool = True
    crew: str | None = None


NO_SETUP = Setup()


@dataclass(frozen=True, eq=False)
class SetupRules:
    """A machine's setups for one attribute, in layers from the most specific to the least.

    A layer maps (from, to) to a setup. Rules are kept as given and never expanded per
    operation, so memory grows with families and not with orders. `attribute` is the place
    in `SetupAttributes` that these rules look at, where 0 is the family.
    """

    attribute: int
    layers: tuple[Mapping[tuple[str, str], Setup], ...]

    def between(self, old: str, new: str) -> Setup:
        """Return the setup from one value to another. `*` stands for any *other* value."""
        if old == new:
            keys: Sequence[tuple[str, str]] = ((old, new),)
        elif old == START:
            keys = ((old, new), (old, ANY))
        else:
            keys = ((old, new), (old, ANY), (ANY, new), (ANY, ANY))
        for layer in self.layers:
            for key in keys:
                if key in layer:
                    return layer[key]
        return NO_SETUP


def setup_between(rules: Sequence[SetupRules], old: SetupAttributes, new: SetupAttributes) -> Setup:
    """Add up the attributes' setups. The whole waits for the order if any part does."""
    total = NO_SETUP
    for rule in rules:
        part = rule.between(old[rule.attribute], new[rule.attribute])
        if part.time and total.time:
            anticipatory = total.anticipatory and part.anticipatory
            total = Setup(total.time + part.time, anticipatory, total.crew or part.crew)
        elif part.time:
            total = part
    return total
