"""Describes the public interface of whichever Shoptwin is imported, as plain data.

`record.py` runs this against a release, and the tests run it against today's code. So it may use
nothing but the public names, and what every release has.
"""

import dataclasses
import inspect
import json
import subprocess
import sys

import typer.main

import shoptwin
from shoptwin.cli import app

QUICK = "--iterations 20 --json"
JSON_COMMANDS = {
    "solve": f"solve plant {QUICK}",
    "solve --robust": f"solve plant --robust mean {QUICK}",
    "solve --pareto": f"solve plant --pareto makespan,total_tardiness {QUICK}",
    "check": "check plant plan.csv --json",
    "check, infeasible": "check plant broken-plan.csv --json",
    "check, bad input": "check missing.xlsx --json",
    "simulate": "simulate plant --plan plan.csv --replications 4 --json",
    "compare": f"compare plant --policy follow --policy dispatch:edd --replications 4 {QUICK}",
    "replan": f"replan plant --plan plan.csv --actuals actuals.csv --now 500 {QUICK}",
    "study": "study study.toml --workers 1 --out new-study --json",
    "calibrate": "calibrate log.csv --out calibrated --json",
    "new": "new template.xlsx --json",
    "convert": "convert plant converted.json --json",
    "generate": "generate mixed generated.json --json",
    "methods": "methods --json",
}
"""Command lines to run in a copy of a release's folder."""

_NAMED_BY_USERS = ("parameters", "left_out")
"""JSON keys whose own keys depend on the input."""


def python_names():
    """Return each public name's module, arguments and, for a class, its public members."""
    return {name: _describe(getattr(shoptwin, name)) for name in shoptwin.__all__}


def _describe(thing):
    description = {"module": thing.__module__, "arguments": _arguments(thing)}
    if inspect.isclass(thing):
        description["bases"] = [base.__name__ for base in thing.__mro__ if base is not object]
        description["tuple_fields"] = list(getattr(thing, "_fields", ()))
        description["members"] = _members(thing)
    return description


def _members(cls):
    members = {}
    if dataclasses.is_dataclass(cls):
        members = {field.name: None for field in dataclasses.fields(cls)}
    for name, member in inspect.getmembers(cls):
        if not name.startswith("_"):
            members[name] = _arguments(member) if inspect.isfunction(member) else None
    return members


def _arguments(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return []
    return [
        {"name": parameter.name, "kind": parameter.kind.name, "default": _default(parameter)}
        for parameter in parameters
    ]


def _default(parameter):
    if parameter.default is inspect.Parameter.empty:
        return "required"
    return repr(parameter.default)


def commands():
    """Return each command's positional arguments in order, and its flags with their defaults."""
    group = typer.main.get_command(app)
    return {name: _command(command) for name, command in {"": group, **group.commands}.items()}


def _command(command):
    positional = []
    flags = {}
    for parameter in command.params:
        description = {"required": parameter.required, "default": str(parameter.default)}
        if parameter.param_type_name == "argument":
            positional.append(description)
            continue
        for flag in (*parameter.opts, *parameter.secondary_opts):
            flags[flag] = {**description, "takes_value": not parameter.is_flag}
    return {"positional": positional, "flags": flags}


def key_paths(value, prefix=""):
    """Return every key in a JSON value, as paths such as `orders[].on_time`."""
    paths = set()
    if isinstance(value, list):
        for item in value:
            paths |= key_paths(item, f"{prefix}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            path = f"{prefix}.{key}" if prefix else key
            paths.add(path)
            if key not in _NAMED_BY_USERS:
                paths |= key_paths(item, path)
    return paths


def methods():
    """Return each method's parameters with their defaults."""
    command = [sys.executable, "-m", "shoptwin", "methods", "--json"]
    listed = json.loads(subprocess.check_output(command))["methods"]
    return {method["name"]: method["parameters"] for method in listed}


def json_outputs(folder):
    """Return the exit status and the JSON keys of each of `JSON_COMMANDS`."""
    outputs = {}
    for name, line in JSON_COMMANDS.items():
        command = [sys.executable, "-m", "shoptwin", *line.split()]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        keys = sorted(key_paths(json.loads(done.stdout)))
        outputs[name] = {"status": done.returncode, "keys": keys}
    return outputs


def plant_facts(plant):
    """Return what a plant means, in its own time unit, as values that JSON keeps."""
    time = plant.clock.time
    facts = {
        "start": str(plant.clock.start),
        "objective": str(plant.objective),
        "machines": [_machine_facts(machine, time) for machine in plant.machines],
        "orders": [_order_facts(order, time) for order in plant.orders],
        "events": [tuple(event)[:4] for event in plant.events],
        "crews": {crew.name: crew.size for crew in plant.crews.values()},
        "buffers": dict(plant.buffers),
        "distributions": sorted(map(str, plant.distributions)),
    }
    return json.loads(json.dumps(facts))


def _machine_facts(machine, time):
    calendar = machine.calendar
    fortnight = 2 * calendar.week
    windows = [window for window in calendar.windows(fortnight) if window[0] < fortnight]
    return {
        "name": machine.name,
        "stage": machine.stage,
        "available_from": time(machine.available_from),
        "open": [(time(opens), time(min(closes, fortnight))) for opens, closes in windows],
    }


def _order_facts(order, time):
    steps = [
        {
            "step": operation.step,
            "after": operation.after,
            "release": time(operation.release),
            "options": [
                (option.machine, time(option.time), time(option.handover), time(option.lag))
                for option in operation.options
            ],
        }
        for operation in order.operations
    ]
    return {
        "name": order.name,
        "product": order.product,
        "quantity": order.quantity,
        "due": None if order.due is None else time(order.due),
        "weight": order.weight,
        "after": order.after,
        "known_at": time(order.known_at),
        "steps": steps,
    }
