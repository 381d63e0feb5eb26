"""Routings: from rows to each product's graph of steps, and from that to an order's operations."""

import math
import re
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from optimizer.building.rows import NO_NEEDS, MachineRow, Needs, StepRow
from optimizer.errors import Faults, Place
from optimizer.model.clock import Clock
from optimizer.model.entities import Operation, Option, lot_quantities
from optimizer.model.names import Directory, MachineNames, fold
from optimizer.model.resources import in_parts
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
        needs: Its crew and tool, by their folded names, and its limits.
        batch_capacity: That of its machine, or None if that is no batch machine.
        other_crews: The routes on the same machine that differ from this one in their crew.
    """

    time: float
    time_per_unit: float
    lag: float
    overlap: float
    setup_attributes: SetupAttributes
    per_cycle: float | None = None
    is_quotient: bool = False
    needs: Needs = NO_NEEDS
    batch_capacity: float | None = None
    other_crews: tuple["Route", ...] = ()

    def for_each_crew(self) -> tuple["Route", ...]:
        """Return this route and its alternatives on the same machine."""
        return self, *self.other_crews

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
            time=self.time / speed,
            time_per_unit=self.time_per_unit / speed,
            is_quotient=True,
            other_crews=tuple(route.at_speed(speed) for route in self.other_crews),
        )

    def on_machine(self, machine: MachineRow) -> "Route":
        """Return the route at a machine's speed, and in its batches if it has any."""
        if machine.batch_capacity is None:
            return self.at_speed(machine.speed)
        # A batch ends as a whole, so nothing is handed over early.
        first, *others = (
            route._replace(batch_capacity=machine.batch_capacity, overlap=1, lag=max(route.lag, 0))
            for route in self.for_each_crew()
        )
        return first._replace(other_crews=tuple(others)).at_speed(machine.speed)

    def overfills(self, quantity: float) -> bool:
        """Return whether so many units are too much for one batch."""
        if self.batch_capacity is None:
            return False
        return in_parts(self.needs.load_for(quantity)) > in_parts(self.batch_capacity)


class Step(NamedTuple):
    name: str
    routes: dict[int, Route]  # By machine number.
    after: tuple[int, ...]  # The positions of the steps that feed it.
    release: float  # From its order's release, in the plant's unit.

    def ways(self) -> Iterator[tuple[int, Route]]:
        """Yield a machine's number and a route, for each machine and crew."""
        for machine, first in self.routes.items():
            for route in first.for_each_crew():
                yield machine, route

    def with_ways(self, ways: Iterable[tuple[int, Route]]) -> "Step":
        """Return the step with these routes in place of its own."""
        return self._replace(routes=_by_machine(ways))


def _by_machine(ways: Iterable[tuple[int, Route]]) -> dict[int, Route]:
    """Return each machine's first route, which holds the others on that machine."""
    grouped: dict[int, list[Route]] = {}
    for machine, route in ways:
        alone = route._replace(other_crews=()) if route.other_crews else route
        grouped.setdefault(machine, []).append(alone)
    routes = {}
    for machine in sorted(grouped):
        first, *others = grouped[machine]
        routes[machine] = first._replace(other_crews=tuple(others))
    return routes


