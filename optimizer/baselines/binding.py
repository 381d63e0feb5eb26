"""Binds a published method's name and parameters to its recipe."""

import importlib
import inspect
import math
import typing
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from optimizer.baselines.common.running import MethodRun
from optimizer.errors import InputError
from optimizer.methods import METHODS, Outcome, Request
from optimizer.model.names import suggest

_SMALLEST_POPULATION, _LARGEST_COUNT = 4, 100_000
_FLAGS = {"yes": True, "no": False, "true": True, "false": False}
_INTERNAL = ("run", "until", "measures", "return")


def prepare(request: Request, **bound: Any) -> tuple[MethodRun, Callable[[MethodRun], object]]:
    """Return a run, and the recipe with its parameters. Raise InputError if it refuses."""
    method = METHODS[request.method]
    module = importlib.import_module(method.recipe_module)
    recipe = getattr(module, method.recipe)
    kinds = {
        name: kind
        for name, kind in typing.get_type_hints(recipe).items()
        if name not in (*_INTERNAL, *method.preset)
    }
    values = {
        name: _value(request.method, name, value, kinds)
        for name, value in request.parameters.items()
    }
    return MethodRun(request), partial(recipe, **method.preset, **values, **bound)


def run(request: Request) -> Outcome:
    prepared, recipe = prepare(request)
    return prepared.outcome(recipe)


def defaults(name: str) -> dict[str, Any]:
    """Return a method's parameters with their defaults. None means that the plant decides."""
    method = METHODS[name]
    if not method.paper:
        return {}
    recipe = getattr(importlib.import_module(method.recipe_module), method.recipe)
    listed = inspect.signature(recipe).parameters.values()
    return {
        each.name: each.default for each in listed if each.name not in (*_INTERNAL, *method.preset)
    }


def _value(method: str, name: str, given: object, kinds: Mapping[str, Any]) -> object:
    if name not in kinds:
        raise InputError(
            f"parameter: {method} has no '{name}'. "
            f"{suggest(name, kinds) if kinds else 'It takes none.'}"
        )
    kind, text = kinds[name], str(given).strip().lower()
    if kind is bool or typing.get_origin(kind) is typing.Literal:
        choices = _FLAGS if kind is bool else {each: each for each in typing.get_args(kind)}
        if text not in choices:
            raise InputError(
                f"parameter {name}: '{given}' is not known here. {suggest(text, choices)}"
            )
        return choices[text]
    least = _SMALLEST_POPULATION if name == "population" else 0
    try:
        value = int(text) if kind is int else float(text)
    except ValueError:
        value = math.nan
    if not least <= value <= _LARGEST_COUNT * (10_000 if name == "patience" else 1):
        raise InputError(
            f"parameter {name}: give a {'whole ' * (kind is int)}number from {least} to "
            f"{_LARGEST_COUNT:,}, not '{given}'."
        )
    return value
