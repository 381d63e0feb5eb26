"""Readers for the benchmark formats of the scheduling literature.

In each, orders are numbered from 1 in file order, steps from 1 within their order (by stage in
flow lines), and machines from 1 across stages. What the literature calls a job is an order, for a
product of the same name.
"""

import json
from collections.abc import Callable, Iterator
from itertools import permutations, product
from pathlib import Path
from typing import Any, NamedTuple

from optimizer.building.builder import ProblemBuilder
from optimizer.errors import InputError
from optimizer.model.names import ANY, suggest
from optimizer.model.setups import START
from scenarios.files.text import read_text
from scenarios.public_json import check_flow_shop, check_printing_shop, parse_instance

_MOST_MACHINES = 100_000
_MOST_DIGITS = 18


class _Word(NamedTuple):
    line: int
    text: str


class _Numbers:
    """The whole numbers of a text file in turn, with errors that name the line."""

    def __init__(self, text: str, label: str) -> None:
        self._label = label
        self._words: list[_Word] = []
        for number, line in enumerate(text.splitlines(), 1):
            data, _, _comment = line.partition("#")
            self._words += [_Word(number, word) for word in data.split()]
        self._next = 0

    def take(self, what: str, least: int = 0, most: int | None = None) -> int:
        """Return the next number, which must lie within these limits. `what` names it in errors."""
        if self._next == len(self._words):
            raise InputError(f"{self._label}: the file ends where {what} should follow.")
        line, word = self._words[self._next]
        self._next += 1
        is_number = word.isascii() and word.isdigit() and len(word) <= _MOST_DIGITS
        if not is_number or int(word) < least or (most is not None and int(word) > most):
            limits = f"of at least {least}" if most is None else f"from {least} to {most}"
            raise InputError(
                f"{self._label}, line {line}: {what} must be a whole number {limits}, not '{word}'."
            )
        return int(word)

    def skip_rest_of_line(self) -> None:
        line = self._words[self._next - 1].line
        while self._next < len(self._words) and self._words[self._next].line == line:
            self._next += 1

    def take_options(self, machines: int, first: int) -> list[tuple[str, int]]:
        """Read a count and that many `machine time` pairs. Return machines' names and times.

        `first` is the number that the file gives to its first machine.
        """
        options = []
        for _ in range(self.take("a number of machines", least=1)):
            index = self.take("a machine", least=first, most=first + machines - 1) - first
            time = self.take("a time")
            options.append((str(index + 1), time))
        return options

    def require_end(self) -> None:
        if self._next < len(self._words):
            line = self._words[self._next].line
            raise InputError(
                f"{self._label}, line {line}: there is more data than the header announces."
            )


def _add_machines(builder: ProblemBuilder, count: int) -> None:
    for machine in range(1, count + 1):
        builder.add_machine(str(machine))


def _read_fjsp(builder: ProblemBuilder, text: str, label: str) -> None:
    """A flexible job shop: each job is a chain of operations, each with its machines and times."""
    numbers = _Numbers(text, label)
    jobs = numbers.take("the number of jobs")
    machines = numbers.take("the number of machines", least=1, most=_MOST_MACHINES)
    numbers.skip_rest_of_line()  # It may give the mean number of machines for an operation.
    _add_machines(builder, machines)
    for job in map(str, range(1, jobs + 1)):
        steps = numbers.take("a number of operations", least=1)
        for step in range(1, steps + 1):
            for machine, time in numbers.take_options(machines, first=1):
                builder.add_step(job, step, machine, time)
        builder.add_order(job, job)
    numbers.require_end()


def _read_fajsp(builder: ProblemBuilder, text: str, label: str) -> None:
    """A flexible job shop with assembly: one graph of operations, whose parts are the jobs."""
    numbers = _Numbers(text, label)
    count = numbers.take("the number of operations")
    arc_count = numbers.take("the number of arcs")
    machines = numbers.take("the number of machines", least=1, most=_MOST_MACHINES)
    arcs = []
    for _ in range(arc_count):
        earlier = numbers.take("an operation", most=count - 1)
        later = numbers.take("an operation", most=count - 1)
        arcs.append((earlier, later))
    options = [numbers.take_options(machines, first=0) for _ in range(count)]
    numbers.require_end()
    _add_machines(builder, machines)
    for number, members in enumerate(_connected_parts(count, arcs), 1):
        job = str(number)
        steps = {operation: str(step) for step, operation in enumerate(members, 1)}
        for operation, step in steps.items():
            after = [steps[earlier] for earlier, later in arcs if later == operation]
            for machine, time in options[operation]:
                builder.add_step(job, step, machine, time, after=after)
        builder.add_order(job, job)


def _connected_parts(count: int, arcs: list[tuple[int, int]]) -> Iterator[list[int]]:
    """Return the sets of operations that arcs join, each sorted, in order of their first."""
    part_of = [{operation} for operation in range(count)]
    for earlier, later in arcs:
        if part_of[earlier] is not part_of[later]:
            part_of[earlier] |= part_of[later]
            for operation in part_of[later]:
                part_of[operation] = part_of[earlier]
    return (sorted(part) for operation, part in enumerate(part_of) if min(part) == operation)


def _add_flow_line(builder: ProblemBuilder, sizes: list[int]) -> None:
    """Add stages with these numbers of machines."""
    added = 0
    for stage, size in enumerate(sizes, 1):
        if not 1 <= size <= _MOST_MACHINES:
            raise ValueError(f"stage {stage} has {size} machines")
        for machine in range(added + 1, added + size + 1):
            builder.add_machine(str(machine), f"stage {stage}")
        added += size