class Product(NamedTuple):
    """A routing, as an order or a stream of orders follows it.

    Attributes:
        name: The product's name.
        steps: Its steps, each listed after its predecessors.
        lot_size: The most units in a lot, or None if orders are not split.
    """

    name: str
    steps: tuple[Step, ...]
    lot_size: float | None = None

    def figures(self, quantity: float) -> Iterator[float]:
        """Yield the times that an order of this size brings, except for its `quotients`."""
        for step in self.steps:
            yield step.release
            for _, route in step.ways():
                if not route.is_quotient:
                    yield route.time_for(quantity)
                if route.lag:
                    yield route.lag
                if route.needs is not NO_NEEDS:
                    yield route.needs.max_wait or 0
                    yield route.needs.max_time or 0

    def quotients(self, quantity: float) -> Iterator[float]:
        """Yield the processing times of an order of this size that come from a division."""
        for step in self.steps:
            yield from (route.time_for(quantity) for _, route in step.ways() if route.is_quotient)

    def on_machines(self, machines: Sequence[MachineRow]) -> "Product":
        """Return the product with the speeds and batches of these machines, listed by number."""
        steps = []
        for step in self.steps:
            routes = {
                number: route.on_machine(machines[number]) for number, route in step.routes.items()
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
        """Return an order's operations, lot after lot.

        Args:
            order: The order's name.
            quantity: Its units.
            release: Its release, in the plant's unit.
            known_at: The tick at which the planner learns of it.
            clock: The plant's time scale.
        """
        quantities = lot_quantities(quantity, self.lot_size)
        options = {units: self.options(units, clock) for units in set(quantities)}
        operations: list[Operation] = []
        for lot, units in enumerate(quantities, 1):
            first = len(operations)
            for step, ways in zip(self.steps, options[units], strict=True):
                operation = Operation(
                    order=order,
                    step=step.name,
                    options=ways,
                    after=tuple(first + feeder for feeder in step.after),
                    release=max(clock.ticks_up(release + step.release), known_at, 0),
                    lot=lot if len(quantities) > 1 else None,
                )
                operations.append(operation)
        return tuple(operations)

    def options(self, quantity: float, clock: Clock) -> list[tuple[Option, ...]]:
        """Return each step's options for so many units, which are none if no batch takes them."""
        feeders = {position for step in self.steps for position in step.after}
        return [
            _options(step, quantity, position in feeders, clock)
            for position, step in enumerate(self.steps)
        ]


def _options(step: Step, quantity: float, feeds: bool, clock: Clock) -> tuple[Option, ...]:
    options: dict[tuple[int, str | None], Option] = {}
    for machine, route in step.ways():
        option = option_of(machine, route, quantity, feeds, clock)
        stays_too_long = option.max_time is not None and option.time > option.max_time
        if stays_too_long or route.overfills(quantity):
            continue
        # Work of no time needs no crew, so two rows may come to the same machine and crew.
        rival = options.get((machine, option.crew))
        if rival is None or option.time < rival.time:
            options[machine, option.crew] = option
    return tuple(options.values())


def option_of(machine: int, route: Route, quantity: float, feeds: bool, clock: Clock) -> Option:
    """Return a route's option for so many units. `feeds` says whether a step follows it."""
    option = _timed_option(machine, route, quantity, feeds, clock)
    if route.needs is NO_NEEDS and route.batch_capacity is None:
        return option
    return _with_needs(option, route, quantity, feeds, clock)


def _timed_option(machine: int, route: Route, quantity: float, feeds: bool, clock: Clock) -> Option:
    time = clock.ticks_up(route.time_for(quantity))
    if route.batch_capacity is not None:
        # A batch is known by its start, so even one of no units must last a tick.
        time = max(time, 1)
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


def _with_needs(option: Option, route: Route, quantity: float, feeds: bool, clock: Clock) -> Option:
    """Return the option with those of its route's needs that have an effect. Limits round down."""
    needs = route.needs
    if option.time:
        crew_size = needs.crew_size if needs.crew else 1.0
        option = option._replace(
            crew=needs.crew, crew_size=crew_size, tool=needs.tool, pauses=needs.pauses
        )
    if feeds and needs.max_wait is not None:
        option = option._replace(max_wait=clock.ticks_down(needs.max_wait))
    if route.batch_capacity is not None:
        max_time = None if needs.max_time is None else clock.ticks_down(needs.max_time)
        option = option._replace(load=needs.load_for(quantity), max_time=max_time)
    return option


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
            _with_folded_names(row.needs),
        )

    return [_product(by_step, route, machines, faults) for by_step in grouped.values()]


def _with_folded_names(needs: Needs) -> Needs:
    if needs.crew is None and needs.tool is None:
        return needs
    return needs._replace(
        crew=needs.crew and fold(needs.crew), tool=needs.tool and fold(needs.tool)
    )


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
        routes = _routes(listed[index], route, machines, f"product {product} step {names[index]}")
        feeders = tuple(position_of[feeder] for feeder in after[index])
        steps.append(Step(names[index], routes, feeders, _release(listed[index], faults)))
    return Product(product, tuple(steps))


def _routes(
    rows: Iterable[StepRow], route: Callable[[StepRow], Route], machines: MachineNames, subject: str
) -> dict[int, Route]:
    """Return a step's routes. For each machine and crew, the most specific row wins."""
    by_crew: dict[str | None, list[tuple[str, Place, Route]]] = {}
    for row in rows:
        stated = route(row)
        by_crew.setdefault(stated.needs.crew, []).append((row.machine, row.place, stated))
    chosen = [machines.most_specific(ways, subject) for ways in by_crew.values()]
    if len(chosen) == 1:
        return chosen[0]
    return _by_machine(way for of_crew in chosen for way in of_crew.items())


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
