"""Dates in their usual spellings."""

import re
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo

_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_SHORTEST_MONTH_NAME = 3
_FIRST_YEAR = 1900
_LAST_YEAR = 2500

# All patterns are for text in lower case.
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_TIME_OF_DAY = re.compile(
    r"""
    (?: ,?\s+ (?:at\s+)? | t )                # what parts it from the date
    (?P<hour>\d{1,2})
    (?: :(?P<minute>\d\d) (?: :(?P<second>\d\d) (?:[.,](?P<fraction>\d{1,9}))? )?
      | (?=\s*[ap]) )                         # a bare hour needs am or pm
    \s* (?: (?P<half>[ap])\.?m\.? )?
    \s* (?P<zone> z | utc | gmt | (?:utc|gmt)?[+-]\d\d(?::?\d\d)? )?
    $""",
    re.VERBOSE,
)
_NUMERIC_DATE = re.compile(
    r"(?P<first>\d{1,4})(?P<mark>[./-])\s?(?P<middle>\d{1,2})(?P=mark)\s?(?P<last>\d{1,4})\.?"
)
_WORDED_DATE = re.compile(r"(?P<first>\w+)[\s./-]+(?P<middle>\w+)[\s.,/-]+(?P<last>\d{4}|\d\d)")
_ORDINAL_ENDING = re.compile(r"(?<=\d)(st|nd|rd|th)\b")
_UTC_OFFSET = re.compile(r"(?P<sign>[+-])(?P<hours>\d\d):?(?P<minutes>\d\d)?")
_COMPACT_DATE = re.compile(
    r"(?P<year>199\d|20\d\d|9999|1900|2999)(?P<month>\d\d)(?P<day>\d\d)"
    r"(?: [T\s]? (?P<hour>\d\d) :? (?P<minute>\d\d) :? (?P<second>\d\d)? (?P<zone>Z)? )?",
    re.VERBOSE,
)
_SHORT_YEAR_DATE = re.compile(r"(\d\d)[./-](\d\d)[./-](\d\d)(?!\d)")
_SHORT_YEAR_FIRST = re.compile(r"(?<!\d)\d\d([./-])\s?(?:\d\d?|[A-Za-z]{3,9})\1\s?\d\d?(?!\d)")
_RANGE_MARK = re.compile(
    r"\s(?:to|until|through|bis)\s|\.{2,3}(?!\.)|[-\u2013\u2014]", re.IGNORECASE
)
_LONGEST_RANGE_TEXT = 100
_MOST_DAYS_IN_RANGE = 3660

_YearMonthDay = tuple[int, int, int]


def parse_date(text: str, day_first: Callable[[str], bool]) -> date | datetime | None:
    """Return the date, or None if the text does not look like one. Raise ValueError if it is wrong.

    `day_first` is asked only about a date that could be read either way.
    """
    body = _WEEKDAY.sub("", " ".join(text.lower().split()))
    time_of_day = _TIME_OF_DAY.search(body)
    if time_of_day:
        body = body[: time_of_day.start()]
    numeric = _NUMERIC_DATE.fullmatch(body)
    parts = _numeric_date(numeric, day_first) if numeric else _worded_date(body)
    if parts is None:
        return None
    year, month, day = parts
    if year < 100:
        year += 2000
    try:
        found = date(year, month, day)
        if not _FIRST_YEAR <= year <= _LAST_YEAR:
            raise ValueError("the year is out of range. If it stands for no date, leave it blank")
        return _with_time(found, time_of_day) if time_of_day else found
    except ValueError as error:
        raise ValueError(f"'{text}' is not a real date: {error}.") from None


def with_separators(text: str) -> str | None:
    """Return a date such as 20270302 or 202703021430 in ISO form, and None for other text."""
    compact = _COMPACT_DATE.fullmatch(text)
    if compact is None:
        return None
    parts = compact.groupdict(default="")
    day = "{year}-{month}-{day}".format_map(parts)
    if not parts["hour"]:
        return day
    return f"{day} {parts['hour']}:{parts['minute']}:{parts['second'] or '00'}{parts['zone']}"


def year_first_reading(text: str) -> date | None:
    """Return 2 March 2027 for 27-03-02, and None for a date that cannot begin with its year."""
    short = _SHORT_YEAR_DATE.match(text)
    if short is None:
        return None
    year, month, day = map(int, short.groups())
    try:
        return date(2000 + year, month, day)
    except ValueError:
        return None


def with_century(text: str) -> str:
    """Return the text with 2027-03-02 for 27-03-02, for dates that begin with their year."""
    return _SHORT_YEAR_FIRST.sub(r"20\g<0>", text)


def parse_date_range(text: str, day_first: Callable[[str], bool]) -> list[date]:
    """Return each day of a range such as `2027-03-01 to 2027-03-04`, with both ends.

    The list is empty if the text is no such range. Raise ValueError if the range is wrong.
    """
    if len(text) > _LONGEST_RANGE_TEXT:
        return []
    for mark in _RANGE_MARK.finditer(text):
        ends = (text[: mark.start()], text[mark.end() :])
        if all(map(_looks_like_date, ends)):
            return _days_between(ends, day_first)
    return []


