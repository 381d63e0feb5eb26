"""Readers for the benchmark formats of the scheduling literature.

In each, orders are numbered from 1 in file order, steps from 1 within their order (by stage in
flow lines), and machines from 1 across stages.
"""

import json
from collections.abc import Callable, Iterator
from itertools import accumulate, product
from pathlib import Path
from typing import Any

from optimizer.building.builder import ProblemBuilder
from optimizer.errors import InputError
from optimizer.model.names import suggest
from optimizer.model.setups import START
from scenarios.files.text import read_text

_MOST_MACHINES = 100_000


class _Numbers:
    """The numbers of a text file in turn, with errors that name the line."""

    def __init__(self, text: str, name: str) -> None:
        self._name = name
        self._words = [
            (number, word)
            for number, line in enumerate(text.splitlines(), 1)
            for word in line.partition("#")[0].split()
        ]
        self._next = 0

    def take(self, what: str, least: int = 0, most: int | None = None) -> int:
        if self._next == len(self._words):
            raise InputError(f"{self._name}: the file ends where {what} should follow.")
        line, word = self._words[self._next]
        self._next += 1
        valid = word.isascii() and word.isdigit() and len(word) < 19
        if not valid or int(word) < least or (most is not None and int(word) > most):
            limits = f"of at least {least}" if most is None else f"from {least} to {most}"
            raise InputError(
                f"{self._name}, line {line}: {what} must be a whole number {limits}, not '{word}'."
            )
        return int(word)

    def skip_line(self) -> None:
        line = self._words[self._next - 1][0]
        while self._next < len(self._words) and self._words[self._next][0] == line:
            self._next += 1

    def options(self, machines: int, first: int) -> list[tuple[int, int]]:
        """Read a count and that many `machine time` pairs. Return machines counted from 1."""
        return [
            (self.take("a machine", first, machines - 1 + first) + 1 - first, self.take("a time"))
            for _ in range(self.take("a number of machines", 1))
        ]

    def finish(self) -> None:
        if self._next < len(self._words):
            line = self._words[self._next][0]
            raise InputError(
                f"{self._name}, line {line}: there is more data than the header announces."
            )


def _add_machines(builder: ProblemBuilder, count: int) -> None:
    for machine in range(1, count + 1):
        builder.add_machine(str(machine))


def _add_stages(builder: ProblemBuilder, sizes: list[int]) -> None:
    for stage, (size, last) in enumerate(zip(sizes, accumulate(sizes), strict=True), 1):
        if not 1 <= size <= _MOST_MACHINES:
            raise ValueError(f"stage {stage} has {size} machines")
        for machine in range(last - size + 1, last + 1):
            builder.add_machine(str(machine), f"stage {stage}")


def _read_fjsp(builder: ProblemBuilder, text: str, name: str) -> None:
    numbers = _Numbers(text, name)
    jobs = numbers.take("the number of jobs")
    machines = numbers.take("the number of machines", 1, _MOST_MACHINES)
    numbers.skip_line()
    _add_machines(builder, machines)
    for job in map(str, range(1, jobs + 1)):
        for step in range(1, numbers.take("a number of operations", 1) + 1):
            for machine, time in numbers.options(machines, first=1):
                builder.add_step(job, step, str(machine), time)
        builder.add_order(job, job)
    numbers.finish()


def _read_fajsp(builder: ProblemBuilder, text: str, name: str) -> None:
    numbers = _Numbers(text, name)
    count, arc_count = numbers.take("the number of operations"), numbers.take("the number of arcs")
    machines = numbers.take("the number of machines", 1, _MOST_MACHINES)
    arcs = [
        (numbers.take("an operation", 0, count - 1), numbers.take("an operation", 0, count - 1))
        for _ in range(arc_count)
    ]
    options = [numbers.options(machines, first=0) for _ in range(count)]
    numbers.finish()
    _add_machines(builder, machines)
    for job, members in enumerate(_connected_parts(count, arcs), 1):
        steps = {operation: str(step) for step, operation in enumerate(members, 1)}
        for operation, step in steps.items():
            after = [steps[earlier] for earlier, later in arcs if later == operation]
            for machine, time in options[operation]:
                builder.add_step(str(job), step, str(machine), time, after=after)
        builder.add_order(str(job), str(job))


def _connected_parts(count: int, arcs: list[tuple[int, int]]) -> Iterator[list[int]]:
    parts = [{operation} for operation in range(count)]
    for earlier, later in arcs:
        if parts[earlier] is not parts[later]:
            parts[earlier] |= parts[later]
            for operation in parts[later]:
                parts[operation] = parts[earlier]
    return (sorted(part) for operation, part in enumerate(parts) if min(part) == operation)


