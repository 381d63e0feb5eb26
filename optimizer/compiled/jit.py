"""Decorators for compiled code, and a cache that can be neither stale nor read-only.

Numba checks only a kernel's own file for changes, and caches beside the source. Here the cache
lives in the user's cache folder, under a fingerprint of the source files that the kernel imports.
"""

import hashlib
import os
import re
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from optimizer.compiled.cache_files import check_cache_files

Function = TypeVar("Function", bound=Callable[..., Any])

# Compiled code allocates nothing, so reference counting is off: its atomic updates on arrays
# that both threads share would cost more than the work itself.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

_MARKS = (b"@kernel", b"@routine", b"@inline", b": Final")
"""What shows that a file holds compiled code, or a constant that such code reads."""
_IMPORT = re.compile(r"^from ((?:optimizer|twin)[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def inline(function: Function) -> Function:
    """Compile a small function into its callers. Python cannot call it."""
    options = {"forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(**_OPTIONS, **options)(function))


def routine(function: Function) -> Function:
    """Compile a function that only other compiled code calls."""
    return cast(Function, numba.njit(**_OPTIONS, no_cpython_wrapper=True)(function))


def kernel(function: Function) -> Function:
    """Compile an entry point that Python calls, and keep its machine code between runs."""
    folder = _cache_folder(function.__module__)
    # Numba picks the folder now, so the host program's own kernels are not affected.
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        compiled = numba.njit(cache=folder is not None, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = previous
    check_cache_files(compiled)
    return cast(Function, compiled)


def fingerprint(root: Path, module: str) -> str:
    """Return a digest of the compiled code and its constants that a module holds or imports.

    Args:
        root: The folder that holds the packages.
        module: The module's dotted name.
    """
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in sources:
            sources[name], imported = _source_and_imports(root, name)
            waiting.extend(imported)
    digest = hashlib.sha256(f"{numba.__version__} {np.__version__}".encode())
    for _, source in sorted(sources.items()):
        if any(mark in source for mark in _MARKS):
            digest.update(source)
    return digest.hexdigest()[:16]


@cache
def _source_and_imports(root: Path, module: str) -> tuple[bytes, list[str]]:
    """Return a module's source and the names that it imports. A package or a library has none."""
    path = root.joinpath(*module.split(".")).with_suffix(".py")
    if not path.is_file():
        return b"", []
    source = path.read_bytes()
    imported = []
    for origin, names in _IMPORT.findall(source.decode()):
        # An imported name may be a module itself.
        imported += [origin, *(f"{origin}.{name}" for name in re.findall(r"\b[a-z]\w*", names))]
    return source, imported


@cache
def _cache_folder(module: str) -> Path | None:
    digest = fingerprint(Path(__file__).parents[2], module)
    settings = ("SHOPTWIN_CACHE", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA")
    bases = [*(os.environ[name] for name in settings if os.environ.get(name)), "~/.cache"]
    for base in bases:
        try:
            folder = Path(base).expanduser() / "shoptwin" / digest
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except (OSError, RuntimeError):
            continue
        return folder
    return None


class _Account(NamedTuple):
    spent: float  # The seconds that finished work took.
    since: float | None  # When the present work began.


class _Span(event.Listener):  # type: ignore[misc]
    """Follows one kind of Numba's work. It takes one kernel at a time, with its helpers nested."""

    def __init__(self) -> None:
        self.watchers: list[Callable[[], None]] = []
        # One tuple, so that another thread never reads half of a change.
        self.account = _Account(spent=0.0, since=None)
        self._depth = 0

    def on_start(self, _: object) -> None:
        self._depth += 1
        if self._depth == 1:
            self.account = _Account(self.account.spent, since=time.perf_counter())
            for notify in self.watchers:
                notify()

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if self._depth == 0:
            spent, since = self.account
            self.account = _Account(spent + time.perf_counter() - (since or 0), since=None)


_COMPILING = _Span()
event.register("numba:compile", _COMPILING)
# Numba holds its lock to compile a kernel, and also to load one from the cache.
_PREPARING = _Span()
event.register("numba:compiler_lock", _PREPARING)


def working_clock() -> float:
    """Return seconds on a clock that stands still while kernels are compiled or loaded."""
    spent, since = _PREPARING.account
    return (time.perf_counter() if since is None else since) - spent


@contextmanager
def watch_compiling(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` whenever compiling begins."""
    _COMPILING.watchers.append(notify)
    try:
        yield
    finally:
        _COMPILING.watchers.remove(notify)
