"""From a raw cell to a value that no longer depends on how or where the file was saved."""

import re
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
    other_mark,
)
from scenarios.files.dates import (
    clock_change_problem,
    parse_date,
    parse_date_range,
    with_century,
    with_separators,
    year_first_reading,
)
from scenarios.files.excel_times import (
    as_elapsed,
    as_time_of_day,
    is_doubtful_time_of_day,
    is_placeholder,
    is_real_date,
    midnight_if_date,
)
from scenarios.files.rates import cost_rate, has_period, is_for_days, is_time_unit, units_an_hour
from scenarios.files.schema import Kind
from scenarios.files.sheets import Shown, Unreadable

Value = str | float | bool | date | datetime | timedelta | None

_YES = ("yes", "y", "true", "1", "on", "x", "ja", "wahr", "si", "s\u00ed", "oui", "vrai")
_NO = ("no", "n", "false", "0", "off", "nein", "falsch", "non", "faux")
UNLIMITED = "unlimited"
_WORDS_FOR_UNLIMITED = (UNLIMITED, "no limit", "infinite", "\N{INFINITY}")
_EXCEL_ERRORS = frozenset(("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"))
_LARGEST_NUMBER = 1e300
_LARGEST_WHOLE_NAME = 1e17
"""A whole number up to this, such as an order's, keeps all its digits as text."""
_LONGEST_SECONDS = 1e13
_KINDS_OF_TIME = (Kind.DURATION, Kind.RANDOM_DURATION, Kind.INSTANT, Kind.DUE, Kind.TIME_OF_DAY)
_MOST_YEARS_OFF = 2
"""A date may well lie this many years from the plant's other dates."""
_RECENT_YEARS = range(2020, 2032)
"""Where no date gives its year in full, a year of two digits is expected to be one of these."""

_DROP_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))
_FULL_WIDTH_OFFSET = 0xFEE0
"""East Asian keyboards type figures that stand this far above the plain ones in Unicode."""
_TO_PLAIN_FIGURES = {
    ord("\N{MINUS SIGN}"): "-",
    **{ord(figure) + _FULL_WIDTH_OFFSET: figure for figure in "0123456789.,+-"},
}

_ESCAPED_FORMULA = re.compile(r"'+[=+\-@]")
_THOUSANDS_GAP = re.compile(r"(?<=\d)[\s'\u2019](?=\d{3}(?!\d))")
_UNIT_OR_COLON = re.compile(r":|[^\W\deE]")
"""A colon, or any letter but the e of an exponent."""
_BARE_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d)?")
_LETTER = re.compile(r"[^\W\d]")
_DISTRIBUTION = re.compile(r"(?P<name>[^(]*)\((?P<arguments>.*)\)", re.DOTALL)
_COMMA_BETWEEN_DIGITS = re.compile(r"\d,\d")


def as_text(cell: Any) -> str:
    """Return a cell as trimmed text. A whole number has no decimals, so step 1.0 is step 1."""
    if isinstance(cell, str):
        return (cell if cell.isascii() else cell.translate(_DROP_INVISIBLE)).strip()
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, Shown):
        return cell.text
    if isinstance(cell, float):
        is_whole = cell.is_integer() and abs(cell) < _LARGEST_WHOLE_NAME
        return f"{cell:.0f}" if is_whole else f"{cell:.15g}"
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and not as_text(cell)


