"""From a raw cell to a value that no longer depends on how or where the file was saved."""

import math
import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

from optimizer.building.durations import parse_duration, parse_number
from optimizer.model.names import fold
from scenarios.files.conventions import (
    DIGITS,
    IN_DOUBT,
    AmbiguityError,
    Conventions,
    Evidence,
    decimal_mark,
)
from scenarios.files.dates import clock_change_problem, parse_date
from scenarios.files.schema import Kind

Value = str | float | bool | date | datetime | timedelta | None

_YES = ("yes", "y", "true", "1", "on", "x", "ja", "wahr", "si", "s\u00ed", "oui", "vrai")
_NO = ("no", "n", "false", "0", "off", "nein", "falsch", "non", "faux")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))
_PLAIN_FIGURES = {0x2212: "-", **{0xFEE0 + ord(each): each for each in "0123456789.,+-"}}
_ESCAPED = re.compile(r"'+[=+\-@]")
_EXCEL_EPOCH = datetime(1899, 12, 31)
_EXCEL_DAYS_2010_TO_2050 = (40_179, 54_789)


def look_like_excel_dates(values: Sequence[Any]) -> bool:
    """Return whether these are all the day counts that Excel shows for unformatted dates."""
    first, last = _EXCEL_DAYS_2010_TO_2050
    return bool(values) and all(type(each) is float and first <= each <= last for each in values)


def as_text(cell: Any) -> str:
    if isinstance(cell, str):
        return (cell if cell.isascii() else cell.translate(_INVISIBLE)).strip()
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e17 else f"{cell:.15g}"
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)


