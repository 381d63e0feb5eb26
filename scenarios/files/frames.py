"""Turns pandas frames, and the values that come out of them, into plain cells.

pandas takes long to import, and only a program that has imported it can hold one of its values.
So it is looked up among the loaded modules, and never imported here.
"""

import math
import sys
from datetime import datetime, time
from typing import Any

import numpy as np

from scenarios.files.sheets import Grid


def is_frame(value: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


def is_series(value: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.Series)


def frame_grid(frame: Any) -> Grid:
    """Return a frame's header and rows. Its index comes first, unless it only numbers the rows."""
    header = []
    columns = []
    for level, name in enumerate(frame.index.names):
        labels = frame.index.get_level_values(level)
        only_numbers = name is None and labels.dtype.kind in "iu"
        if not only_numbers and name not in frame.columns:
            header.append(name)
            columns.append(_plain_column(labels))
    for name, values in frame.items():
        header.append(name)
        columns.append(_plain_column(values))
    return [header, *map(list, zip(*columns, strict=True))]


def _plain_column(values: Any) -> list[Any]:
    """pandas has no type for a day, so a column with nothing but midnights is one of days."""
    cells = [plain_value(value) for value in values.array]
    if values.dtype.kind == "M" and all(cell is None or _is_midnight(cell) for cell in cells):
        return [cell and cell.date() for cell in cells]
    return cells


def _is_midnight(cell: Any) -> bool:
    return isinstance(cell, datetime) and cell.tzinfo is None and cell.time() == time()


def plain_value(value: Any) -> Any:
    """Return a value of numpy or pandas as Python's own, and any missing value as None."""
    if isinstance(value, np.generic | np.ndarray):
        value = _from_numpy(value)
    if isinstance(value, float):
        return None if math.isnan(value) else value
    pandas = sys.modules.get("pandas")
    if pandas is None:
        return value
    if value is pandas.NA or value is pandas.NaT:
        return None
    if isinstance(value, pandas.Timestamp):
        return value.to_pydatetime(warn=False)
    if isinstance(value, pandas.Timedelta):
        return value.to_pytimedelta()
    return value


def _from_numpy(value: Any) -> Any:
    if isinstance(value, np.floating):
        return float(str(value))  # Widening a float32 would turn 0.1 into 0.10000000149.
    if value.dtype.kind in "mM" and np.datetime_data(value.dtype)[0] == "ns":
        value = value.astype(value.dtype.name.replace("ns", "us"))  # Python has no nanoseconds.
    return value.tolist()
