"""Keeps what a solver's C code prints out of standard output, which may have to be JSON."""

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress

_STDOUT = 1
_STDERR = 2


class _Diversion:
    """A process has one standard output, so solvers that run at once share one diversion."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._undo = ExitStack()

    def join(self) -> None:
        with self._lock:
            self._users += 1
            if self._users == 1:
                with suppress(OSError):  # A program without a console has no such streams.
                    self._divert()

    def leave(self) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                self._undo.close()

    def _divert(self) -> None:
        original = os.dup(_STDOUT)
        self._undo.callback(os.close, original)
        if _python_prints_to_stdout():
            sys.stdout.flush()
            stream = open(  # noqa: SIM115
                original,
                "w",
                buffering=1,
                encoding=sys.stdout.encoding,
                errors=sys.stdout.errors,
                closefd=False,
            )
            self._undo.enter_context(stream)
            self._undo.enter_context(redirect_stdout(stream))
        _flush_c_streams()
        os.dup2(_STDERR, _STDOUT)
        self._undo.callback(os.dup2, original, _STDOUT)
        self._undo.callback(_flush_c_streams)


_DIVERSION = _Diversion()


@contextmanager
def c_output_to_stderr() -> Iterator[None]:
    """Send what C code prints to standard error. Python's `print` goes where it went before."""
    _DIVERSION.join()
    try:
        yield
    finally:
        _DIVERSION.leave()


def _python_prints_to_stdout() -> bool:
    try:
        return sys.stdout.fileno() == _STDOUT
    except (AttributeError, OSError, ValueError):
        return False


def _flush_c_streams() -> None:
    """C holds back what it prints to a pipe, and would write it after the diversion has ended."""
    with suppress(OSError, AttributeError):
        ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
