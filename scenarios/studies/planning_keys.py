"""Decides which variants of a study pose the same planning problem, and so share their plans."""

from collections.abc import Callable, Hashable, Mapping, Set
from dataclasses import fields, is_dataclass
from typing import Any

from optimizer.model.problem import Problem
from scenarios.studies.changes import Changes

_UNSPELT = ("failures", "repairs", "crews", "buffers")
"""Changes that a key's text leaves out where they make no difference to the problem.

This decides nothing about sharing. It only keeps the texts under which stored studies have
their plans.
"""


class PlanningKeys:
    """Hands out one key for each different problem.

    Plans are also stored under these keys and outlive the study. So a key's text is a recipe: the
    base plant's digest, and changes to that plant which are known to give this very problem.

    Args:
        digest: A digest of the base plant's tables.
    """

    def __init__(self, digest: str) -> None:
        self._digest = digest
        self._keys: dict[Hashable, str] = {}

    def key_of(
        self, problem: Problem, changes: Changes, apply: Callable[[Changes], Problem]
    ) -> str:
        """Return the key of a variant's problem, which came from `apply(changes)`."""
        content = content_of(problem)
        if content not in self._keys:
            fewer = {name: value for name, value in changes.items() if name not in _UNSPELT}
            if fewer != changes and content_of(apply(fewer)) == content:
                changes = fewer
            self._keys[content] = f"{self._digest} {sorted(changes.items())}"
        return self._keys[content]


def content_of(problem: Problem) -> Hashable:
    """Return a value that is equal for two plants only if the optimizer is given the same.

    It covers every field of `Problem`, so a new one counts by itself, and none that a plant adds.
    """
    return tuple(_by_value(getattr(problem, field.name)) for field in fields(Problem))


def _by_value(part: Any) -> Hashable:
    """Return a part of a problem in a form that can be hashed, and is compared by content.

    The parts themselves will not do: setup rules are equal only to themselves, and hold dicts.
    """
    if isinstance(part, str | int | float | None):
        return part
    if isinstance(part, tuple | list):
        return tuple(map(_by_value, part))
    if isinstance(part, Mapping):
        return tuple(map(_by_value, part.items()))
    if isinstance(part, Set):
        return frozenset(map(_by_value, part))
    if is_dataclass(part):
        return tuple(_by_value(getattr(part, field.name)) for field in fields(part))
    hashable: Hashable = part
    return hashable
