"""Hands the user the notes on a file whose reader has no place for them in its result."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_collector: ContextVar[list[str] | None] = ContextVar("collector", default=None)


class InputWarning(UserWarning):
    """A part of the input was ignored, or was read in a way that is worth a look."""


@contextmanager
def collected_notes() -> Iterator[list[str]]:
    """Yield a list that takes this thread's notes, which are then not raised as warnings."""
    notes: list[str] = []
    token = _collector.set(notes)
    try:
        yield notes
    finally:
        _collector.reset(token)


def announce(notes: Iterable[str]) -> None:
    """Warn of each note, at the line that called the reader, unless notes are being collected."""
    collector = _collector.get()
    for note in notes:
        if collector is None:
            warnings.warn(note, InputWarning, stacklevel=3)
        elif note not in collector:
            collector.append(note)
