"""A product's graph of steps, and how that becomes an order's operations."""

import math
from collections.abc import Container, Iterable, Iterator, Sequence
from typing import NamedTuple

from optimizer.building.rows import NO_NEEDS, MachineRow, Needs
from optimizer.model.clock import Clock
from optimizer.model.entities import Operation, Option, lot_quantities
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
        return self._replace(routes=routes_by_machine(ways))


def routes_by_machine(ways: Iterable[tuple[int, Route]]) -> dict[int, Route]:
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
