"""From a published method's name and parameters to a run of it.

A method's *recipe* is a function in its author's folder, which takes a `MethodRun`. The recipe's
other arguments are the method's parameters: their annotations say what a user may give, and their
defaults are the paper's values.
"""

import importlib
import inspect
import math
import typing
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from optimizer.baselines.common.running import MethodRun, Recipe
from optimizer.errors import InputError
from optimizer.methods import METHODS, Method, Outcome, Request
from optimizer.model.names import suggest

_LARGEST_VALUE = 100_000
_LEAST_BY_NAME = {"population": 4}
_LARGEST_BY_NAME = {"patience": 1_000_000_000}
_FLAGS = {"yes": True, "no": False, "true": True, "false": False}
_NOT_PARAMETERS = ("run", "measures")


def run(request: Request) -> Outcome:
    """Run the published method that the request names."""
    method_run, recipe = prepare(request)
    return method_run.outcome(recipe)


def prepare(request: Request, **arguments: Any) -> tuple[MethodRun, Recipe]:
    """Return a new run, and the recipe with its parameters and any other `arguments` filled in.

    Raises:
        InputError: If the method cannot handle the problem, or a parameter is wrong.
    """
    method = METHODS[request.method]
    method.require_support(request.problem)
    function = _function_of(method)
    annotations = typing.get_type_hints(function)
    kinds = {name: annotations[name] for name in defaults(method.name)}
    values = {}
    for name, given in request.parameters.items():
        if name not in kinds:
            hint = suggest(name, kinds) if kinds else "It takes none."
            raise InputError(f"parameter: {method.name} has no '{name}'. {hint}")
        values[name] = _parse(name, given, kinds[name])
    return MethodRun(request), partial(function, **method.preset, **values, **arguments)


def defaults(name: str) -> dict[str, Any]:
    """Return a method's parameters with their defaults. None means that the plant decides."""
    method = METHODS[name]
    if not method.paper:
        return {}
    parameters = inspect.signature(_function_of(method)).parameters.values()
    hidden = (*_NOT_PARAMETERS, *method.preset)
    return {
        parameter.name: parameter.default
        for parameter in parameters
        if parameter.name not in hidden
    }


def _function_of(method: Method) -> Callable[..., object]:
    module = importlib.import_module(method.recipe_module)
    function: Callable[..., object] = getattr(module, method.recipe)
    return function


def _parse(name: str, given: object, kind: Any) -> object:
    """Return a parameter's value, from text or a number, as its annotation `kind` demands."""
    if kind is bool:
        return _parse_choice(name, given, _FLAGS)
    if typing.get_origin(kind) is typing.Literal:
        return _parse_choice(name, given, {choice: choice for choice in typing.get_args(kind)})
    return _parse_number(name, given, whole=kind is int)


def _parse_choice(name: str, given: object, choices: Mapping[str, object]) -> object:
    text = str(given).strip().lower()
    if text not in choices:
        raise InputError(f"parameter {name}: '{given}' is not known here. {suggest(text, choices)}")
    return choices[text]


def _parse_number(name: str, given: object, whole: bool) -> float:
    least = _LEAST_BY_NAME.get(name, 0)
    largest = _LARGEST_BY_NAME.get(name, _LARGEST_VALUE)
    try:
        value = int(str(given)) if whole else float(str(given))
    except ValueError:
        value = math.nan
    if not least <= value <= largest:
        wanted = "a whole number" if whole else "a number"
        raise InputError(
            f"parameter {name}: give {wanted} from {least} to {largest:,}, not '{given}'."
        )
    return value
