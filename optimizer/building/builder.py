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
    shift_patterns,
    stage_names,
)
from optimizer.building.orders import resolve_orders
from optimizer.building.pins import apply_pins
from optimizer.building.products import Product, resolve_products
from optimizer.building.setup_rules import resolve_setups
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
    """Builds a problem. Each `add_` method is one row of a plant table, and takes its columns.

    A *duration* is a number in the time unit, or a timedelta. An *instant* is a duration since
    time 0, or a datetime if the plant has a `start`. Names ignore letter case and outer spaces.

    Rows may come in any order. A bad row raises nothing at once: `build` reports every fault
    together, counting the calls of each method as rows 1, 2, 3 and so on.

    Args:
        name: The plant's name, for reports.
        time_unit: What plain numbers count: `seconds`, `minutes`, `hours` or `days`.
        resolution: The optimizer's smallest step, in the time unit. By default it is fine enough
            for all of the plant's figures.
        start: The date and time of time 0. Without it, time 0 is a Monday at 00:00.
        timezone: A name such as `Europe/Madrid`. Shifts follow its daylight saving.
        setups_pause: With False, a setup is unbroken and ends just as its operation starts.
        objective: A weighted sum of measures. By default it is `total_tardiness + 0.01*makespan`,
            or `makespan` where nothing is due.

    Raises:
        InputError: If one of these settings is bad.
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
        # A reader of files turns this off for format version 1, where they had no effect.
        self._counts_final_lags = True

    def add_machine(
        self,
        machine: str,
        stage: str | None = None,
        *,
        calendar: str | None = None,
        available_from: Instant = 0,
        initial_family: str | None = None,
        count: int | str = 1,
    ) -> None:
        """Add a machine.

        Args:
            machine: Its name.
            stage: The name of its group of machines. By default it is a stage of its own.
            calendar: The name of its shifts, from `add_shift`. Without one it is always open.
            available_from: The instant from which it is free.
            initial_family: The family that it is set up for at time 0.
            count: `unlimited` makes it a supplier or a yard, at which nothing queues.

        `build` refuses an unknown calendar, and two different rows for one machine.
        """
        place = self._place("machines")
        ready = self._instant(available_from, place, "available_from")
        name = str(machine).strip()
        unlimited = isinstance(count, str) and fold(count) == "unlimited"
        row = rows.MachineRow(place, name, stage, calendar, ready, initial_family, unlimited)
        self._machines.append(row)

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
        """Add one way to do a step of a product. Call it again for other machines.

        Args:
            product: The product's name.
            step: The step's name. Steps go in the order added, or by number if all are numbers.
            machine: A machine, a stage or `*`, or several with commas. The most specific row wins.
            time: The duration that does not depend on the quantity.
            time_per_unit: The duration added for each unit of the order's quantity.
            family: What its setups depend on. By default it is the product.
            lag: The clock time that must pass before the next step. A negative one counts back
                from the end, in working time. After a final step, it delays the completion.
            overlap: The share of the work, from 0 to 1, after which the next step may begin.
            after: The steps that feed it, or `none`. By default it is the step before it.
            release: The duration from the order's release before which it may not start.
            attributes: Values by name, such as a colour, that setups can depend on.

        `build` refuses a step with no time, an unknown machine or step, and steps that wait for
        each other in a circle.
        """
        place = self._place("routings")
        if time is None and time_per_unit is None:
            self._faults.add(place, "time", "give a time, a time_per_unit or both.")
        values = {fold(name): fold(str(value)) for name, value in (attributes or {}).items()}
        # Usual values skip their checks, which shows in a table of a million rows.
        row = rows.StepRow(
            place=place,
            product=str(product).strip(),
            step=str(step).strip(),
            machine=str(machine),
            time=self._duration(time, place, "time") if time else 0,
            time_per_unit=(
                self._duration(time_per_unit, place, "time_per_unit") if time_per_unit else 0
            ),
            family=family,
            lag=self._duration(lag, place, "lag", least=-LARGEST_TIME) if lag else 0,
            overlap=self._number(overlap, place, "overlap", most=1) if overlap != 1 else 1,
            after=after,
            release=None if release is None else self._duration(release, place, "release"),
            attributes=values or None,
        )
        self._steps.append(row)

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
        """Add an order.

        Args:
            order: Its name.
            product: A product that has steps, from `add_step`.
            quantity: How many units.
            release: The instant before which it may not start.
            due: The instant at which it is due. A date with no time means the end of that day.
            weight: How much it counts in a measure that is a sum over orders.
            after: The orders that must be complete before it starts.
            known_at: The instant at which the planner learns of it.

        `build` refuses an unknown product, two different rows for one order, and orders that
        wait for each other in a circle.
        """
        place = self._place("orders")
        row = rows.OrderRow(
            place=place,
            name=str(order).strip(),
            product=str(product),
            quantity=self._number(quantity, place, "quantity"),
            release=self._instant(release, place, "release"),
            due=None if due is None else self._due(due, place, "due"),
            weight=self._number(weight, place, "weight"),
            after=after,
            known_at=self._instant(known_at, place, "known_at"),
        )
        self._orders.append(row)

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
        """Add a changeover between two neighbours on a machine.

        Args:
            machine: A machine, a stage or `*`. The most specific row wins.
            from_: The family before, `*` for any other, or `(start)` for an unused machine.
            to: The family after, or `*` for any other.
            time: The duration of the setup.
            anticipatory: With False, the setup waits until the order is there.
            attribute: The name of a step's attribute to match in place of the family. The
                attributes' setups add up.
            crew: The crew that does it, from `add_crew`.

        `build` refuses an unknown machine, attribute or crew, and two rows that disagree.
        """
        place = self._place("setups")
        length = self._duration(time, place, "time")
        column = fold(attribute) if attribute and fold(attribute) != "family" else None
        self._setups.append(
            rows.SetupRow(
                place, str(machine), str(from_), str(to), length, anticipatory, column, crew
            )
        )

    def add_shift(self, calendar: str, days: str | date, from_: str | time, to: str | time) -> None:
        """Add working hours to a calendar.

        Args:
            calendar: The calendar's name, which machines and crews refer to.
            days: Weekdays, such as `Mon-Fri` or `Sat, Sun`, or a date for overtime.
            from_: The time of day at which the shift begins, such as `06:00`.
            to: The time of day at which it ends. One that is not later lies on the next day.

        `build` refuses days or times that cannot be read, and a date in a plant with no `start`.
        """
        place = self._place("shifts")
        column = "days"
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
        """Add a planned stop. Work pauses during it.

        Args:
            machine: A machine, a stage or `*`.
            start: The instant at which the stop begins.
            end: The instant at which it ends.

        `build` refuses an unknown machine, and an end that is not after the start.
        """
        place = self._place("downtime")
        begins = self._instant(start, place, "start")
        ends = self._instant(end, place, "end")
        if ends <= begins:
            self._faults.add(place, "end", "the end must come after the start.")
        self._downtime.append(rows.DowntimeRow(place, str(machine), begins, ends))

    def add_fixed(
        self, order: str, step: str | int, machine: str, start: Instant | None = None
    ) -> None:
        """Pin an operation to a machine, and to a start if one is given.

        Args:
            order: The order's name.
            step: The step's name.
            machine: One machine that may run the step.
            start: The instant at which its processing must start.

        `build` refuses an unknown name, and a start that no plan could keep.
        """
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
            [(row.name, stage) for row, stage in zip(machine_rows, stages, strict=True)], faults
        )
        attributes = self._attributes()
        self._products = resolve_products(self._steps, attributes, names, faults)
        if not self._counts_final_lags:
            self._products = [product.without_final_lags() for product in self._products]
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
                () if row.unlimited else setups[index],
                initial_attributes(row, index, attributes, self._products),
                unlimited=row.unlimited,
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
        """Return the names of the attributes that setups depend on."""
        wanted = {row.attribute: row.place for row in reversed(self._setups) if row.attribute}
        columns = {name for row in self._steps if row.attributes for name in row.attributes}
        given = Directory(
            "filled routings column", ((name, name) for name in columns), self._faults
        )
        for name, place in wanted.items():
            given.find(name, place, "attribute")
        return sorted(wanted)

    def _choose_resolution(self, ordered: list[tuple[rows.OrderRow, Product]]) -> Fraction:
        """Return the length of a tick, in the time unit."""
        figures = set(self._figures())
        sized = {(product.name, row.quantity): (row, product) for row, product in ordered}
        longest = 0.0
        culprit = Place("orders")
        for row, product in sized.values():
            own = set(product.figures(row.quantity))
            figures |= own
            if max(own, default=0) > longest:
                longest = max(own)
                culprit = row.place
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
        """Yield the times, besides the steps', that should be whole numbers of ticks."""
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
            seconds = {3600}
            for row in self._shifts:
                seconds.update((row.shift.begins - midnight, row.shift.ends - midnight))
            yield from (offset / self._clock.unit_seconds for offset in seconds)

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
        elif value < 0 and least == 0:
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