def _add_line_jobs(builder: ProblemBuilder, times: list[list[int]]) -> None:
    for job, row in enumerate(times, 1):
        for stage, time in enumerate(row, 1):
            if time:
                builder.add_step(str(job), stage, f"stage {stage}", time)
        if any(row):
            builder.add_order(str(job), str(job))


def _read_hfs(builder: ProblemBuilder, text: str, name: str) -> None:
    numbers = _Numbers(text, name)
    jobs, stages = numbers.take("the number of jobs"), numbers.take("the number of stages", 1)
    _add_stages(builder, [numbers.take("a number of machines", 1) for _ in range(stages)])
    _add_line_jobs(builder, [[numbers.take("a time") for _ in range(stages)] for _ in range(jobs)])
    numbers.finish()


def _read_hffs(builder: ProblemBuilder, text: str, name: str) -> None:
    data = json.loads(text)
    times = data["processing_times"]
    _add_stages(builder, data["machines"])
    _add_line_jobs(builder, times)
    for stage in range(len(data["machines"])):
        visitors = [job for job, row in enumerate(times) if row[stage]]
        for old, new in product(visitors, visitors):
            builder.add_setup(
                f"stage {stage + 1}",
                START if old == new else str(old + 1),
                str(new + 1),
                data["setup_times"][stage][old][new],
                anticipatory=False,
            )


def _read_ops(builder: ProblemBuilder, text: str, name: str) -> None:
    data = json.loads(text)
    rows = [row for job in data["jobs"] for row in job["topology"]]
    for machine in data["resources"]:
        _add_printing_machine(builder, machine, sorted({row["size"] for row in rows}))
    for job_number, job in enumerate(data["jobs"], 1):
        order = str(job_number)
        steps = {row["id"]: str(step) for step, row in enumerate(job["topology"], 1)}
        after: dict[int, list[str]] = {key: [] for key in steps}
        for row in job["topology"]:
            for successor in row["sucessors"]:  # Spelt this way in the files.
                after[successor].append(steps[row["id"]])
        for row in job["topology"]:
            step = steps[row["id"]]
            attributes = {attribute: row[attribute] for attribute in ("size", "color", "varnish")}
            for index, (machine, time) in enumerate(
                zip(row["resources"], row["time"], strict=True)
            ):
                builder.add_step(
                    order,
                    step,
                    str(machine),
                    time,
                    family="print",
                    overlap=row["overlap"],
                    after=None if index else after[row["id"]],
                    release=None if index else row["release"],
                    attributes=attributes,
                )
            if row["starting"] >= 0:
                builder.add_fixed(order, step, str(row["resources"][0]), row["starting"])
        builder.add_order(order, order)


def _add_printing_machine(
    builder: ProblemBuilder, machine: dict[str, Any], sizes: list[int]
) -> None:
    name, hours = str(machine["id"]), machine["availability"]
    builder.add_machine(name)
    # The list holds working windows, and the last one never closes.
    for begin, end in zip([0, *hours[1::2]], hours[::2], strict=False):
        if begin < end:
            builder.add_downtime(name, begin, end)
    for old, new in product(sizes, sizes):
        if old != new:
            time = machine["setup_size"][old < new]
            builder.add_setup(name, str(old), str(new), time, attribute="size")
    builder.add_setup(name, START, "*", max(machine["setup_size"]), attribute="size")
    for attribute in ("color", "varnish"):
        builder.add_setup(
            name, f"{START}, *", "*", machine[f"setup_{attribute}"], attribute=attribute
        )


READERS: dict[str, Callable[[ProblemBuilder, str, str], None]] = {
    "ops": _read_ops,
    "fjsp": _read_fjsp,
    "fajsp": _read_fajsp,
    "hfs": _read_hfs,
    "hffs": _read_hffs,
}


def read_public(path: Path, format: str, builder: ProblemBuilder) -> None:
    """Add the instance's rows to a builder."""
    if format not in READERS:
        raise InputError(f"format: there is no format '{format}'. {suggest(format, READERS)}")
    text = read_text(path)
    try:
        READERS[format](builder, text, path.name)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        place = f"{path.name}, line {error.lineno}, column {error.colno}"
        raise InputError(
            f"{place}: the {format} format is JSON, and this is not ({error.msg})."
        ) from None
    except (KeyError, IndexError, TypeError, ValueError, RecursionError) as error:
        cause = f"the key {error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{path.name}: this is not a valid {format} file: {cause}.") from None
