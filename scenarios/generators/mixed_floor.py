"""Small mixed plants with a few of the rules of the whole floor, for tests and proofs.

Each rule is drawn tight enough to bind often, but kept from the cases that have no plan.
"""

import math
from collections import Counter
from collections.abc import Iterator
from random import Random
from typing import Any

from optimizer.model.names import ANY
from scenarios.files.tables import Row
from scenarios.generators.mixed import mixed

_FEWEST_STEPS_AN_ORDER = 2
_MOST_OPERATIONS_AN_ORDER = 3
_SHORTEST_JOINT_PERIOD = 8
"""Each shift of a crew has so many hours in common with each shift of a machine."""
_LONGEST_SETUP = 4
_CREW_SHIFTS = (
    {"calendar": "Early", "days": "Mon-Sun", "from": "04:00", "to": "16:00"},
    {"calendar": "Late", "days": "Mon-Sun", "from": "14:00", "to": "02:00"},
)

_Step = list[Row]
"""The routing rows of one step of one product."""


def mixed_floor(random: Random, orders: int) -> dict[str, Any]:
    """Times are in hours, as in `mixed`, from which the plant is drawn."""
    floor = _Floor(random, mixed(random, orders))
    while len(floor.steps) < _FEWEST_STEPS_AN_ORDER * orders:
        floor = _Floor(random, mixed(random, orders))
    # Each takes into account what those before it have done.
    rules = (
        floor.add_lots,
        floor.add_batches,
        floor.add_supplier,
        floor.add_setters,
        floor.add_operators,
        floor.add_tools,
        floor.add_buffers,
        floor.add_unbroken_work,
        floor.add_maximum_waits,
        floor.add_costs,
    )
    for number in sorted(random.sample(range(len(rules)), random.randint(2, 6))):
        rules[number]()
    return floor.finished_tables()


