"""Decides which variants of a study pose the same planning problem, and so share their plans."""

from collections.abc import Callable, Hashable, Mapping, Set
from dataclasses import fields, is_dataclass, replace
from typing import Any

from optimizer.model.features import Feature
from optimizer.model.problem import Problem
from scenarios.studies.changes import Changes

_UNSPELT = ("failures", "repairs", "crews", "buffers")
"""Changes that a key's text leaves out where they make no difference to the problem.

This decides nothing about sharing. It only keeps the texts under which stored studies have
their plans.
"""
_ONCE_IGNORED = frozenset({Feature.SETUP_CREWS, Feature.BUFFERS})
"""What the first release simulated, but did not plan."""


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
            self._keys[content] = f"{self._digest} {sorted(changes.items())}{rules_mark(problem)}"
        return self._keys[content]

    def first_releases_key(self, changes: Changes) -> str:
        """Return the key that a variant had while plans ignored crews and buffers."""
        seen = {name: value for name, value in changes.items() if name not in _UNSPELT}
        return f"{self._digest} {sorted(seen.items())}"


def rules_mark(problem: Problem) -> str:
    """Return the end of a key, which sets work apart from any that ignored crews and buffers."""
    return " with crews and buffers" if problem.features & _ONCE_IGNORED else ""


def content_of(problem: Problem) -> Hashable:
    """Return a value that is equal for two plants only if the optimizer is given the same.

    It covers every field of `Problem`, so a new one counts by itself, and none that a plant adds.
    A crew that only does repairs is left out.
    """
    used = _planned_crews(problem)
    crews = {name: crew for name, crew in problem.crews.items() if name in used}
    problem = replace(problem, crews=crews)
    return tuple(_by_value(getattr(problem, field.name)) for field in fields(Problem))


def _planned_crews(problem: Problem) -> set[str | None]:
    """Return the folded names of the crews that any processing or any setup needs."""
    if not problem.crews:
        return set()
    names = {option.crew for operation in problem.operations for option in operation.options}
    for rules in {rules for machine in problem.machines for rules in machine.setups}:
        names.update(setup.crew for layer in rules.layers for setup in layer.values())
    return names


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
