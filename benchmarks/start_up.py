"""What a user waits for: the first run with its compiling, later runs, and help."""

import os
import subprocess
import sys
import tempfile
import time
from statistics import median

from benchmarks.common import instances, print_table


def main() -> None:
    largest = instances("print-large")[-1].path
    with tempfile.TemporaryDirectory() as folder:

        def seconds(*arguments: str) -> float:
            began = time.perf_counter()
            environment = {**os.environ, "SHOPTWIN_CACHE": f"{folder}/cache"}
            subprocess.run(
                [sys.executable, *arguments],
                cwd=folder,
                env=environment,
                capture_output=True,
                check=True,
            )
            return time.perf_counter() - began

        def usual(*arguments: str) -> float:
            return median(seconds(*arguments) for _ in range(3))

        command, limit = ("-m", "shoptwin"), ("--time-limit", "1")
        rows = [
            ("First `demo`, compiling included", seconds(*command, "demo")),
            ("A later `demo`", seconds(*command, "demo")),
            ("`solve tiles`, beyond its time limit", usual(*command, "solve", "tiles", *limit) - 1),
            (
                f"`solve {largest.name}`, beyond its time limit",
                usual(*command, "solve", str(largest), "--format", "ops", *limit) - 1,
            ),
            ("`--help`", usual(*command, "--help")),
            ("For scale: importing numba", usual("-c", "import numba")),
        ]
    print_table(("Wait", "Seconds"), ((name, f"{value:.2f}") for name, value in rows))


if __name__ == "__main__":
    main()
