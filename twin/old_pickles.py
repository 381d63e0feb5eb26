"""Lets a plant that release 32dca9c pickled find its parts, whose modules have moved.

Unpickling a plant imports `twin.plant` before anything else, and that calls `register`.
"""

import importlib
import sys

_MOVED = {
    "optimizer.calendar": "optimizer.model.calendar",
    "optimizer.clock": "optimizer.model.clock",
    "optimizer.objective": "optimizer.model.objective",
    "optimizer.problem": "optimizer.model.problem",
    "optimizer.setups": "optimizer.model.setups",
    "optimizer.state": "optimizer.model.state",
    "twin.distributions": "twin.model.distributions",
}


def register() -> None:
    """Make each old module name stand for today's module."""
    for old, new in _MOVED.items():
        sys.modules.setdefault(old, importlib.import_module(new))
