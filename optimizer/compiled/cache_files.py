"""Numba's cache files with a checksum each, so that a damaged one is compiled again.

Numba itself raises an error on a truncated file at every run, and may execute a garbled one.
"""

import hashlib
import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from numba.core.caching import IndexDataCacheFile

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def check_cache_files(dispatcher: Any) -> None:
    """Make a function that was compiled with `cache=True` ignore and replace damaged files."""
    cache = getattr(dispatcher, "_cache", None)  # There is none under NUMBA_DISABLE_JIT.
    if cache is not None and hasattr(cache, "_cache_file"):
        cache._cache_file.__class__ = _CheckedFiles


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """The files are pickles, and their reader ignores the checksum that follows them."""

    def save(self, key: Any, data: Any) -> None:
        with suppress(OSError):  # A full disk costs only another compilation next time.
            super().save(key, data)

    def _load_index(self) -> Any:
        return super()._load_index() if _is_whole(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_whole(self._data_path(name)) else None

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[io.BytesIO]:
        content = io.BytesIO()
        yield content
        with super()._open_for_write(filepath) as file:
            file.write(content.getvalue())
            file.write(hashlib.sha256(content.getvalue()).digest())


def _is_whole(path: str) -> bool:
    try:
        stored = Path(path).read_bytes()
    except OSError:
        return False
    return hashlib.sha256(stored[:-_CHECKSUM_BYTES]).digest() == stored[-_CHECKSUM_BYTES:]
