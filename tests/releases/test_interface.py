"""A program that was written against a release keeps working."""

import importlib

import pytest

import shoptwin
from tests.releases import surface

MADE_ONLY_BY_SHOPTWIN = ("Calibration", "Comparison", "Simulation")
"""Results whose constructors take internal objects, so that no program can call them."""


def assert_takes_the_same_calls(released, today, subject):
    """Arguments keep their names, places and defaults, and new ones are optional."""
    by_name = {argument["name"]: argument for argument in today}
    for position, old in enumerate(released):
        new = by_name.get(old["name"])
        assert new is not None, f"{subject} lost the argument {old['name']}"
        if old["kind"] == "POSITIONAL_OR_KEYWORD":
            assert (today[position], new["kind"]) == (new, old["kind"]), f"{subject}: {old} moved"
        if old["default"] != "required":
            assert new["default"] == old["default"], f"{subject}: {old} has another default"
    known = {argument["name"] for argument in released}
    added = [argument for argument in today if argument["name"] not in known]
    assert all(argument["default"] != "required" for argument in added), subject


def test_public_names_stay_in_their_modules(interface):
    for name, released in interface["python"].items():
        assert name in shoptwin.__all__
        home = importlib.import_module(released["module"])
        assert getattr(home, name) is getattr(shoptwin, name)


def test_functions_and_constructors_take_the_same_calls(interface):
    today = surface.python_names()
    for name, released in interface["python"].items():
        if name not in MADE_ONLY_BY_SHOPTWIN:
            assert_takes_the_same_calls(released["arguments"], today[name]["arguments"], name)


def test_classes_keep_their_bases_fields_and_members(interface):
    today = surface.python_names()
    for name, released in interface["python"].items():
        if "members" not in released:
            continue
        assert set(released["bases"]) <= set(today[name]["bases"]), name
        # Programs unpack these tuples, so even a field more would break them.
        assert today[name]["tuple_fields"] == released["tuple_fields"], name
        assert set(released["members"]) <= set(today[name]["members"]), name
        for member, arguments in released["members"].items():
            if arguments is not None:
                current = today[name]["members"][member]
                assert_takes_the_same_calls(arguments, current, f"{name}.{member}")


def test_a_plan_row_unpacks_into_its_six_fields(release):
    plan = shoptwin.solve(shoptwin.read_plant("plant"), iterations=1).plan
    row = plan.rows[0]
    order, step, machine, setup_start, start, end = row
    assert (order, step, machine) == (row.order, row.step, row.machine)
    assert (setup_start, start, end) == (row.setup_start, row.start, row.end)
    assert shoptwin.PlanRow(*row) == row


def test_commands_keep_their_arguments_and_flags(interface):
    today = surface.commands()
    for name, released in interface["commands"].items():
        command = today[name]
        assert len(command["positional"]) >= len(released["positional"]), name
        for position, argument in enumerate(command["positional"]):
            was_required = any(old["required"] for old in released["positional"][position:])
            assert was_required or not argument["required"], name
        assert set(released["flags"]) <= set(command["flags"]), name
        for flag, new in command["flags"].items():
            old = released["flags"].get(flag, {**new, "required": False})
            assert new["takes_value"] == old["takes_value"], f"{name} {flag}"
            assert old["required"] or not new["required"], f"{name} {flag}"
            assert old["required"] or new["default"] == old["default"], f"{name} {flag}"


@pytest.mark.parametrize("name", surface.JSON_COMMANDS)
def test_json_keeps_its_keys_and_exit_status(cli, release, interface, name):
    released = interface["json"][name]
    outcome = cli(*surface.JSON_COMMANDS[name].split())
    assert outcome.status == released["status"]
    assert set(released["keys"]) <= surface.key_paths(outcome.json)


def test_methods_keep_their_names_and_parameters(cli, interface):
    today = {method["name"]: method for method in cli("methods", "--json").json["methods"]}
    for name, parameters in interface["methods"].items():
        assert parameters.items() <= today[name]["parameters"].items(), name