class CellReader:
    """Reads one sheet's cells.

    Durations stay plain numbers unless they carry a unit, and then become timedeltas. Where a
    number or a date can be read in two ways, the settings decide, then the sheet's other cells,
    and then the plant's.

    Args:
        conventions: What the settings say.
        delimiter: What stood between the cells, if they came from delimited text.
        sheet: The evidence of this sheet's cells.
        plant: The evidence of all the plant's sheets.

    Attributes:
        doubts: What may be wrong with the cells that were read. The caller, who knows where they
            stand, takes these out.
    """

    def __init__(
        self,
        conventions: Conventions,
        delimiter: str = "",
        sheet: Evidence | None = None,
        plant: Evidence | None = None,
    ) -> None:
        self._conventions = conventions
        self._delimiter = delimiter
        self._sheet = sheet or Evidence()
        self._plant = plant or Evidence()
        self.doubts: list[str] = []

    @property
    def conventions(self) -> Conventions:
        return self._conventions

    def read(self, kind: Kind, cell: Any, unit: str = "") -> Value:
        """Return the value, None for a blank, or raise ValueError. `unit` is from the heading."""
        if kind is Kind.RAW:
            return cell  # type: ignore[no-any-return]
        if isinstance(cell, str):
            cell = as_text(cell)
            if self._delimiter and _ESCAPED_FORMULA.match(cell):
                cell = cell[1:]  # The mark that keeps a spreadsheet from running it as a formula.
            if not cell:
                return None
        elif isinstance(cell, Unreadable):
            raise ValueError(cell.reason)
        elif isinstance(cell, int | float) and not abs(cell) < _LARGEST_NUMBER:  # NaN fails too.
            raise ValueError(f"{str(cell)[:20]} is not a usable number.")
        elif isinstance(cell, Shown):
            return self._read_shown(kind, cell, unit)
        return self._convert(kind, cell, unit)

    def _read_shown(self, kind: Kind, cell: Shown, unit: str) -> Value:
        """Read a number by what its format shows, which counts for more than the heading."""
        if cell.doubt:
            self.doubts.append(cell.doubt)
        if kind in _KINDS_OF_TIME and ":" in cell.text:
            return self._convert(kind, cell.text, unit)
        if kind is Kind.RATE and cell.unit:
            return self._rate(f"1 {cell.unit}", unit) * cell
        if kind is Kind.COST_RATE and has_period(cell.unit):
            return self._cost_rate(cell, cell.unit)
        if kind in _KINDS_OF_TIME and cell.unit and kind is not Kind.TIME_OF_DAY:
            # A time for each piece may be shown as 2 min/pc.
            word = cell.unit.partition("/")[0].strip()
            if is_time_unit(word):
                unit = word
            else:
                self.doubts.append(
                    f"it shows '{cell.text}', but '{cell.unit}' is no known unit of time, so only "
                    "the number is read. Use s, min, h or d."
                )
        return self._convert(kind, cell, unit)

    def _convert(self, kind: Kind, cell: Any, unit: str) -> Value:
        match kind:
            case Kind.NUMBER:
                return self._number_in(cell, unit)
            case Kind.RATE:
                return self._rate(cell, unit)
            case Kind.COST_RATE:
                return self._cost_rate(cell, unit)
            case Kind.COUNT:
                return self._count(cell)
            case Kind.DATE:
                return self._whole_day(cell)
            case Kind.DURATION:
                return self._duration(cell, unit)
            case Kind.INSTANT | Kind.DUE:
                return self._instant(cell, unit, keeps_dates=kind is Kind.DUE)
            case Kind.FLAG:
                return _flag(as_text(cell))
            case Kind.DAYS:
                return self._days(cell)
            case Kind.TIME_OF_DAY:
                return self._time_of_day(cell)
            case Kind.RANDOM_NUMBER | Kind.RANDOM_DURATION:
                return self._distribution(cell, unit, is_time=kind is Kind.RANDOM_DURATION)
        return self._text(cell)

    def _text(self, cell: Any) -> str:
        text = as_text(cell)
        if text in _EXCEL_ERRORS:
            self.doubts.append(f"{text} is an error from Excel, but is read as a name. Mend it.")
        return text

    def number(self, cell: Any) -> float:
        """Read a number or a percentage, with either decimal mark and any grouping of thousands."""
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return float(cell)
        text = as_text(cell).translate(_TO_PLAIN_FIGURES)
        if text.endswith("%"):
            return self.number(text[:-1]) / 100
        text = _THOUSANDS_GAP.sub("", text)
        digits = re.split("[eE]", text.lstrip("+-"))[0]
        mark = self._mark_in_doubt(digits) if IN_DOUBT.fullmatch(digits) else decimal_mark(digits)
        try:
            return parse_number(text if mark is None else _with_decimal_point(text, digits, mark))
        except ValueError:
            raise ValueError(f"'{as_text(cell)}' is not a number.") from None

    def _number_in(self, cell: Any, unit: str) -> float:
        """Read a number. Under a heading such as `speed (%)`, 85 is a percentage."""
        if unit == "%" and not as_text(cell).endswith("%"):
            return self.number(cell) / 100
        return self.number(cell)

    def _count(self, cell: Any) -> int | str:
        if fold(as_text(cell)) in _WORDS_FOR_UNLIMITED:
            return UNLIMITED
        problem = f"'{as_text(cell)}' is not a count. Write a whole number, or {UNLIMITED}."
        try:
            number = self.number(cell)
        except AmbiguityError:
            raise
        except ValueError:
            raise ValueError(problem) from None
        if not number.is_integer():
            raise ValueError(problem)
        return int(number)

    def _time_of_day(self, cell: Any) -> str:
        text = as_time_of_day(cell) or as_text(cell)
        if is_doubtful_time_of_day(cell):
            self.doubts.append(
                f"the number {cell:.2f} is read as {text}. Write the time with a colon, to be sure."
            )
        return text

    def _whole_day(self, cell: Any) -> date:
        found = self._date_if_any(_spelt_out(cell))
        _refuse_placeholder(found)
        if not is_real_date(found):
            raise ValueError(f"'{as_text(cell)}' is not a date. Write it like 2027-03-01.")
        moment = midnight_if_date(found)
        if moment.time() != time():
            raise ValueError(f"'{as_text(cell)}' has a time of day. Write just the date.")
        return moment.date()

    def _mark_in_doubt(self, number: str) -> str:
        """Return the decimal mark for a number such as 1.250, or raise AmbiguityError."""
        has_point = "." in number
        # A point in a comma-separated file is a decimal point unless that very file says otherwise.
        if has_point and self._delimiter == "," and self._sheet.decimal != ",":
            return "."
        nearby = self._conventions.decimal or self._sheet.decimal
        mark = nearby or self._plant.decimal
        if has_point and self._delimiter != ";":
            return mark or "."
        if has_point and mark == ".":
            # Semicolons hint at decimal commas, so another file's points do not settle it.
            mark = nearby
        if mark is None:
            readings = f"{re.sub('[.,]', '', number)} or {float(number.replace(',', '.')):g}"
            raise AmbiguityError(f"'{number}' could be {readings}.", "decimal", "point or comma")
        return mark

    def _day_first(self, text: str) -> bool:
        """Return how to read a date such as 02/04/2027, or raise AmbiguityError."""
        if self._conventions.year_first:
            self.doubts.append(f"date_order is ymd, but '{text}' ends with its year. Put it first.")
        for witness in (self._conventions, self._sheet, self._plant):
            if witness.day_first is not None:
                return witness.day_first
        raise AmbiguityError(
            f"'{text}' could have the day or the month first.", "date_order", "dmy or mdy"
        )

    def _date_if_any(self, cell: Any) -> Any:
        """Return the date that a text spells or None, and any other cell as it is."""
        if not isinstance(cell, str):
            return cell
        cell = self._with_full_years(cell)
        found = parse_date(cell, self._day_first)
        if found and (other := year_first_reading(cell)):
            self._weigh_short_year(cell, found, other)
        return found

    def _with_full_years(self, text: str) -> str:
        return with_century(text) if self._conventions.year_first else text

    def _weigh_short_year(self, text: str, found: date, other: date) -> None:
        """Object to a date such as 27-03-02 if its `other` reading, year first, fits better."""
        known = self._plant.years or self._sheet.years
        years_off = min(abs(found.year - year) for year in known or _RECENT_YEARS)
        other_years_off = min(abs(other.year - year) for year in known or _RECENT_YEARS)
        if years_off <= other_years_off:
            return
        advice = "Write the year with four digits."
        if known and other_years_off <= _MOST_YEARS_OFF < years_off:
            raise ValueError(f"'{text}' could be {found:%Y-%m-%d} or {other}. {advice}")
        self.doubts.append(f"'{text}' is read as {found:%Y-%m-%d}, not as {other}. {advice}")

    def _rate(self, cell: Any, unit: str) -> float:
        if is_for_days(cell, unit):
            self.doubts.append(
                "a day counts as 24 working hours in a rate. For a machine with shifts, name its "
                "hours, as in 900 per 8 h."
            )
        return units_an_hour(cell, unit, self.number)

    def _cost_rate(self, cell: Any, unit: str) -> float | str:
        if is_for_days(cell, unit):
            self.doubts.append(
                "a day counts as 24 hours of processing in a cost rate. For a machine with shifts, "
                "name its hours, as in 900 per 8 h."
            )
        return cost_rate(cell, unit, self.number)

    def _duration(self, cell: Any, unit: str) -> float | timedelta:
        elapsed = as_elapsed(cell)
        if elapsed is not None:
            return elapsed
        if isinstance(cell, date | bool):
            raise ValueError(f"{as_text(cell)} is not a duration. Write one such as 90 min.")
        if isinstance(cell, str) and _UNIT_OR_COLON.search(cell):
            seconds = parse_duration(cell, 1, self.number)
        elif unit:
            seconds = self.number(cell) * parse_duration(f"1 {unit}", 1)
        else:
            return self.number(cell)
        if abs(seconds) > _LONGEST_SECONDS:
            raise ValueError(f"'{as_text(cell)}' is too long.")
        return timedelta(seconds=seconds)

    def _instant(self, cell: Any, unit: str, keeps_dates: bool) -> Value:
        """Read a date or the time since 0. With `keeps_dates`, a bare date gets no time of day."""
        if self._conventions.dated and self._conventions.compact_dates and not unit:
            cell = _spelt_out(cell)
        found = self._date_if_any(cell)
        _refuse_placeholder(found)
        if isinstance(found, date):
            if isinstance(found, datetime):
                self._check_zone(found)
            return found if keeps_dates else midnight_if_date(found)
        if isinstance(cell, time) or (isinstance(cell, str) and _BARE_TIME_OF_DAY.fullmatch(cell)):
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

    def _check_zone(self, moment: datetime) -> None:
        zone = self._conventions.zone
        if problem := clock_change_problem(moment, zone):
            raise ValueError(problem)
        if moment.tzinfo and zone is None and self._conventions.dated:
            self.doubts.append(
                f"{moment.isoformat(' ', 'minutes')} has an offset from UTC, but the plant has no "
                "timezone. Its clock and its shifts are taken to be in UTC, unless its start has "
                "an offset too. Add the setting timezone, such as Europe/Berlin."
            )

    def _days(self, cell: Any) -> str:
        """Return a list of weekdays and dates, with each date of a range, in ISO form."""
        if isinstance(cell, date):
            _refuse_placeholder(cell)
            return f"{cell:%Y-%m-%d}"
        text = as_text(cell)
        # A date may hold a comma itself, as in March 1, 2027.
        parts = [part.strip() for part in text.split(",")]
        return self._dates(text) or ", ".join(self._dates(part) or part for part in parts)

    def _dates(self, text: str) -> str:
        """Return the ISO dates that a date or a range of dates stands for, or nothing."""
        text = self._with_full_years(text)
        single = self._date_if_any(_spelt_out(text))
        days = [single] if single else parse_date_range(text, self._day_first)
        return ", ".join(f"{day:%Y-%m-%d}" for day in days)

    def _distribution(self, cell: Any, unit: str, is_time: bool) -> Value:
        """Read a constant, or return a distribution as the builder expects it to be written."""
        call = _DISTRIBUTION.fullmatch(cell) if isinstance(cell, str) else None
        if call is None:
            if isinstance(cell, str) and _LETTER.match(cell):
                return cell  # The builder says what is wrong with it.
            return self._duration(cell, unit) if is_time else self.number(cell)
        if unit:
            raise ValueError(
                f"write the unit inside the distribution, as in exponential(8 {unit})."
            )
        name = call["name"].strip()
        return f"{name}({self._standard_arguments(name, call['arguments'])})"

    def _standard_arguments(self, name: str, arguments: str) -> str:
        """Return a distribution's arguments with decimal points, and commas between them."""
        if ";" in arguments:
            return self._with_decimal_points(arguments.split(";"))
        if ", " in arguments and _COMMA_BETWEEN_DIGITS.search(arguments):
            # `triangular(1,2, 3)` is three arguments unless the plant uses decimal commas.
            marks = (self._conventions.decimal, self._sheet.decimal, self._plant.decimal)
            if self._delimiter == ";" or "," in marks:
                return self._with_decimal_points(arguments.split(", "))
        elif fold(name) == "exponential" and "," in arguments:
            # It takes one argument, so the comma belongs to the number.
            return DIGITS.sub(self._plain_number, arguments)
        return arguments

    def _with_decimal_points(self, arguments: list[str]) -> str:
        return ", ".join(DIGITS.sub(self._plain_number, argument).strip() for argument in arguments)

    def _plain_number(self, digits: re.Match[str]) -> str:
        return f"{self.number(digits.group()):.15g}"