def _add_flow_jobs(builder: ProblemBuilder, times: list[list[int]]) -> None:
    """Add a job for each row of times by stage. A time of 0 skips its stage."""
    for job, stage_times in enumerate(times, 1):
        for stage, time in enumerate(stage_times, 1):
            if time:
                builder.add_step(str(job), stage, f"stage {stage}", time)
        if any(stage_times):
            builder.add_order(str(job), str(job))


def _read_hfs(builder: ProblemBuilder, text: str, label: str) -> None:
    """A hybrid flow shop: stages of equal machines."""
    numbers = _Numbers(text, label)
    jobs = numbers.take("the number of jobs")
    stages = numbers.take("the number of stages", least=1)
    sizes = [numbers.take("a number of machines", least=1) for _ in range(stages)]
    _add_flow_line(builder, sizes)
    times = [[numbers.take("a time") for _ in range(stages)] for _ in range(jobs)]
    _add_flow_jobs(builder, times)
    numbers.require_end()


def _read_hffs(builder: ProblemBuilder, text: str, label: str) -> None:
    """A hybrid flexible flow shop, with setups. A matrix's diagonal holds the first setups."""
    data = parse_instance(text)
    check_flow_shop(data)
    times = data["processing_times"]
    _add_flow_line(builder, data["machines"])
    _add_flow_jobs(builder, times)
    for stage in range(len(data["machines"])):
        visitors = [job for job, stage_times in enumerate(times) if stage_times[stage]]
        for old, new in product(visitors, visitors):
            builder.add_setup(
                f"stage {stage + 1}",
                START if old == new else str(old + 1),
                str(new + 1),
                data["setup_times"][stage][old][new],
                anticipatory=False,
            )


def _read_ops(builder: ProblemBuilder, text: str, label: str) -> None:
    """Lunardi's online printing shop."""
    data = parse_instance(text)
    check_printing_shop(data)
    sizes = sorted({operation["size"] for job in data["jobs"] for operation in job["topology"]})
    for machine in data["resources"]:
        _add_printing_machine(builder, machine, sizes)
    for number, job in enumerate(data["jobs"], 1):
        _add_printing_job(builder, str(number), job["topology"])


def _add_printing_machine(
    builder: ProblemBuilder, machine: dict[str, Any], sizes: list[int]
) -> None:
    name = str(machine["id"])
    # The list holds the opening and closing times of windows, and the last one never closes.
    edges = machine["availability"]
    builder.add_machine(name)
    for closes, reopens in zip([0, *edges[1::2]], edges[::2], strict=False):
        if closes < reopens:
            builder.add_downtime(name, closes, reopens)
    size_setups = machine["setup_size"]  # To a smaller size, and to a larger one.
    for old, new in permutations(sizes, 2):
        time = size_setups[1] if old < new else size_setups[0]
        builder.add_setup(name, str(old), str(new), time, attribute="size")
    builder.add_setup(name, START, ANY, max(size_setups), attribute="size")
    for attribute in ("color", "varnish"):
        time = machine[f"setup_{attribute}"]
        builder.add_setup(name, f"{START}, {ANY}", ANY, time, attribute=attribute)


def _add_printing_job(builder: ProblemBuilder, job: str, operations: list[dict[str, Any]]) -> None:
    steps = {operation["id"]: str(step) for step, operation in enumerate(operations, 1)}
    predecessors: dict[int, list[str]] = {key: [] for key in steps}
    for operation in operations:
        for successor in operation["sucessors"]:  # Spelt this way in the files.
            predecessors[successor].append(steps[operation["id"]])
    for operation in operations:
        step = steps[operation["id"]]
        attributes = {name: operation[name] for name in ("size", "color", "varnish")}
        options = zip(operation["resources"], operation["time"], strict=True)
        for index, (machine, time) in enumerate(options):
            # What holds for the whole step is said once, in its first row.
            is_first = index == 0
            builder.add_step(
                job,
                step,
                str(machine),
                time,
                family="print",
                overlap=operation["overlap"],
                after=predecessors[operation["id"]] if is_first else None,
                release=operation["release"] if is_first else None,
                attributes=attributes,
            )
        if operation["starting"] >= 0:  # An operation that is not fixed has -1.
            builder.add_fixed(job, step, str(operation["resources"][0]), operation["starting"])
    builder.add_order(job, job)


READERS: dict[str, Callable[[ProblemBuilder, str, str], None]] = {
    "ops": _read_ops,
    "fjsp": _read_fjsp,
    "fajsp": _read_fajsp,
    "hfs": _read_hfs,
    "hffs": _read_hffs,
}
"""Each takes a builder, the file's text, and what messages call the file."""


def setups_pause_in(format: str) -> bool:
    """Return whether a format's setups may pause for a stop. Lunardi's may not."""
    return format != "ops"


def read_public(path: Path, format: str, builder: ProblemBuilder) -> None:
    """Add the instance's rows to a builder, or raise InputError."""
    if format not in READERS:
        raise InputError(f"format: there is no format '{format}'. {suggest(format, READERS)}")
    text = read_text(path, has_setting=False)
    try:
        READERS[format](builder, text, path.name)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        place = f"{path.name}, line {error.lineno}, column {error.colno}"
        raise InputError(
            f"{place}: the {format} format is JSON, and this is not ({error.msg})."
        ) from None
    except (KeyError, IndexError, TypeError, ValueError, OverflowError, RecursionError) as error:
        cause = f"the key {error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{path.name}: this is not a valid {format} file: {cause}.") from None
