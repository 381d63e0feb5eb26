"""What a number format, such as `0.0 "h"` or `h:mm`, makes a workbook's cell show."""

import re
from datetime import date, datetime, time, timedelta
from enum import Enum, auto
from typing import Any, NamedTuple

from scenarios.files.excel_times import ClockTime, midnight_if_date
from scenarios.files.sheets import Shown

_TIME_FORMAT_NUMBERS = (18, 19, 20, 21, 32, 33, 45, 47)
BUILT_IN_FORMATS = {
    9: "0%",
    10: "0.00%",
    22: "m/d/yy h:mm",
    46: "[h]:mm:ss",
    **dict.fromkeys(_TIME_FORMAT_NUMBERS, "h:mm"),
}
"""The formats that Excel files give only by number, as far as they change a cell's meaning."""

_LONGEST_ELAPSED_DAYS = 10_000
"""A larger count of days is a date, even where only its time of day is shown."""
_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|e[+-]|.', re.IGNORECASE | re.DOTALL)
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]", re.IGNORECASE)
_DIGIT_PLACES = ("0", "#", "?")


class Look(Enum):
    """The ways of showing a number that say more than the number does."""

    DATE_AND_TIME = auto()
    TIME = auto()
    ELAPSED = auto()
    PERCENT = auto()
    DECORATED = auto()
    """With words, signs or leading zeros."""


class NumberFormat(NamedTuple):
    """A number format taken apart.

    Attributes:
        look: What sort of format it is.
        pieces: For a decorated number, each place for a digit, and the text around them.
    """

    look: Look
    pieces: tuple[str, ...] = ()


def parse_format(code: str) -> NumberFormat | None:
    """Return what a format shows, or None if that is a plain number or a plain date."""
    tokens = _TOKEN.findall(code)
    if ";" in tokens:
        tokens = tokens[: tokens.index(";")]  # The other sections are for negatives, 0 and text.
    symbols = {token.lower() for token in tokens}
    if any(map(_ELAPSED.fullmatch, tokens)):
        return NumberFormat(Look.ELAPSED)
    if symbols & {"h", "s"}:
        has_date = "y" in symbols or "d" in symbols
        return NumberFormat(Look.DATE_AND_TIME if has_date else Look.TIME)
    if symbols & {"y", "m", "d", "@", "e+", "e-"}:
        return None
    if "%" in symbols:
        return NumberFormat(Look.PERCENT)
    return None if "?" in symbols and "/" in symbols else _decoration(tokens)


def _decoration(tokens: list[str]) -> NumberFormat | None:
    pieces = []
    in_decimals = False
    for token in tokens:
        if token.lower() == "general":
            pieces.append("#")
        elif token in _DIGIT_PLACES:
            if not in_decimals:
                pieces.append("0" if token == "0" else "#")
        elif token == ".":
            in_decimals = True
        elif token[0] in '"\\':
            # The quote that stays in front tells a literal 0 from a place for a digit.
            pieces.append('"' + token[1:].removesuffix('"'))
        elif token != "," and token[0] not in "[_*":
            pieces.append('"' + token)
    has_text = any(piece[1:].strip() for piece in pieces)
    if has_text or pieces.count("0") > 1:
        return NumberFormat(Look.DECORATED, tuple(pieces))
    return None


def as_shown(cell: Any, number: float, number_format: NumberFormat) -> Any:
    """Return a cell as its format shows it.

    Args:
        cell: What the workbook library made of it.
        number: The number that is stored, which for a date or a time counts days.
        number_format: Its format.
    """
    match number_format.look:
        case Look.DATE_AND_TIME:
            return midnight_if_date(cell) if isinstance(cell, date) else cell
        case Look.PERCENT:
            return percentage(number)
        case Look.DECORATED:
            return _decorated(number, number_format.pieces)
    if abs(number) > _LONGEST_ELAPSED_DAYS:
        return cell
    return as_time(timedelta(days=number).total_seconds(), number_format.look is Look.TIME)


def as_time(seconds: float, wraps: bool) -> time | timedelta:
    """Return a cell that is formatted as a time. One that `wraps` shows 30 hours as 06:00."""
    elapsed = timedelta(seconds=round(seconds, 3))
    if not wraps or seconds < 0:
        return elapsed
    if elapsed.days == 0:
        return (datetime.min + elapsed).time()
    return ClockTime(seconds=elapsed.total_seconds())


def percentage(share: float) -> Shown:
    """Return a cell that shows 0.85 as 85%."""
    return Shown(share, f"{share * 100:.15g}%")


def with_text(number: float, text: str) -> Shown:
    """Return a number that is shown as this text, in which a unit may follow the last digit."""
    unit = re.split(r"\d(?=\D*$)", text)[-1].strip()
    if unit == "%":
        return percentage(number / 100)
    return Shown(number, text.strip(), unit if any(map(str.isalpha, unit)) else "")


def _decorated(number: float, pieces: tuple[str, ...]) -> Any:
    """Fill the places with digits from the right. No decimals are rounded away."""
    places = [index for index, piece in enumerate(pieces) if piece in _DIGIT_PLACES]
    if not places:
        return number
    whole, point, decimals = f"{abs(number):.15g}".partition(".")
    shown = [piece[1:] for piece in pieces]
    for index in reversed(places):
        shown[index] = whole[-1:] or pieces[index].strip("#")
        whole = whole[:-1]
    shown[places[0]] = whole + shown[places[0]]
    shown[places[-1]] += point + decimals
    sign = "-" if number < 0 else ""
    return with_text(number, sign + "".join(shown))
