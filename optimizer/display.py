"""The short HTML that a notebook shows for a plant, a plan or a result."""

import html
import math
from collections.abc import Iterable, Mapping, Sequence

from optimizer.model.clock import Clock

_MOST_ROWS = 10
_SMALL_FIGURE = 1000
"""A figure below this is shown to four significant digits, and a larger one as a whole number."""


def card(title: str, *parts: str) -> str:
    """Return a title in plain text above some parts, which come from `paragraph` and `table`."""
    # Without these classes, Jupyter takes text between two dollar signs for a formula.
    opening = '<div class="tex2jax_ignore mathjax_ignore">'
    return f"{opening}<p><b>{html.escape(title)}</b></p>{''.join(parts)}</div>"


def paragraph(text: str) -> str:
    """Return plain text as a paragraph."""
    return f"<p>{html.escape(text)}</p>"


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return the first few rows, and how many more there are. With no rows, return nothing."""
    listed = list(rows)
    if not listed:
        return ""
    head = _row("th", headings)
    body = "".join(_row("td", row) for row in listed[:_MOST_ROWS])
    more = len(listed) - _MOST_ROWS
    footer = paragraph(f"... and {more:,} more") if more > 0 else ""
    return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>{footer}"


def measures_table(columns: Mapping[str, Mapping[str, float]], clock: Clock | None) -> str:
    """Return a row for the objective and for each measure that is not 0 throughout.

    Args:
        columns: The measures of each plan, by its column's heading.
        clock: The plant's clock, or None if it is not known.
    """
    rows = []
    for name in next(iter(columns.values())):
        values = [measures[name] for measures in columns.values()]
        if name == "objective" or any(values):
            rows.append((name, *values))
    unit = "the plant's unit" if clock is None else clock.unit
    return table((f"measure (times in {unit})", *columns), rows)


def instant(time: float | None, clock: Clock | None) -> str:
    """Return a time as a date where the plant has a start, and else as a number. None is blank."""
    if time is None:
        return ""
    return (clock or Clock()).describe(time)


def figure(value: float) -> str:
    """Return a number with no more digits than a glance takes in. NaN is blank."""
    if math.isnan(value):
        return ""
    return f"{value:.4g}" if abs(value) < _SMALL_FIGURE else f"{value:,.0f}"


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 order" or "2 orders"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def _row(tag: str, values: Sequence[object]) -> str:
    cells = "".join(f"<{tag}>{html.escape(_text(value))}</{tag}>" for value in values)
    return f"<tr>{cells}</tr>"


def _text(value: object) -> str:
    if value is None:
        return ""
    return figure(value) if isinstance(value, float | int) else str(value)
