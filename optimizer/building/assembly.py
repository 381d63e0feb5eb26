"""Puts a builder's rows together: from names and plain times to a problem in ticks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from optimizer.building import rows
from optimizer.building.machines import (
    initial_attributes,
    refuse_on_unlimited,
    single_machines,
    stage_names,
)
from optimizer.building.orders import (
    StepFinder,
    apply_holds,
    limit_lots,
    resolve_orders,
    steps_to_do,
)
from optimizer.building.pins import apply_pins
from optimizer.building.products import Product
from optimizer.building.resolution import Lot, choose_resolution
from optimizer.building.resource_builder import ResourceBuilder
from optimizer.building.route_checks import RouteChecks
from optimizer.building.routings import resolve_products
from optimizer.building.setup_rules import resolve_setups
from optimizer.building.work_hours import WorkHours
from optimizer.errors import Place
from optimizer.model.clock import Clock
from optimizer.model.entities import Machine, Order
from optimizer.model.names import Directory, MachineNames
from optimizer.model.objective import Objective
from optimizer.model.problem import Problem


class Assembly(NamedTuple):
    """A problem, with the look-ups and checks that the twin's tables also need."""

    problem: Problem
    names: MachineNames
    checks: RouteChecks


class ProblemAssembler(ResourceBuilder):
    """Holds the rows that `ProblemBuilder` gathers, and checks them against each other."""

    def __init__(
        self,
        name: str,
        clock: Clock,
        resolution: float | None,
        setups_pause: bool,
        objective: Objective | None,
    ) -> None:
        super().__init__(clock)
        self._objective = objective
        self._name = name
        self._resolution = resolution
        self._setups_pause = setups_pause
        self._notes: list[str] = []
        self._machines: list[rows.MachineRow] = []
        self._steps: list[rows.StepRow] = []
        self._orders: list[rows.OrderRow] = []
        self._setups: list[rows.SetupRow] = []
        self._holds: list[rows.HoldRow] = []
        self._fixed: list[rows.FixedRow] = []
        self._products: list[Product] = []
        # A reader of files turns this off for format version 1, where they had no effect.
        self._counts_final_lags = True
        # A study can give one of several equal machines hours of its own, by its name.
        self._calendar_of_machine: dict[str, str] = {}

    def _assemble(self) -> Assembly:
        """Return the problem, which is sound only if no faults were recorded."""
        faults = self._faults
        machine_rows, counted = single_machines(
            rows.distinct(self._machines, lambda row: row.name, faults), faults
        )
        stages = stage_names(machine_rows)
        names = MachineNames(
            [(row.name, stage) for row, stage in zip(machine_rows, stages, strict=True)],
            faults,
            counted,
        )
        attributes = self._attributes()
        self._products = self._resolve_products(attributes, machine_rows, names)
        listed = limit_lots(
            rows.distinct(self._orders, lambda row: row.name, faults), self._products, faults
        )
        clock = replace(self._clock, resolution=self._choose_resolution(listed))
        hours = self._machines_and_crews(machine_rows, attributes, names, clock)
        self._report_unknown_resources()
        checks = RouteChecks(self._steps, names, hours, clock, faults)
        orders = self._resolve_orders(listed, checks, clock)
        self._notes += checks.unstaffed_notes(self._setups)
        finder = StepFinder(orders, self._products, faults, self._notes)
        apply_holds(self._holds, orders, finder, clock)
        apply_pins(self._fixed, orders, finder, hours, counted, clock, faults)
        by_due_dates = Objective(total_tardiness=1, makespan=0.01)
        objective = self._objective or (
            by_due_dates if self._has_due_dates() else Objective(makespan=1)
        )
        problem = Problem(
            machines=tuple(hours.machines),
            orders=tuple(orders),
            objective=objective,
            clock=clock,
            setups_pause=self._setups_pause,
            name=self._name,
            crews=hours.crews,
            buffers=self._resolve_buffers(stages),
            tools=self._resolve_tools(),
        )
        return Assembly(problem, names, checks)

    def _machines_and_crews(
        self,
        machine_rows: Sequence[rows.MachineRow],
        attributes: Sequence[str],
        names: MachineNames,
        clock: Clock,
    ) -> WorkHours:
        setups, self._notes = resolve_setups(
            self._setups, attributes, self._products, machine_rows, names, clock, self._faults
        )
        cells = ((row.machine, row.place) for row in self._setups)
        refuse_on_unlimited("setups", cells, machine_rows, names, self._faults)
        calendars = self._calendars(names, [row.name for row in self._crews], clock)
        self._notes += calendars.notes
        stages = stage_names(machine_rows)
        machines = [
            Machine(
                name=row.name,
                stage=stages[index],
                calendar=calendars.of_machine(
                    index, self._calendar_of_machine.get(row.name, row.calendar), row.place
                ),
                available_from=max(0, clock.ticks_up(row.available_from)),
                setups=() if row.unlimited else setups[index],
                initial_attributes=initial_attributes(row, index, attributes, self._products),
                unlimited=row.unlimited,
                batch_capacity=row.batch_capacity,
                cost_rate=row.cost_rate,
            )
            for index, row in enumerate(machine_rows)
        ]
        return WorkHours(machines, self._resolve_crews(calendars))

    def _resolve_orders(
        self, listed: Sequence[rows.OrderRow], checks: RouteChecks, clock: Clock
    ) -> list[Order]:
        checks.check_crew_sizes()
        self._products = [checks.staffed(product) for product in self._products]
        ordered = self._products_of(listed)
        for row, product in zip(listed, ordered, strict=True):
            checks.check_order(product, row.quantity, row.place)
        checks.check_waits(zip(ordered, (row.quantity for row in listed), strict=True))
        return resolve_orders(listed, ordered, clock, self._faults)

    def _resolve_products(
        self, attributes: Sequence[str], machines: Sequence[rows.MachineRow], names: MachineNames
    ) -> list[Product]:
        products = resolve_products(self._steps, attributes, names, self._faults)
        if not self._counts_final_lags:
            products = [product.without_final_lags() for product in products]
        if any(row.speed != 1 or row.batch_capacity for row in machines):
            products = [product.on_machines(machines) for product in products]
        return products

    def _products_of(self, orders: Sequence[rows.OrderRow]) -> list[Product]:
        """Return each order's product, with only the steps that are still to do."""
        catalogue = self._catalogue()
        products = []
        for row in orders:
            product = catalogue.find(row.product, row.place, "product") or Product("", ())
            if row.lot_size is not None:
                product = product._replace(lot_size=row.lot_size)
            products.append(steps_to_do(row, product, self._faults))
        return products

    def _report_unknown_resources(self) -> None:
        crews = Directory("crew", ((row.name, row) for row in self._crews), self._faults)
        for name, place in self._crews_named():
            if "," in name and name not in crews:
                message = "a row names one crew. A step may have a row for each that can do it."
                self._faults.add(place, "crew", message)
            else:
                crews.find(name, place, "crew")
        tools = Directory("tool", ((row.name, row) for row in self._tools), self._faults)
        for row in self._steps:
            if row.needs.tool:
                tools.find(row.needs.tool, row.place, "tool")

    def _crews_named(self) -> Iterator[tuple[str, Place]]:
        """Yield each mention of a crew, and its row."""
        yield from ((row.needs.crew, row.place) for row in self._steps if row.needs.crew)
        yield from ((row.crew, row.place) for row in self._setups if row.crew)

    def _catalogue(self) -> Directory[Product]:
        products = ((product.name, product) for product in self._products)
        return Directory("routing for the product", products, self._faults)

    def _has_due_dates(self) -> bool:
        return any(row.due is not None for row in self._orders)

    def _attributes(self) -> list[str]:
        """Return the names of the attributes that setups depend on."""
        wanted = {row.attribute: row.place for row in reversed(self._setups) if row.attribute}
        columns = {name for row in self._steps if row.attributes for name in row.attributes}
        given = Directory(
            "filled routings column", ((name, name) for name in columns), self._faults
        )
        for name, place in wanted.items():
            given.find(name, place, "attribute")
        return sorted(wanted)

    def _choose_resolution(self, orders: Sequence[rows.OrderRow]) -> Fraction:
        """Return the length of a tick, in the time unit."""
        products = self._products_of(orders)
        # Equal orders bring equal times, and a large plant has many of them.
        different = {
            (id(product.steps), row.quantity, row.lot_size): Lot(row.place, product, row.quantity)
            for row, product in zip(orders, products, strict=True)
        }
        lots = [*different.values(), *self._arriving_lots()]
        return choose_resolution(self._figures(), lots, self._resolution, self._clock, self._faults)

    def _arriving_lots(self) -> Iterator[Lot]:
        """Yield a typical order of each random stream. Only a whole plant has any."""
        yield from ()

    def _figures(self) -> Iterator[float]:
        """Yield the times, besides the steps', that should be whole numbers of ticks."""
        yield from (row.available_from for row in self._machines)
        yield from (row.time for row in self._setups)
        yield from (row.start or 0 for row in self._fixed)
        for order in self._orders:
            yield from (order.release, order.due or 0, order.known_at)
        yield from (row.until for row in self._holds)
        yield from self._calendar_figures()