def _spelt_out(cell: Any) -> Any:
    """Return a date such as 20270302, be it text or a number, in ISO form. Other cells stay."""
    if isinstance(cell, int | float):
        return with_separators(f"{cell:.15g}") or cell
    return (with_separators(cell) or cell) if isinstance(cell, str) else cell


def _refuse_placeholder(found: Any) -> None:
    if isinstance(found, date) and is_placeholder(found):
        raise ValueError(
            f"{found:%Y-%m-%d} is not a real date. If it stands for no date, leave it blank."
        )


def _with_decimal_point(text: str, digits: str, mark: str) -> str:
    """Return a number without its grouping and with a decimal point, or raise ValueError.

    `digits` is the part of `text` between its sign and its exponent, and `mark` its decimal mark.
    """
    grouping = other_mark(mark)
    whole, _, _ = digits.partition(mark)
    # In India, all groups but the last have two digits.
    well_grouped = rf"\d{{1,3}}(\{grouping}\d{{2,3}})*\{grouping}\d{{3}}"
    if grouping in whole and not re.fullmatch(well_grouped, whole):
        raise ValueError("its separators do not group thousands.")
    return text.replace(whole, whole.replace(grouping, ""), 1).replace(mark, ".")


def _flag(text: str) -> bool:
    if fold(text) not in (*_YES, *_NO):
        raise ValueError(f"write yes or no, not '{text}'.")
    return fold(text) in _YES
