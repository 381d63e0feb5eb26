"""Reads CSV and other delimited text as a sheet."""

import csv
import io
from pathlib import Path

from optimizer.errors import InputError
from scenarios.files.headers import known_headings
from scenarios.files.sheets import (
    MOST_CELLS,
    MOST_ROWS,
    Cells,
    Grid,
    Sheet,
)
from scenarios.files.text import read_text

_DELIMITERS = ",;\t|"
_HEADER_SEARCH_LINES = 40


def text_sheet(path: Path, encoding: str | None) -> Sheet:
    return Sheet(
        path.stem, path.name, lambda: _parse_delimited(read_text(path, encoding), path.name)
    )


def _parse_delimited(text: str, label: str) -> Cells:
    if max(text.count("\n"), text.count("\r")) > MOST_ROWS:
        raise InputError(f"{label}: it has more than {MOST_ROWS:,} rows, which is the limit.")
    text = text.rstrip("\x1a\0")
    head = text[:20_000].splitlines()[:_HEADER_SEARCH_LINES]
    hint = head[0].strip('" ') if head else ""
    declared = len(hint) >= 5 and hint[:4].lower() == "sep=" and not hint[5:].strip(_DELIMITERS)
    delimiter = hint[4] if declared else max(_DELIMITERS, key=lambda each: _fit(head, each))
    if text.count(delimiter) > MOST_CELLS:
        raise InputError(f"{label}: it has more than {MOST_CELLS:,} cells, which is the limit.")
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    grid: Grid = []
    try:
        grid.extend(reader)
    except csv.Error as error:
        raise InputError(
            f"{label}, row {len(grid) + 1}: cannot read it ({error}). Check its quotes."
        ) from None
    # An unclosed quote swallows the rest of the file into the last cell, without complaint.
    if (
        grid
        and grid[-1]
        and text.count('"') % 2
        and len(grid[-1][-1].splitlines(keepends=True)) > 1
    ):
        raise InputError(f'{label}, row {len(grid)}: a quote (") is opened and never closed.')
    if declared:
        grid[0] = []
    return Cells(grid, delimiter)


def _fit(lines: list[str], delimiter: str) -> tuple[int, int]:
    """Rate a delimiter by the headings that it uncovers, then by the lines of one width."""
    try:
        rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except (csv.Error, ValueError):
        return 0, 0
    header = max(rows, key=known_headings, default=[])
    widths = [
        len(row) for row in rows if len(row) > 1 and (len(header) > 1 or not known_headings(header))
    ]
    return known_headings(header), max(map(widths.count, widths), default=0)