class CellReader:
    """Reads one sheet's cells. `evidence` is asked in turn: the sheet's own, then the plant's.

    Durations stay plain numbers unless they carry a unit, and then become timedeltas.
    """

    def __init__(
        self, conventions: Conventions, evidence: Sequence[Evidence], delimiter: str = ""
    ) -> None:
        self._conventions = conventions
        self._evidence = evidence
        self._delimiter = delimiter

    @property
    def expects_dates(self) -> bool:
        return self._conventions.dated

    def read(self, kind: Kind, cell: Any, unit: str = "") -> Value:
        """Return the value, None for a blank, or raise ValueError. `unit` is from the heading."""
        if kind is Kind.RAW:
            return cell  # type: ignore[no-any-return]
        if hasattr(cell, "reason"):
            raise ValueError(cell.reason)
        if isinstance(cell, str):
            cell = as_text(cell)
            if self._delimiter and _ESCAPED.match(cell):
                cell = cell[1:]  # The mark that keeps a spreadsheet from running it as a formula.
            if not cell:
                return None
        elif isinstance(cell, int | float) and not abs(cell) < 1e300:
            raise ValueError(f"{str(cell)[:20]} is not a usable number.")
        match kind:
            case Kind.NUMBER:
                return self.number(cell)
            case Kind.DURATION:
                return self._duration(cell, unit)
            case Kind.INSTANT | Kind.DUE:
                return self._instant(cell, unit, keeps_dates=kind is Kind.DUE)
            case Kind.FLAG:
                return _flag(as_text(cell))
            case Kind.DAYS:
                return self._days(cell)
            case Kind.TIME_OF_DAY:
                return _time_of_day(cell)
            case Kind.RANDOM_NUMBER | Kind.RANDOM_DURATION:
                return self._distribution(cell, kind is Kind.RANDOM_DURATION, unit)
        return as_text(cell)

    def number(self, cell: Any) -> float:
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return float(cell)
        text = as_text(cell).translate(_PLAIN_FIGURES)
        if text.endswith("%"):
            return self.number(text[:-1]) / 100
        text = re.sub(r"(?<=\d)[\s'\u2019](?=\d{3}(?!\d))", "", text)
        digits = re.split("[eE]", text.lstrip("+-"))[0]
        mark = self._mark_in_doubt(digits) if IN_DOUBT.fullmatch(digits) else decimal_mark(digits)
        if mark is not None:
            grouping = ".,".replace(mark, "")
            whole = digits.partition(mark)[0]
            if grouping in whole and not re.fullmatch(
                rf"\d{{1,3}}(\{grouping}\d{{2,3}})*\{grouping}\d{{3}}", whole
            ):
                raise ValueError(f"'{as_text(cell)}' is not a number.")
            text = text.replace(whole, whole.replace(grouping, ""), 1).replace(mark, ".")
        try:
            return parse_number(text)
        except ValueError:
            raise ValueError(f"'{as_text(cell)}' is not a number.") from None

    def _mark_in_doubt(self, number: str) -> str:
        # A point in a comma-separated file is a decimal point unless that very file says otherwise.
        if "." in number and self._delimiter == "," and self._evidence[0].decimal != ",":
            return "."
        shown = self._conventions.decimal or next(
            filter(None, (each.decimal for each in self._evidence)), None
        )
        if shown == "." and "." in number and self._delimiter == ";":
            # Semicolons hint at decimal commas, so another file's points do not settle it.
            shown = self._conventions.decimal or self._evidence[0].decimal
        if shown is None and "." in number and self._delimiter != ";":
            return "."
        if shown is None:
            readings = f"{re.sub('[.,]', '', number)} or {float(number.replace(',', '.')):g}"
            raise AmbiguityError(f"'{number}' could be {readings}.", "decimal", "point or comma")
        return shown

    def _day_first(self, text: str) -> bool:
        for shown in (self._conventions.day_first, *(each.day_first for each in self._evidence)):
            if shown is not None:
                return shown
        raise AmbiguityError(
            f"'{text}' could have the day or the month first.", "date_order", "dmy or mdy"
        )

    def _duration(self, cell: Any, unit: str = "") -> float | timedelta:
        if isinstance(cell, timedelta):
            return cell
        if isinstance(cell, time):
            return datetime.combine(date.min, cell) - datetime.min
        if isinstance(cell, date) and cell.year <= 1900:
            return _midnight_if_date(cell) - _EXCEL_EPOCH
        if isinstance(cell, date | bool):
            raise ValueError(f"{as_text(cell)} is not a duration. Write one such as 90 min.")
        if not isinstance(cell, str) or not re.search(r":|[^\W\deE]", cell):
            if not unit:
                return self.number(cell)
            seconds = self.number(cell) * parse_duration(f"1 {unit}", 1)
        else:
            seconds = parse_duration(cell, 1, self.number)
        if abs(seconds) > 1e13:
            raise ValueError(f"'{as_text(cell)}' is too long.")
        return timedelta(seconds=seconds)

    def _instant(self, cell: Any, unit: str, keeps_dates: bool) -> Value:
        found = parse_date(cell, self._day_first) if isinstance(cell, str) else cell
        if isinstance(found, date) and found.year > 1900:
            if isinstance(found, datetime) and (
                problem := clock_change_problem(found, self._conventions.zone)
            ):
                raise ValueError(problem)
            return found if keeps_dates else _midnight_if_date(found)
        if isinstance(cell, time) or (
            isinstance(cell, str) and re.fullmatch(r"\d\d?:\d\d(:\d\d)?", cell)
        ):
            raise ValueError(f"'{as_text(cell)}' has no date. Write it like 2027-03-01 14:30.")
        try:
            return self._duration(cell, unit)
        except AmbiguityError:
            raise
        except ValueError:
            raise ValueError(
                f"'{as_text(cell)}' is not a time. Write a number, "
                "or a date such as 2027-03-01 14:30."
            ) from None

    def _days(self, cell: Any) -> str:
        whole = parse_date(cell, self._day_first) if isinstance(cell, str) else cell
        if isinstance(whole, date):
            return f"{whole:%Y-%m-%d}"
        parts = [part.strip() for part in as_text(cell).split(",")]
        return ", ".join(str(parse_date(part, self._day_first) or part) for part in parts)

    def _distribution(self, cell: Any, is_time: bool, unit: str) -> Value:
        call = re.fullmatch(r"([^(]*)\((.*)\)", cell, re.DOTALL) if isinstance(cell, str) else None
        if call is None:
            if isinstance(cell, str) and re.match(r"[^\W\d]", cell):
                return cell  # The builder says what is wrong with it.
            return self._duration(cell, unit) if is_time else self.number(cell)
        if unit:
            raise ValueError(
                f"write the unit inside the distribution, as in exponential(8 {unit})."
            )
        arguments = call[2]
        if ";" in arguments or (", " in arguments and re.search(r"\d,\d", arguments)):
            separator = ";" if ";" in arguments else ", "
            # `triangular(1,2, 3)` is three arguments unless the plant uses decimal commas.
            marks = (self._conventions.decimal, *(each.decimal for each in self._evidence))
            if ";" in (separator, self._delimiter) or "," in marks:
                parts = (
                    DIGITS.sub(lambda n: f"{self.number(n[0]):.15g}", part)
                    for part in arguments.split(separator)
                )
                arguments = ", ".join(part.strip() for part in parts)
        elif fold(call[1]) == "exponential" and "," in arguments:
            arguments = DIGITS.sub(lambda n: f"{self.number(n[0]):.15g}", arguments)
        return f"{call[1].strip()}({arguments})"


def _midnight_if_date(day: date) -> datetime:
    return day if isinstance(day, datetime) else datetime.combine(day, time())


def _flag(text: str) -> bool:
    if fold(text) not in (*_YES, *_NO):
        raise ValueError(f"write yes or no, not '{text}'.")
    return fold(text) in _YES


def _time_of_day(cell: Any) -> str:
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.min
    elif isinstance(cell, date) and cell.year <= 1900:
        cell = (_midnight_if_date(cell) - _EXCEL_EPOCH) % timedelta(days=1)
    elif isinstance(cell, float) and 0 < cell <= 24:
        # Excel stores a time of day as a fraction of the day; a larger number is in hours.
        cell = timedelta(days=cell) if cell < 1 else timedelta(hours=cell)
    if not isinstance(cell, timedelta):
        return as_text(cell)
    minutes, seconds = divmod(math.floor(cell.total_seconds() + 0.5), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