def _looks_like_date(text: str) -> bool:
    body = _WEEKDAY.sub("", text.strip().lower())
    return bool(_NUMERIC_DATE.fullmatch(body) or _worded_date(body))


def _days_between(ends: tuple[str, str], day_first: Callable[[str], bool]) -> list[date]:
    shown = set(map(order_shown_by, ends)) - {None}

    def order(text: str) -> bool:
        """One end may show how to read the other."""
        return True in shown if len(shown) == 1 else day_first(text)

    first, last = (parse_date(end.strip(), order) for end in ends)
    if first is None or last is None:
        return []
    length = (last - first).days + 1
    if length < 1:
        raise ValueError(f"the range ends on {last}, before it begins on {first}.")
    if length > _MOST_DAYS_IN_RANGE:
        raise ValueError(f"the range from {first} to {last} is over ten years. Shorten it.")
    return [first + timedelta(days=offset) for offset in range(length)]


def order_shown_by(text: str) -> bool | None:
    """Return whether a date can only be read day first (True) or month first (False)."""
    match = _NUMERIC_DATE.match(_WEEKDAY.sub("", text.strip().lower()))
    if match is None or len(match["first"]) > 2:
        return None
    if int(match["first"]) > len(_MONTHS):
        return True
    if int(match["middle"]) > len(_MONTHS):
        return False
    return None


def _numeric_date(match: re.Match[str], day_first: Callable[[str], bool]) -> _YearMonthDay | None:
    """Read a date such as 2027-03-29, 29.3.27 or 3/29/2027."""
    first, middle, last = map(int, match.group("first", "middle", "last"))
    if len(match["first"]) == 4:
        return first, middle, last
    if len(match["last"]) not in (2, 4):
        return None
    is_day_first = order_shown_by(match.string)
    if is_day_first is None:
        # Dots are used only where the day comes first.
        is_day_first = first == middle or match["mark"] == "." or day_first(match.string)
    return (last, middle, first) if is_day_first else (last, first, middle)


def _worded_date(body: str) -> _YearMonthDay | None:
    """Read a date such as 29-Mar-27, March 29th, 2027 or 2027-Mar-29."""
    match = _WORDED_DATE.fullmatch(_ORDINAL_ENDING.sub("", body))
    if match is None:
        return None
    number, name = match.group("first", "middle")
    if not number.isdecimal():
        number, name = name, number
    month = _month_number(name)
    if month is None or not number.isdecimal():
        return None
    if len(number) == 4:
        return int(number), month, int(match["last"])
    if len(number) <= 2:
        return int(match["last"]), month, int(number)
    return None


def _month_number(name: str) -> int | None:
    for number, month in enumerate(_MONTHS, 1):
        if len(name) >= _SHORTEST_MONTH_NAME and month.startswith(name):
            return number
    return None


def _with_time(day: date, time_of_day: re.Match[str]) -> datetime:
    hour = int(time_of_day["hour"])
    minute = int(time_of_day["minute"] or 0)
    second = int(time_of_day["second"] or 0)
    fraction = float(f"0.{time_of_day['fraction'] or 0}")
    half = time_of_day["half"]
    last_hour = 12 if half else 24
    if hour > last_hour or max(minute, second) > 59 or (hour, minute, second) > (24, 0, 0):
        raise ValueError("there is no such time of day")
    if half:
        hour %= 12
    if half == "p":
        hour += 12
    midnight = datetime(day.year, day.month, day.day, tzinfo=_zone(time_of_day["zone"]))
    return midnight + timedelta(hours=hour, minutes=minute, seconds=second + fraction)


def _zone(text: str | None) -> tzinfo | None:
    if text is None:
        return None
    offset = _UTC_OFFSET.search(text)
    if offset is None:
        return UTC
    size = timedelta(hours=int(offset["hours"]), minutes=int(offset["minutes"] or 0))
    return timezone(-size if offset["sign"] == "-" else size)


def clock_change_problem(moment: datetime, zone: tzinfo | None) -> str | None:
    """Say what is wrong with a local time that daylight saving skips or repeats."""
    if zone is None or moment.tzinfo is not None:
        return None
    by_old_clock = moment.replace(tzinfo=zone, fold=0)
    by_new_clock = moment.replace(tzinfo=zone, fold=1)
    old_offset = by_old_clock.utcoffset() or timedelta()
    new_offset = by_new_clock.utcoffset() or timedelta()
    if old_offset == new_offset:
        return None
    if old_offset < new_offset:
        return f"{moment:%Y-%m-%d %H:%M} does not exist in {zone}: the clocks skip that hour."
    first = by_old_clock.isoformat(" ", "minutes")
    second = by_new_clock.isoformat(" ", "minutes")
    return f"{moment:%Y-%m-%d %H:%M} happens twice in {zone}. Write {first} or {second}."
