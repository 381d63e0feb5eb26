"""What a user waits for: the first run with its compiling, later runs, and help.

It needs the public data for its largest instance, which does not ship: see docs/benchmarks.md.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from statistics import median

from benchmarks.common import instances, print_table

_SHOPTWIN = ("-m", "shoptwin")
_ROUNDS = 3
_SEARCH_SECONDS = 1


def python_seconds(folder: str, *arguments: str) -> float:
    """Time one Python process that runs in a folder, and keeps its compiled code there."""
    environment = {**os.environ, "SHOPTWIN_CACHE": f"{folder}/cache"}
    command = [sys.executable, *arguments]
    began = time.perf_counter()
    subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
    return time.perf_counter() - began


def median_seconds(folder: str, *arguments: str) -> float:
    """Return the median time of a few such processes."""
    return median(python_seconds(folder, *arguments) for _ in range(_ROUNDS))


def waits(folder: str) -> Iterator[tuple[str, float]]:
    """Yield each wait's name and its seconds. The folder must be empty, so the first compiles."""
    largest = instances("print-large")[-1].path

    def beyond_time_limit(*plant: str) -> float:
        limit = ("--time-limit", str(_SEARCH_SECONDS))
        return median_seconds(folder, *_SHOPTWIN, "solve", *plant, *limit) - _SEARCH_SECONDS

    yield "First `demo`, compiling included", python_seconds(folder, *_SHOPTWIN, "demo")
    yield "A later `demo`", python_seconds(folder, *_SHOPTWIN, "demo")
    yield "`solve tiles`, beyond its time limit", beyond_time_limit("tiles")
    largest_wait = beyond_time_limit(str(largest), "--format", "ops")
    yield f"`solve {largest.name}`, beyond its time limit", largest_wait
    yield "`--help`", median_seconds(folder, *_SHOPTWIN, "--help")
    yield "For scale: importing numba", median_seconds(folder, "-c", "import numba")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows = [(name, f"{seconds:.2f}") for name, seconds in waits(folder)]
    print_table(("Wait", "Seconds"), rows)


if __name__ == "__main__":
    main()
