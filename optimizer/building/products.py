"""Routings: from rows to each product's graph of steps, and from that to an order's operations."""

import math
import re
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from optimizer.building.rows import StepRow
from optimizer.errors import Faults, Place
from optimizer.model.clock import Clock
from optimizer.model.entities import Operation, Option
from optimizer.model.names import Directory, MachineNames, fold
from optimizer.model.setups import SetupAttributes


class Route(NamedTuple):
    """A step on one machine, in the plant's time unit.

    Attributes:
        time: The time that does not depend on the quantity.
        time_per_unit: The time for each unit or, with `per_cycle`, for each cycle begun.
        lag: The wait after the handover.
        overlap: The share of the work after which the lag begins.
        setup_attributes: What its setups depend on.
        per_cycle: The units that one cycle makes, or None where there are no cycles.
        is_quotient: Whether its times come from a division, by a rate or by a speed.
    """

    time: float
    time_per_unit: float
    lag: float
    overlap: float
    setup_attributes: SetupAttributes
    per_cycle: float | None = None
    is_quotient: bool = False

    def time_for(self, quantity: float) -> float:
        """Return the processing time of so many units."""
        if self.per_cycle is not None:
            # Without the rounding, 2.1 / 0.3 comes out a hair above 7 and begins an eighth cycle.
            quantity = math.ceil(round(quantity / self.per_cycle, 9))
        return self.time + self.time_per_unit * quantity

    def at_speed(self, speed: float) -> "Route":
        """Return the route with its processing times divided by a factor."""
        if speed == 1:
            return self
        return self._replace(
            time=self.time / speed, time_per_unit=self.time_per_unit / speed, is_quotient=True
        )


class Step(NamedTuple):
    name: str
    routes: dict[int, Route]  # By machine number.
    after: tuple[int, ...]  # The positions of the steps that feed it.
    release: float  # From its order's release, in the plant's unit.


class Product(NamedTuple):
    """Steps are listed so that each comes after its predecessors."""

    name: str
    steps: tuple[Step, ...]

    def figures(self, quantity: float) -> Iterator[float]:
        """Yield the times that an order of this size brings, except for its `quotients`."""
        for step in self.steps:
            yield step.release
            for route in step.routes.values():
                if not route.is_quotient:
                    yield route.time_for(quantity)
                if route.lag:
                    yield route.lag

    def quotients(self, quantity: float) -> Iterator[float]:
        """Yield the processing times of an order of this size that come from a division."""
        for step in self.steps:
            yield from (
                route.time_for(quantity) for route in step.routes.values() if route.is_quotient
            )

    def at_speeds(self, speeds: Sequence[float]) -> "Product":
        """Return the product on machines with these speeds, which are listed by number."""
        steps = []
        for step in self.steps:
            routes = {
                machine: route.at_speed(speeds[machine]) for machine, route in step.routes.items()
            }
            steps.append(step._replace(routes=routes))
        return self._replace(steps=tuple(steps))

    def steps_before(self, positions: Iterable[int]) -> set[int]:
        """Return the positions of all steps that feed these, directly or through others."""
        before: set[int] = set()
        waiting = list(positions)
        while waiting:
            feeders = set(self.steps[waiting.pop()].after) - before
            before |= feeders
            waiting.extend(feeders)
        return before

    def without_steps(self, done: Container[int]) -> "Product":
        """Return the product without the steps at these positions, and the waits for them."""
        left = [position for position in range(len(self.steps)) if position not in done]
        moved = {old: new for new, old in enumerate(left)}
        steps = []
        for position in left:
            step = self.steps[position]
            feeders = tuple(moved[feeder] for feeder in step.after if feeder in moved)
            steps.append(step._replace(after=feeders))
        return self._replace(steps=tuple(steps))

    def without_final_lags(self) -> "Product":
        """Return the product as format version 1 means it, where such a lag has no effect."""
        feeders = {position for step in self.steps for position in step.after}
        steps = list(self.steps)
        for position, step in enumerate(steps):
            if position not in feeders:
                routes = {machine: route._replace(lag=0) for machine, route in step.routes.items()}
                steps[position] = step._replace(routes=routes)
        return self._replace(steps=tuple(steps))

    def operations(
        self, order: str, quantity: float, release: float, known_at: int, clock: Clock
    ) -> tuple[Operation, ...]:
        """Return an order's operations. `release` is in the plant's unit, `known_at` in ticks."""
        feeders = {position for step in self.steps for position in step.after}
        return tuple(
            Operation(
                order,
                step.name,
                tuple(
                    _option(machine, route, quantity, position in feeders, clock)
                    for machine, route in step.routes.items()
                ),
                step.after,
                max(clock.ticks_up(release + step.release), known_at, 0),
            )
            for position, step in enumerate(self.steps)
        )


