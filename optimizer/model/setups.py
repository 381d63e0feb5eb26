"""Sequence-dependent setups: which one is due between two operations on a machine."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from optimizer.model.names import ANY

START = "(start)"

SetupAttributes = tuple[str, ...]
"""What setups depend on: the family, then the plant's attributes. Names are folded."""


class Setup(NamedTuple):
    """A changeover of `time` ticks. Unless it is anticipatory, it waits for the order.

    It takes one member of `crew`, a folded name. Its `cost` counts even if it takes no time.
    """

    time: int = 0
    anticipatory: bool = True
    crew: str | None = None
    cost: float = 0.0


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

    @cached_property
    def has_crew(self) -> bool:
        """Whether any of these setups takes the time of a crew."""
        return any(setup.crew and setup.time for layer in self.layers for setup in layer.values())

    def scaled(self, time: float = 1, cost: float = 1) -> "SetupRules":
        """Return the rules with every setup's time and cost multiplied by these factors."""
        layers = (
            {
                pair: setup._replace(time=round(setup.time * time), cost=setup.cost * cost)
                for pair, setup in layer.items()
            }
            for layer in self.layers
        )
        return replace(self, layers=tuple(layers))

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
    cost = 0.0
    for rule in rules:
        part = rule.between(old[rule.attribute], new[rule.attribute])
        cost += part.cost
        if part.time and total.time:
            anticipatory = total.anticipatory and part.anticipatory
            total = Setup(total.time + part.time, anticipatory, total.crew or part.crew)
        elif part.time:
            total = part
    return total if cost == total.cost else total._replace(cost=cost)