class _Floor:
    """The tables of a mixed plant, to which each method adds one kind of rule."""

    def __init__(self, random: Random, tables: dict[str, Any]) -> None:
        self._random = random
        self._tables = tables
        self._stage_of = {row["machine"]: row["stage"] for row in tables["machines"]}
        self._has_fixed_start = any(pin["start"] is not None for pin in tables["fixed"])
        self.steps: dict[tuple[str, int], _Step] = {}
        for row in tables["routings"]:
            self.steps.setdefault((row["product"], row["step"]), []).append(row)

    def finished_tables(self) -> dict[str, Any]:
        routings = [row for step in self.steps.values() for row in step]
        on_shifts = [crew for crew in self._tables.get("crews", ()) if crew["calendar"]]
        if on_shifts:
            self._make_room_in_shifts(on_shifts, routings)
        return self._tables | {"routings": routings}

    def _make_room_in_shifts(self, crews: list[Row], routings: list[Row]) -> None:
        """Lift the limits that the crews' shifts would leave no way to keep."""
        longest = _SHORTEST_JOINT_PERIOD
        if not self._tables["settings"]["setups_pause"]:
            # A setup and the start of its work must then share an open period.
            longest -= _LONGEST_SETUP
            for crew in crews:
                crew["calendar"] = crews[0]["calendar"]
        with_shifts = {row["machine"] for row in self._tables["machines"] if row["calendar"]}
        for row in routings:
            if row["machine"] in with_shifts and _longest_time(row) > longest:
                row.pop("pauses", None)
                row.pop("max_time", None)

    def _happens(self, chance: float) -> bool:
        return self._random.random() < chance

    def _some_steps(self, chance: float) -> list[_Step]:
        return [step for step in self.steps.values() if self._happens(chance)]

    def _stage(self, step: _Step) -> str:
        return str(self._stage_of[step[0]["machine"]])

    def add_lots(self) -> None:
        """Split some orders of 3 units into lots of 2 and 1, as long as the plant stays small."""
        orders = self._tables["orders"]
        room = _MOST_OPERATIONS_AN_ORDER * len(orders) - len(self.steps)
        routings: dict[str, list[_Step]] = {}
        for (product, _), step in self.steps.items():
            routings.setdefault(product, []).append(step)
        for order in self._random.sample(orders, math.ceil(len(orders) / 2)):
            steps = routings[order["product"]]
            if len(steps) > room:
                continue
            room -= len(steps)
            order.update(quantity=3, lot_size=2)
            for row in (row for step in steps for row in step):
                row.update(time=row["time"] % 2, time_per_unit=row["time"] // 3)

    def add_batches(self) -> None:
        """Make ovens of most machines of the busiest stage, where most work is of one family."""
        [(stage, _)] = Counter(map(self._stage, self.steps.values())).most_common(1)
        ovens = [row for row in self._tables["machines"] if row["stage"] == stage]
        if self._happens(0.3):
            ovens = ovens[:1]
        for oven in ovens:
            oven["batch_capacity"] = self._random.choice((2, 3, 4))
        names = {oven["machine"] for oven in ovens}
        for step in self.steps.values():
            alike = {"family": "A", "colour": "red"} if self._happens(0.8) else {}
            load = self._random.choice(({}, {}, {"load": 1.5}, {"load": 2}, {"load_per_unit": 0.5}))
            for row in step:
                if row["machine"] in names:
                    lag = max(row["lag"] or 0, 0) or None
                    row.update(alike | load, time=row["time"] or 1, overlap=None, lag=lag)
                    if self._happens(0.3):
                        row["max_time"] = _longest_time(row) + self._random.randint(0, 3)

    def add_supplier(self) -> None:
        """Perhaps lift the limit of the last machine, which no setup names."""
        machine = self._tables["machines"][-1]
        if "batch_capacity" not in machine and self._happens(0.5):
            machine["count"] = "unlimited"

    def _add_crew(self, name: str, size: int) -> None:
        calendar = None
        if self._happens(0.5):
            # Only the late shift is there at the hour of a fixed start.
            shift = self._random.choice(_CREW_SHIFTS[1:] if self._has_fixed_start else _CREW_SHIFTS)
            calendar = shift["calendar"]
            if shift not in self._tables["shifts"]:
                self._tables["shifts"].append(dict(shift))
        crews = self._tables.setdefault("crews", [])
        crews.append({"crew": name, "size": size, "calendar": calendar})

    def _ensure_setups(self) -> list[Row]:
        """Return the setups, among which is now one for any change of family."""
        setups: list[Row] = self._tables["setups"]
        anywhere = {"machine": ANY, "from": ANY, "to": ANY, "attribute": None}
        if not any(anywhere.items() <= row.items() for row in setups):
            time = self._random.randint(1, _LONGEST_SETUP)
            setups.append({**anywhere, "time": time, "anticipatory": self._happens(0.7)})
        return setups

    def add_setters(self) -> None:
        self._add_crew("Setters", 1)
        for row in self._ensure_setups():
            if self._happens(0.9):
                row["crew"] = "Setters"

    def add_operators(self) -> None:
        """Staff most steps, some with a quicker expert as the alternative."""
        size = self._random.choice((1, 1, 2))
        self._add_crew("Operators", size)
        has_expert = self._happens(0.5)
        if has_expert:
            self._add_crew("Expert", 1)
        for step in self._some_steps(0.75):
            crew_size = self._random.choice((None, None, 0.5, size))
            for row in list(step):
                if has_expert and self._happens(0.4):
                    step.append(row | {"crew": "Expert", "time": math.ceil(row["time"] * 0.6)})
                row.update(crew="Operators", crew_size=crew_size)
        for row in self._tables["setups"]:
            if "crew" not in row and self._happens(0.2):
                row["crew"] = "Operators"

    def add_tools(self) -> None:
        tools = [{"tool": "Die", "count": 1}, {"tool": "Jig", "count": self._random.randint(1, 2)}]
        self._tables["tools"] = tools[: self._random.randint(1, 2)]
        for step in self._some_steps(0.6):
            tool = self._random.choice(self._tables["tools"])["tool"]
            for row in step:
                row["tool"] = tool

    def add_buffers(self) -> None:
        """Work that branches or joins may have to lie somewhere, so its stages get a place."""
        links = list(self._links())
        fed = {self._stage(step) for _, step, _ in links}
        branching = {self._stage(step) for _, step, is_plain in links if not is_plain}
        self._tables["buffers"] = [
            {"stage": stage, "capacity": int(stage in branching or self._happens(0.25))}
            for stage in sorted(fed)
            if self._happens(0.85)
        ]

    def add_unbroken_work(self) -> None:
        """So that it binds, a machine or two get shifts. Work with a fixed start is left alone."""
        for machine in self._tables["machines"]:
            if machine["calendar"] is None and self._happens(0.4):
                machine["calendar"] = self._random.choice(("Days", "Nights"))
        for step in self._some_steps(0.7):
            if self._has_fixed_start and step is self.steps["P1", 1]:
                continue
            for row in step:
                if _longest_time(row) <= _SHORTEST_JOINT_PERIOD:
                    row["pauses"] = False

    def add_maximum_waits(self) -> None:
        """A wait leaves room for the lag, and for any setup that cannot be done beforehand."""
        for feeder, step, is_plain in self._links():
            is_fixed = self._has_fixed_start and feeder is self.steps["P1", 1]
            if is_plain and not is_fixed and self._happens(0.8):
                slack = self._random.choice((0, 0, 1, 3)) + self._setup_between(feeder, step)
                for row in feeder:
                    row["max_wait"] = max(row["lag"] or 0, 0) + slack

    def add_costs(self) -> None:
        for machine in self._tables["machines"]:
            machine["cost_rate"] = self._random.choice((None, 1, 2, 3.5))
        for row in self._ensure_setups():
            row["cost"] = self._random.choice((None, 2, 5, 12))
        weight = self._random.choice((0.2, 0.5, 1))
        self._tables["settings"]["objective"] += f" + {weight}*total_cost"

    def _links(self) -> Iterator[tuple[_Step, _Step, bool]]:
        """Yield each feeder, the step that it feeds, and whether neither has another such link."""
        links = [
            ((product, feeder), (product, number))
            for (product, number), step in self.steps.items()
            for feeder in _feeders(step[0])
        ]
        successor_counts = Counter(feeder for feeder, _ in links)
        feeder_counts = Counter(successor for _, successor in links)
        for feeder, successor in links:
            is_plain = successor_counts[feeder] == feeder_counts[successor] == 1
            yield self.steps[feeder], self.steps[successor], is_plain

    def _setup_between(self, feeder: _Step, step: _Step) -> int:
        """Return the most hours of the step's setup that may have to come after the feeder."""
        owners = {ANY, self._stage(step), *(row["machine"] for row in step)}
        values = {ANY, *(row["family"] for row in step), *(row["colour"] for row in step)}
        longest: Counter[str | None] = Counter()
        must_wait = self._stage(feeder) == self._stage(step) or "tool" in step[0]
        for row in self._tables["setups"]:
            if row["machine"] in owners and row["to"] in values:
                longest[row["attribute"]] = max(longest[row["attribute"]], row["time"])
                must_wait = must_wait or not row["anticipatory"]
        return longest.total() if must_wait else 0


def _feeders(row: Row) -> list[int]:
    if row["after"] is None:
        return [row["step"] - 1] if row["step"] > 1 else []
    return [] if row["after"] == "none" else list(row["after"])


def _longest_time(row: Row) -> int:
    """Return a row's time for its order, or for the larger of its lots."""
    return int(row["time"] + 2 * row.get("time_per_unit", 0))
