"""Parses the benchmark formats that are JSON, and checks the numbers and the shapes in them.

Every function raises ValueError with the place of the fault, such as `setup_times[0][3]`.
"""

import json
import math
from collections.abc import Collection, Sequence
from typing import Any

from scenarios.files.json_tables import refuse_repeated_keys


def parse_instance(text: str) -> dict[str, Any]:
    """Return the file's object. A whole number is an int even if written 3.0, since it may name."""
    data = json.loads(text, parse_float=_number, object_pairs_hook=refuse_repeated_keys)
    if not isinstance(data, dict):
        raise ValueError("it must be one object, in curly brackets")
    return data


def _number(text: str) -> float:
    value = float(text)
    return int(value) if value.is_integer() else value


def require_numbers(value: Any, place: str, shape: Sequence[int | None] = ()) -> None:
    """Require a number, or nested lists of numbers with these lengths. None allows any length."""
    if not shape:
        if type(value) not in (int, float) or not math.isfinite(value):
            raise ValueError(f"{place} must be a number, not {json.dumps(value)[:40]}")
        return
    length, *inner = shape
    if not isinstance(value, list):
        raise ValueError(f"{place} must be a list")
    if length is not None and len(value) != length:
        raise ValueError(f"{place} has {len(value)} entries, and should have {length}")
    for index, entry in enumerate(value):
        require_numbers(entry, f"{place}[{index}]", inner)


def check_flow_shop(data: dict[str, Any]) -> None:
    """Check an `hffs` instance. It need not state its numbers of jobs and stages."""
    jobs = data.get("jobs", len(data["processing_times"]))
    stages = data.get("stages", len(data["machines"]))
    require_numbers(jobs, "jobs")
    require_numbers(stages, "stages")
    require_numbers(data["machines"], "machines", [stages])
    require_numbers(data["processing_times"], "processing_times", [jobs, stages])
    require_numbers(data["setup_times"], "setup_times", [stages, jobs, jobs])


def check_printing_shop(data: dict[str, Any]) -> None:
    """Check an `ops` instance."""
    _require_distinct_ids(data["resources"], "resources")
    for index, machine in enumerate(data["resources"]):
        place = f"resources[{index}]"
        for key in ("setup_color", "setup_varnish"):
            require_numbers(machine[key], f"{place}.{key}")
        require_numbers(machine["setup_size"], f"{place}.setup_size", [2])
        require_numbers(machine["availability"], f"{place}.availability", [None])
        if machine["availability"] != sorted(machine["availability"]):
            raise ValueError(f"{place}.availability must be in order of time")
    for number, job in enumerate(data["jobs"]):
        _require_distinct_ids(job["topology"], f"jobs[{number}].topology")
        for index, operation in enumerate(job["topology"]):
            _check_printing_operation(operation, f"jobs[{number}].topology[{index}]")


def _check_printing_operation(operation: dict[str, Any], place: str) -> None:
    for key in ("starting", "release", "overlap", "size"):
        require_numbers(operation[key], f"{place}.{key}")
    for key in ("color", "varnish"):
        if not isinstance(operation[key], str):  # They are only compared, so names do as well.
            require_numbers(operation[key], f"{place}.{key}")
    if not operation["resources"]:
        raise ValueError(f"{place}.resources is empty")
    require_numbers(operation["time"], f"{place}.time", [len(operation["resources"])])


def _require_distinct_ids(entries: Collection[dict[str, Any]], place: str) -> None:
    if len({entry["id"] for entry in entries}) < len(entries):
        raise ValueError(f"two entries of {place} have the same id")
