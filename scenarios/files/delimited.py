"""Reads CSV and other delimited text as a sheet."""

import csv
import io
import re
from pathlib import Path

from optimizer.errors import InputError
from scenarios.files.headers import known_headings
from scenarios.files.sheets import MOST_CELLS, MOST_ROWS, Cells, Grid, Sheet
from scenarios.files.text import read_text

_DELIMITERS = ",;\t|"
_SAMPLE_LINES = 40
_SAMPLE_CHARACTERS = 20_000
_END_OF_FILE_MARKS = "\x1a\0"
_CODE_FENCE = re.compile(r"^```\w*(?=\r?$)", re.MULTILINE)
"""The line above and the line below a table that was copied from a chat or a README."""


def text_sheet(path: Path, encoding: str | None) -> Sheet:
    """Return a text file as a sheet that is named after it."""

    def load() -> Cells:
        return _parse(read_text(path, encoding), path.name)

    return Sheet(name=path.stem, label=path.name, load=load)


def _parse(text: str, label: str) -> Cells:
    if max(text.count("\n"), text.count("\r")) > MOST_ROWS:
        raise InputError(f"{label}: it has more than {MOST_ROWS:,} rows, which is the limit.")
    text = text.rstrip(_END_OF_FILE_MARKS)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{label}, line {line}: this is not text, or it is damaged.")
    if text.lstrip().startswith("```"):
        text = _CODE_FENCE.sub("", text)
    sample = text[:_SAMPLE_CHARACTERS].splitlines()[:_SAMPLE_LINES]
    declared = _declared_delimiter(sample[0]) if sample else None
    delimiter = declared or max(_DELIMITERS, key=lambda candidate: _rating(sample, candidate))
    if text.count(delimiter) > MOST_CELLS:
        raise InputError(f"{label}: it has more than {MOST_CELLS:,} cells, which is the limit.")
    grid = _split(text, delimiter, label)
    if declared:
        grid[0] = []  # Blanked and not removed, so that the rows keep their numbers.
    return Cells(grid, delimiter)


def _declared_delimiter(first_line: str) -> str | None:
    """Return the delimiter that a line such as `sep=;` names, as Excel understands it."""
    word, _, rest = first_line.strip('" ').partition("=")
    if word.lower() == "sep" and rest and not rest[1:].strip(_DELIMITERS):
        return rest[0]
    return None


def _rating(lines: list[str], delimiter: str) -> tuple[int, int]:
    """Rate a delimiter by the headings that it uncovers, then by the lines of one width."""
    try:
        rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except (csv.Error, ValueError):
        return 0, 0
    header = max(rows, key=known_headings, default=[])
    headings = known_headings(header)
    if headings and len(header) == 1:
        # The table has one column, so whatever splits the other lines is part of their cells.
        return headings, 0
    widths = [len(row) for row in rows if len(row) > 1]
    return headings, max(map(widths.count, widths), default=0)


def _split(text: str, delimiter: str, label: str) -> Grid:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    grid: Grid = []
    try:
        grid.extend(reader)
    except csv.Error as error:
        raise InputError(
            f"{label}, row {len(grid) + 1}: cannot read it ({error}). Check its quotes."
        ) from None
    # An unclosed quote swallows the rest of the file into the last cell, without complaint.
    last_cell = grid[-1][-1] if grid and grid[-1] else ""
    if len(last_cell.splitlines()) > 1 and text.count('"') % 2:
        raise InputError(f'{label}, row {len(grid)}: a quote (") is opened and never closed.')
    return grid
