"""Rates in their usual spellings: `120`, `120/h`, `2 pcs/min` or `900 per 8 h`."""

import re
from collections.abc import Callable
from typing import Any

from optimizer.building.durations import parse_duration

_SECONDS_AN_HOUR = 3600
_PER = re.compile(r"/|(?<![a-z])(?:per|an?|each|every)\s")
_AMOUNT = re.compile(r"(?P<number>.*\d)\s*(?P<counted>[^\W\d]*)\.?")
_CURRENCY = r"[a-z]{3}|[$\N{EURO SIGN}\N{POUND SIGN}\N{YEN SIGN}\N{INDIAN RUPEE SIGN}]|"
_MONEY = re.compile(rf"({_CURRENCY})\s*(?P<number>[-+.\d].*?)\s*(?P<after>{_CURRENCY})")
_DAYS = re.compile(r"(?<![a-z])(d|days?|w|wk|weeks?)\s*$")
_MULTIPLIERS = ("k", "thousand", "million", "dozen", "doz")
"""Words after a number that change its size, and so cannot be passed over as `pcs` is."""
_CYCLES = re.compile(r"(cycle|shot|stroke|batch|load|lot|run)(e?s)?")
"""These hold several units each, whereas a rate counts single units."""


def units_an_hour(cell: Any, heading_unit: str, number: Callable[[Any], float]) -> float:
    """Read a rate, or raise ValueError.

    Args:
        cell: A number, or text that may name what is counted and in what time.
        heading_unit: The time for a cell that names none, such as `min` or `pcs/min`. If this is
            empty too, it is an hour.
        number: Reads a number as the file writes them.
    """
    period = _PER.split(heading_unit.lower())[-1].strip() or "h"
    if not isinstance(cell, str):
        return number(cell) * _SECONDS_AN_HOUR / _seconds_in(period, number)
    before, *after = _PER.split(cell.lower(), maxsplit=1)
    amount = _AMOUNT.fullmatch(before.strip())
    if amount is None or amount["counted"] in _MULTIPLIERS:
        raise ValueError(f"'{cell}' is not a rate. Write one such as 120/h or 2/min.")
    if _CYCLES.fullmatch(amount["counted"]):
        raise ValueError(
            f"'{cell}' does not count single units. Give the rate in units, or the time of one "
            "cycle under time_per_unit and its units under per_cycle."
        )
    # Before the slash, m stands for metres.
    if amount["counted"] != "m" and is_time_unit(amount["counted"]):
        raise ValueError(
            f"'{cell}' is a time, not a rate. Write a rate such as 120/h, or use time_per_unit."
        )
    if after:
        period = after[0].strip()
    return number(amount["number"]) * _SECONDS_AN_HOUR / _seconds_in(period, number)


def cost_rate(cell: Any, heading_unit: str, number: Callable[[Any], float]) -> float | str:
    """Read a cost such as `90 EUR/h` as the builder takes it, or raise ValueError.

    The arguments are as for `units_an_hour`. With no time in the cell or the heading, the result
    is a plain number, which counts for the plant's time unit.
    """
    period = _PER.split(heading_unit.lower())[-1].strip()
    amount = cell
    if isinstance(cell, str):
        before, *after = _PER.split(cell.lower(), maxsplit=1)
        money = _MONEY.fullmatch(before.strip())
        if money is None or money["after"] in _MULTIPLIERS or is_time_unit(money["after"]):
            raise ValueError(f"'{cell}' is not a cost rate. Write one such as 90/h.")
        amount = money["number"]
        if after:
            period = after[0].strip() or "?"
    if not period:
        return number(amount)
    return f"{number(amount) * _SECONDS_AN_HOUR / _seconds_in(period, number):.15g}/h"


def has_period(unit: str) -> bool:
    """Return whether a unit is for each of something, as `EUR/h` is."""
    return bool(_PER.search(unit.lower()))


def is_for_days(cell: Any, heading_unit: str) -> bool:
    """Return whether a rate's time is given in days or weeks, in the cell or else its heading."""
    _, *own = _PER.split(str(cell).lower(), maxsplit=1)
    return bool(_DAYS.search(own[0] if own else heading_unit.lower()))


def is_time_unit(word: str) -> bool:
    """Return whether a word is a unit of time, such as h or minutes."""
    if not word:
        return False
    try:
        parse_duration(f"1 {word}", 1)
    except ValueError:
        return False
    return True


def _seconds_in(period: str, number: Callable[[Any], float]) -> float:
    """Return the length of a period such as `h` or `8 h`."""
    problem = f"a rate cannot be for each '{period}'. Write it like 120/h, 2/min or 900/8 h."
    if not any(map(str.isalpha, period)):
        raise ValueError(problem)
    try:
        seconds = parse_duration(period if period[0].isdigit() else f"1 {period}", 1, number)
    except ValueError:
        raise ValueError(problem) from None
    if seconds <= 0:
        raise ValueError(problem)
    return seconds
