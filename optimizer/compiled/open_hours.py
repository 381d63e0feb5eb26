"""Calendars in compiled code: from clock time to open time, and back.

A `window` argument is a hint of where in the calendar to look. Any window of that calendar will
do, and the one that was found is returned, to serve as the next hint.
"""

from optimizer.compiled.flat_problem import OpenWindow
from optimizer.compiled.jit import inline
from optimizer.compiled.records import Records


@inline
def worked_by(windows: Records[OpenWindow], window: int, time: int) -> tuple[int, int]:
    """Return the open time between 0 and `time`, and the window."""
    while time < windows[window].opens:
        window -= 1
    while time >= windows[window].closes:
        window += 1
    return windows[window].worked + max(0, time - windows[window].opens), window


@inline
def instant_at(windows: Records[OpenWindow], window: int, worked: int) -> tuple[int, int]:
    """Return the open instant that has `worked` open time before it, and its window."""
    while worked < windows[window].worked:
        window -= 1
    while worked - windows[window].worked >= windows[window].closes - windows[window].opens:
        window += 1
    return windows[window].opens + worked - windows[window].worked, window


@inline
def end_at(windows: Records[OpenWindow], window: int, worked: int) -> tuple[int, int]:
    """Return the first instant by which `worked` open time has passed, and its window.

    Work that fills a shift ends when the shift does, and not when the next one opens.
    """
    last_tick, window = instant_at(windows, window, worked - 1)
    return last_tick + 1, window