def _option(machine: int, route: Route, quantity: float, feeds: bool, clock: Clock) -> Option:
    time = clock.ticks_up(route.time_for(quantity))
    if route.overlap == 1 and not route.lag:
        return Option(machine, time, time, 0, route.setup_attributes)
    if not feeds:
        # An order is not complete before its work is, so only a wait after the end counts.
        return Option(
            machine, time, time, max(0, clock.ticks_up(route.lag)), route.setup_attributes
        )
    # Without the rounding, 0.68 * 75 comes out a hair above 51 and is taken up to 52.
    share = math.ceil(round(route.overlap * time, 6))
    lag = clock.ticks_up(route.lag)
    return Option(machine, time, max(0, share + min(lag, 0)), max(lag, 0), route.setup_attributes)


def resolve_products(
    rows: Iterable[StepRow], attributes: Sequence[str], machines: MachineNames, faults: Faults
) -> list[Product]:
    """Return the products. `attributes` names the columns that setups depend on."""
    grouped: dict[str, dict[str, list[StepRow]]] = {}
    for row in rows:
        grouped.setdefault(fold(row.product), {}).setdefault(fold(row.step), []).append(row)
    # A large plant has few different sets of attributes, so each is kept once.
    shared: dict[SetupAttributes, SetupAttributes] = {}

    def route(row: StepRow) -> Route:
        values: SetupAttributes = (fold(row.family or row.product),)
        if attributes:
            values += tuple((row.attributes or {}).get(name, "") for name in attributes)
        values = shared.setdefault(values, values)
        return Route(
            row.time,
            row.time_per_unit,
            row.lag,
            row.overlap,
            values,
            row.per_cycle,
            row.is_from_rate,
        )

    return [_product(by_step, route, machines, faults) for by_step in grouped.values()]


def _product(
    by_step: Mapping[str, list[StepRow]],
    route: Callable[[StepRow], Route],
    machines: MachineNames,
    faults: Faults,
) -> Product:
    listed = list(by_step.values())
    if all(re.fullmatch(r"-?\d+(\.\d+)?", name) for name in by_step):
        listed.sort(key=lambda rows: float(rows[0].step))
    product = listed[0][0].product
    names = [rows[0].step for rows in listed]
    after = _predecessors(product, listed, faults)
    places = [next((row for row in rows if row.after), rows[0]).place for rows in listed]
    sequence = sort_topologically(after, names, places, faults)
    position_of = {index: position for position, index in enumerate(sequence)}
    steps = []
    for index in sequence:
        ways = ((row.machine, row.place, route(row)) for row in listed[index])
        routes = machines.most_specific(ways, f"product {product} step {names[index]}")
        feeders = tuple(position_of[feeder] for feeder in after[index])
        steps.append(Step(names[index], routes, feeders, _release(listed[index], faults)))
    return Product(product, tuple(steps))


def _predecessors(product: str, steps: list[list[StepRow]], faults: Faults) -> dict[int, list[int]]:
    """Return what each step comes after: what its rows say, or else the step before it."""
    names = Directory(
        f"step of product {product} called",
        ((rows[0].step, position) for position, rows in enumerate(steps)),
        faults,
    )
    after = {}
    for position, rows in enumerate(steps):
        stated: tuple[list[int], Place] | None = None
        for row in rows:
            if row.after is None:
                continue
            nothing = isinstance(row.after, str) and fold(row.after) == "none"
            listed = [] if nothing else sorted(set(names.find_all(row.after, row.place, "after")))
            stated = stated or (listed, row.place)
            if listed != stated[0]:
                faults.conflict(row.place, stated[1], f"what step {row.step} comes after")
        usual = [position - 1] if position else []
        after[position] = stated[0] if stated else usual
    return after


def _release(rows: list[StepRow], faults: Faults) -> float:
    stated = [row for row in rows if row.release is not None]
    for row in stated:
        if row.release != stated[0].release:
            faults.conflict(row.place, stated[0].place, f"the release of step {row.step}")
    return (stated[0].release or 0.0) if stated else 0.0


def sort_topologically(
    after: Mapping[int, Sequence[int]],
    names: Sequence[str],
    places: Sequence[Place],
    faults: Faults,
) -> list[int]:
    """Return the items with each behind those it comes after. A cycle is a fault."""
    if all(earlier < item for item, earliers in after.items() for earlier in earliers):
        return list(after)
    try:
        return list(TopologicalSorter(after).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        chain = " after ".join(f"{names[item]} (row {places[item].row})" for item in cycle)
        faults.add(
            places[cycle[0]], "after", f"these wait for each other: {chain}. Remove one link."
        )
        return list(after)
