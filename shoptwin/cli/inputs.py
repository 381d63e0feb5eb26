"""From what was typed on the command line to the library's objects."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from optimizer.errors import InputError
from shoptwin.cli.terminal import warn

if TYPE_CHECKING:
    from optimizer.model.state import ShopState
    from optimizer.plan import Plan
    from twin.plant import Plant


def load_plant(
    source: str,
    format: str | None = None,
    objective: str | None = None,
    new_orders: Path | None = None,
    *,
    print_notes: bool = True,
) -> Plant:
    """Read the plant that a command names.

    Args:
        source: A path, or the name of a bundled plant.
        format: The benchmark format of the file, if it is in one.
        objective: An objective in place of the plant's own.
        new_orders: A file of more rows for the orders table.
        print_notes: Whether to print the first of the notes that reading gave.
    """
    from scenarios.bundled import locate
    from scenarios.plant_files import read_plant

    plant = read_plant(locate(source), format, new_orders=new_orders).with_objective(objective)
    if print_notes:
        warn(plant.notes)
    return plant


def load_plan(path: Path | None, plant: Plant) -> Plan | None:
    """Read the plan that an optional flag names."""
    from scenarios.plan_files import read_plan

    return None if path is None else read_plan(path, plant)


def load_state(
    plant: Plant, actuals: Path | None, now: str | None, events: Path | None, plan: Plan | None
) -> ShopState | None:
    """Return the floor that --actuals, --now and --events describe, or None to start at time 0.

    `plan` only helps to read the actuals, and does not stand in for them.
    """
    if now is None:
        if actuals or events:
            raise InputError(
                "--actuals and --events need --now, the time at which they were taken."
            )
        return None
    from scenarios.actuals import read_state

    return read_state(plant, actuals, now, events, plan=plan)


def parse_duration(text: str, plant: Plant, flag: str) -> float:
    """Return a length of time such as `90` or `2h` in the plant's unit. Errors name the `flag`."""
    from scenarios.files.schema import Kind
    from scenarios.times import parse_time

    return parse_time(text, plant, flag, Kind.DURATION)


def parse_pairs(texts: list[str] | None, flag: str, example: str) -> dict[str, str]:
    """Return the NAME=VALUE pairs of a repeated flag, with the names in lower case."""
    pairs = {}
    for text in texts or ():
        name, equals_sign, value = text.partition("=")
        if not equals_sign:
            raise InputError(f"{flag}: write it with an equals sign, such as {example}.")
        pairs[name.strip().lower()] = value
    return pairs
