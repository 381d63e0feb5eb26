"""Describe a plant row by row, in its own time unit, and get a validated problem."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from fractions import Fraction
from functools import cache
from numbers import Real
from zoneinfo import ZoneInfo, available_timezones

from optimizer.building import rows
from optimizer.building.machines import (
    initial_attributes,
    resolve_calendars,
    resolve_setups,
    shift_patterns,
    stage_names,
)
from optimizer.building.orders import apply_pins, resolve_orders
from optimizer.building.products import Product, resolve_products
from optimizer.building.shifts import parse_days, parse_time_of_day
from optimizer.errors import Faults, InputError, Place
from optimizer.model.calendar import DAY_SECONDS, Shift
from optimizer.model.clock import LARGEST_TIME, UNIT_SECONDS, Clock, finest_resolution
from optimizer.model.entities import Machine
from optimizer.model.names import Directory, MachineNames, fold, suggest
from optimizer.model.objective import Objective
from optimizer.model.problem import Problem

Duration = float | timedelta
Instant = float | datetime | timedelta
_LARGEST_TICKS = 1 << 42


class ProblemBuilder:
    """Each `add_` method is one row of a plant table, and takes that table's columns.

    Rows may come in any order. `build` reports every fault at once, counting the calls of each
    method as rows 1, 2, 3 and so on.
    """

    def __init__(
        self,
        name: str = "plant",
        *,
        time_unit: str = "minutes",
        resolution: float | None = None,
        start: datetime | None = None,
        timezone: str | None = None,
        setups_pause: bool = True,
        objective: str | None = None,
    ) -> None:
        if time_unit not in UNIT_SECONDS:
            raise InputError(
                f"time_unit: '{time_unit}' is unknown. {suggest(time_unit, UNIT_SECONDS)}"
            )
        if resolution is not None and not 1e-5 <= resolution <= LARGEST_TIME:
            raise InputError(f"resolution: it must be at least 0.00001, not {resolution}.")
        try:
            zone = find_zone(timezone) if timezone else None
            self._objective = Objective.parse(objective) if objective else None
        except ValueError as error:
            raise InputError(f"settings: {error}") from None
        if start is not None:
            start = start if start.tzinfo else start.replace(tzinfo=zone or UTC)
            start = start.astimezone(zone or start.tzinfo)
        self._name = name
        self._clock = Clock(time_unit, Fraction(1), start)
        self._resolution = resolution
        self._setups_pause = setups_pause
        self._faults = Faults()
        self._calls: Counter[str] = Counter()
        # A reader of files sets this before each row, so that faults name the file's rows.
        self._source: Place | None = None
        self._notes: list[str] = []
        self._machines: list[rows.MachineRow] = []
        self._steps: list[rows.StepRow] = []
        self._orders: list[rows.OrderRow] = []
        self._setups: list[rows.SetupRow] = []
        self._shifts: list[rows.ShiftRow] = []
        self._downtime: list[rows.DowntimeRow] = []
        self._fixed: list[rows.FixedRow] = []
        self._products: list[Product] = []

    def add_machine(
        self,
        machine: str,
        stage: str | None = None,
        *,
        calendar: str | None = None,
        available_from: Instant = 0,
        initial_family: str | None = None,
    ) -> None:
        place = self._place("machines")
        ready = self._instant(available_from, place, "available_from")
        name = str(machine).strip()
        self._machines.append(rows.MachineRow(place, name, stage, calendar, ready, initial_family))

    def add_step(
        self,
        product: str,
        step: str | int,
        machine: str,
        time: Duration | None = None,
        *,
        time_per_unit: Duration | None = None,
        family: str | None = None,
        lag: Duration = 0,
        overlap: float = 1,
        after: str | Sequence[str] | None = None,
        release: Duration | None = None,
        attributes: Mapping[str, object] | None = None,
    ) -> None:
        """Add a row of `routings`: one step of a product on a machine, a stage or `*`."""
        place = self._place("routings")
        if time is None and time_per_unit is None:
            self._faults.add(place, "time", "give a time, a time_per_unit or both.")
        self._steps.append(
            rows.StepRow(
                place,
                str(product).strip(),
                str(step).strip(),
                str(machine),
                self._duration(time, place, "time") if time else 0,
                self._duration(time_per_unit, place, "time_per_unit") if time_per_unit else 0,
                family,
                self._duration(lag, place, "lag", least=-LARGEST_TIME) if lag else 0,
                self._number(overlap, place, "overlap", most=1) if overlap != 1 else 1,
                after,
                None if release is None else self._duration(release, place, "release"),
                {fold(k): fold(str(v)) for k, v in attributes.items()} if attributes else None,
            )
        )

    def add_order(
        self,
        order: str,
        product: str,
        quantity: float = 1,
        *,
        release: Instant = 0,
        due: Instant | date | None = None,
        weight: float = 1,
        after: str | Sequence[str] = (),
        known_at: Instant = 0,
    ) -> None:
        """Add an order. A `due` date with no time means the end of that day."""
        place = self._place("orders")
        self._orders.append(
            rows.OrderRow(
                place,
                str(order).strip(),
                str(product),
                self._number(quantity, place, "quantity"),
                self._instant(release, place, "release"),
                None if due is None else self._due(due, place, "due"),
                self._number(weight, place, "weight"),
                after,
                self._instant(known_at, place, "known_at"),
            )
        )

    def add_setup(
        self,
        machine: str,
        from_: str,
        to: str,
        time: Duration,
        *,
        anticipatory: bool = True,
        attribute: str | None = None,
        crew: str | None = None,
    ) -> None:
        place = self._place("setups")
        length = self._duration(time, place, "time")
        column = fold(attribute) if attribute and fold(attribute) != "family" else None
        self._setups.append(
            rows.SetupRow(
                place, str(machine), str(from_), str(to), length, anticipatory, column, crew
            )
        )

    def add_shift(self, calendar: str, days: str | date, from_: str | time, to: str | time) -> None:
        """Add working hours. A shift that does not end after it begins runs into the next day."""
        place, column = self._place("shifts"), "days"
        try:
            parsed = parse_days(days)
            column = "from"
            begins = parse_time_of_day(from_)
            column = "to"
            ends = parse_time_of_day(to)
        except ValueError as error:
            self._faults.add(place, column, str(error))
            return
        for day in parsed:
            if isinstance(day, date):
                self._instant(datetime.combine(day, time()), place, "days")
            shift = Shift(day, begins, ends if ends > begins else ends + DAY_SECONDS)
            self._shifts.append(rows.ShiftRow(place, str(calendar), shift))

    def add_downtime(self, machine: str, start: Instant, end: Instant) -> None:
        place = self._place("downtime")
        begins, ends = self._instant(start, place, "start"), self._instant(end, place, "end")
        if ends <= begins:
            self._faults.add(place, "end", "the end must come after the start.")
        self._downtime.append(rows.DowntimeRow(place, str(machine), begins, ends))

    def add_fixed(
        self, order: str, step: str | int, machine: str, start: Instant | None = None
    ) -> None:
        """Pin an operation to a machine, and to a start if one is given."""
        place = self._place("fixed")
        begins = None if start is None else self._instant(start, place, "start")
        self._fixed.append(rows.FixedRow(place, str(order), str(step), str(machine), begins))

    def build(self) -> Problem:
        """Return the problem, or raise InputError with every fault found."""
        problem = self._assemble()
        self._faults.raise_if_any()
        return problem

    def _assemble(self) -> Problem:
        """Return the problem, which is sound only if no faults were recorded."""
        faults = self._faults
        machine_rows = rows.distinct(self._machines, lambda row: row.name, faults)
        stages = stage_names(machine_rows)
        names = MachineNames(
            [(r.name, s) for r, s in zip(machine_rows, stages, strict=True)], faults
        )
        attributes = self._attributes()
        self._products = resolve_products(self._steps, attributes, names, faults)
        catalogue = self._catalogue()
        listed = rows.distinct(self._orders, lambda row: row.name, faults)
        unknown = Product("", ())
        ordered = [
            (row, catalogue.find(row.product, row.place, "product") or unknown) for row in listed
        ]

        clock = replace(self._clock, resolution=self._choose_resolution(ordered))
        patterns = shift_patterns(self._shifts, faults)
        calendars = resolve_calendars(machine_rows, patterns, self._downtime, names, clock)
        setups, self._notes = resolve_setups(
            self._setups, attributes, self._products, machine_rows, names, clock, faults
        )
        machines = tuple(
            Machine(
                row.name,
                stages[index],
                calendars[index],
                max(0, clock.ticks_up(row.available_from)),
                setups[index],
                initial_attributes(row, index, attributes, self._products),
            )
            for index, row in enumerate(machine_rows)
        )
        orders = resolve_orders(listed, [product for _, product in ordered], clock, faults)
        apply_pins(self._fixed, orders, machines, clock, faults)
        by_due_dates = Objective(total_tardiness=1, makespan=0.01)
        objective = self._objective or (
            by_due_dates if self._has_due_dates() else Objective(makespan=1)
        )
        return Problem(machines, tuple(orders), objective, clock, self._setups_pause, self._name)

    def _catalogue(self) -> Directory[Product]:
        products = ((product.name, product) for product in self._products)
        return Directory("routing for the product", products, self._faults)

    def _has_due_dates(self) -> bool:
        return any(row.due is not None for row in self._orders)

    def _attributes(self) -> list[str]:
        wanted = {row.attribute: row.place for row in reversed(self._setups) if row.attribute}
        columns = {name for row in self._steps if row.attributes for name in row.attributes}
        given = Directory(
            "filled routings column", ((each, each) for each in columns), self._faults
        )
        for name, place in wanted.items():
            given.find(name, place, "attribute")
        return sorted(wanted)

    def _choose_resolution(self, ordered: list[tuple[rows.OrderRow, Product]]) -> Fraction:
        figures = set(self._figures())
        sized = {(product.name, row.quantity): (row, product) for row, product in ordered}
        longest, culprit = 0.0, Place("orders")
        for row, product in sized.values():
            own = set(product.figures(row.quantity))
            figures |= own
            longest, culprit = max(
                (longest, culprit), (max(own, default=0), row.place), key=lambda p: p[0]
            )
        if self._resolution is None:
            resolution = finest_resolution(figures)
        else:
            resolution = Fraction(self._resolution).limit_denominator(10**6)
        if longest > LARGEST_TIME:
            self._faults.add(
                culprit, "quantity", f"a step would take {longest:g} {self._clock.unit}."
            )
        elif max(map(abs, figures), default=0) / resolution > _LARGEST_TICKS:
            message = "the plant's times are too long for so fine a tick. Set a larger resolution."
            self._faults.add(Place("settings"), None, message)
        return resolution

    def _figures(self) -> Iterator[float]:
        yield from (row.available_from for row in self._machines)
        yield from (row.time for row in self._setups)
        yield from (row.start or 0 for row in self._fixed)
        for order in self._orders:
            yield from (order.release, order.due or 0, order.known_at)
        for stop in self._downtime:
            yield from (stop.start, stop.end)
        if self._shifts:
            origin = self._clock.origin
            midnight = origin.hour * 3600 + origin.minute * 60 + origin.second
            # Shifts recur by the day, and daylight saving moves them by the hour.
            seconds = {3600, *(edge - midnight for row in self._shifts for edge in row.shift[1:])}
            yield from (each / self._clock.unit_seconds for each in seconds)

    def _place(self, table: str) -> Place:
        if self._source is not None:
            return self._source
        self._calls[table] += 1
        return Place(table, self._calls[table])

    def _number(
        self, value: float, place: Place, column: str, least: float = 0, most: float = LARGEST_TIME
    ) -> float:
        if type(value) not in (int, float) and not isinstance(value, Real):
            self._faults.add(place, column, f"{value!r} is not a number.")
        elif least <= value <= most:
            return float(value)
        elif value < 0 == least:
            self._faults.add(place, column, f"it cannot be negative, but is {value:g}.")
        else:
            self._faults.add(
                place, column, f"it must be from {least:g} to {most:g}, not {value:g}."
            )
        return 0

    def _duration(self, value: Duration, place: Place, column: str, least: float = 0) -> float:
        if isinstance(value, timedelta):
            value = value.total_seconds() / self._clock.unit_seconds
        return self._number(value, place, column, least)

    def _instant(self, value: Instant, place: Place, column: str) -> float:
        if isinstance(value, datetime):
            if self._clock.start is None:
                message = "a date needs to know when time 0 is. Add the setting start."
                self._faults.add(place, column, message)
                return 0
            value = self._clock.time_of(value)
        return self._duration(value, place, column, least=-LARGEST_TIME)

    def _due(self, value: Instant | date, place: Place, column: str) -> float:
        if isinstance(value, date) and not isinstance(value, datetime):
            value = datetime.combine(value + timedelta(days=1), time())
        return self._instant(value, place, column)


@cache
def find_zone(name: str) -> tzinfo:
    """Return the time zone of this name in any letter case, or raise ValueError."""
    with suppress(LookupError, ValueError, OSError):
        return ZoneInfo(name)
    zones = {fold(zone): zone for zone in available_timezones()}
    if fold(name) not in zones:
        hint = suggest(name, sorted(zones.values()))
        hint = hint if hint.startswith("Did") else "Use a name such as Europe/Madrid."
        raise ValueError(f"there is no time zone '{name}'. {hint}")
    return ZoneInfo(zones[fold(name)])
