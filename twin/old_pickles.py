"""Lets a plant that release 32dca9c pickled find its parts, which have moved or have new names.

Unpickling a plant imports `twin.plant` before anything else, and that calls `register`.
"""

import importlib
import sys
from types import ModuleType
from typing import Any

_MOVED_MODULES = {
    "optimizer.calendar": "optimizer.model.calendar",
    "optimizer.clock": "optimizer.model.clock",
    "optimizer.objective": "optimizer.model.objective",
    "optimizer.problem": "optimizer.model.entities",
    "optimizer.setups": "optimizer.model.setups",
    "optimizer.state": "optimizer.model.state",
    "twin.distributions": "twin.model.distributions",
}
_RENAMED_FIELDS = {
    "Machine": {"initial_traits": "initial_attributes"},
    "SetupRules": {"trait": "attribute"},
}


def register() -> None:
    """Make each old module name stand for today's module."""
    for old_name, new_name in _MOVED_MODULES.items():
        members = vars(importlib.import_module(new_name))
        stand_in = ModuleType(old_name)
        for name, member in members.items():
            if name in _RENAMED_FIELDS:
                member = _renaming_fields(member, _RENAMED_FIELDS[name])
            if not name.startswith("_"):
                setattr(stand_in, name, member)
        sys.modules.setdefault(old_name, stand_in)


def _renaming_fields(current: type, new_names: dict[str, str]) -> type:
    """Return a class whose instances, as they are unpickled, turn into `current` ones."""

    def set_state(instance: Any, fields: dict[str, Any]) -> None:
        instance.__class__ = current
        for name, value in fields.items():
            vars(instance)[new_names.get(name, name)] = value

    return type(current.__name__, (), {"__setstate__": set_state})
