"""Describe a plant row by row, in its own time unit, and get a validated problem."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, tzinfo
from fractions import Fraction
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from optimizer.building import rows
from optimizer.building.assembly import ProblemAssembler
from optimizer.building.row_values import RowValueReader
from optimizer.building.values import (
    FIRST_YEAR,
    LAST_YEAR,
    Duration,
    Instant,
    midnight_if_date,
    optional_name,
)
from optimizer.errors import InputError
from optimizer.model.clock import LARGEST_TIME, UNIT_SECONDS, Clock
from optimizer.model.names import fold, suggest
from optimizer.model.objective import Objective
from optimizer.model.problem import Problem

_NO_NEEDS_STATED = (None, None, None, True, None, None, None, None)


class ProblemBuilder(ProblemAssembler, RowValueReader):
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
            parsed = Objective.parse(objective) if objective else None
        except ValueError as error:
            raise InputError(f"settings: {error}") from None
        if start is not None:
            if not FIRST_YEAR <= start.year <= LAST_YEAR:
                raise InputError(f"start: the year {start.year} is out of range. Check the date.")
            start = start if start.tzinfo else start.replace(tzinfo=zone or UTC)
            start = start.astimezone(zone or start.tzinfo)
        clock = Clock(time_unit, Fraction(1), start)
        super().__init__(name, clock, resolution, setups_pause, parsed)

    def add_machine(
        self,
        machine: str,
        stage: str | None = None,
        *,
        calendar: str | None = None,
        available_from: Instant = 0,
        initial_family: str | None = None,
        count: int | str = 1,
        speed: float = 1,
        batch_capacity: float | None = None,
        cost_rate: float | str = 0,
    ) -> None:
        """Add a machine.

        Args:
            machine: Its name.
            stage: The name of its group of machines. By default it is a stage of its own.
            calendar: The name of its shifts, from `add_shift`. Without one it is always open.
            available_from: The instant from which it is free.
            initial_family: The family that it is set up for at time 0.
            count: So many equal machines, named `NAME 1`, `NAME 2` and so on. Elsewhere `NAME`
                means all of them. `unlimited` makes it a supplier or a yard, at which nothing
                queues, and which has no setups or random failures.
            speed: A factor such as 0.85, by which its processing times are divided.
            batch_capacity: Makes it a batch machine, such as an oven: the most load in one batch.
            cost_rate: The cost of each time unit of processing, or text such as `90/h`. A batch
                counts once.

        `build` refuses an unknown calendar, two different rows for one machine, and names that
        clash with those that a `count` gives.
        """
        place = self._place("machines")
        unlimited = isinstance(count, str) and fold(count) == "unlimited"
        row = rows.MachineRow(
            place=place,
            name=str(machine).strip(),
            stage=stage,
            calendar=calendar,
            available_from=self._instant(available_from, place, "available_from"),
            initial_family=initial_family,
            unlimited=unlimited,
            copies=1 if unlimited else self._copies(count, place),
            speed=self._speed(speed, place),
            batch_capacity=self._batch_capacity(batch_capacity, unlimited, place),
            cost_rate=self._cost_rate(cost_rate, place),
        )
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
        rate: float | str | None = None,
        per_cycle: float | None = None,
        pauses: bool = True,
        max_wait: Duration | None = None,
        crew: str | None = None,
        crew_size: float | None = None,
        tool: str | None = None,
        load: float | None = None,
        load_per_unit: float | None = None,
        max_time: Duration | None = None,
    ) -> None:
        """Add one way to do a step of a product. Call it again for other machines or crews.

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
            rate: In place of `time_per_unit`, the units made in an hour, whatever the time unit.
                Text such as `120/h` or `2/min` also works.
            per_cycle: The units made at once. `time_per_unit` then counts for each cycle begun.
                With a `rate`, a cycle takes as long as so many units do at that rate.
            pauses: With False, the processing must fit into one open period.
            max_wait: The longest clock time from its end to the start of a step that it feeds.
            crew: Who must be there during processing, from `add_crew`. Rows that differ in their
                crew are alternatives, and for each crew the most specific row wins.
            crew_size: How many of the crew, 1 by default. With 0.5, one person tends two machines.
            tool: What it holds from the start of its setup to its end, from `add_tool`.
            load: The room that it takes in a batch, whatever the quantity.
            load_per_unit: The room added for each unit. With neither, the load is 1.
            max_time: The longest clock time that it may stay in a batch.

        `build` refuses a step with no time, an unknown name, steps that wait for each other in a
        circle, a `crew_size` above the crew's size, and limits that no plan could keep.
        """
        place = self._place("routings")
        if time is None and time_per_unit is None and rate is None:
            self._faults.add(place, "time", "give a time, a time_per_unit or both, or a rate.")
        if per_cycle is not None:
            per_cycle = self._per_cycle(per_cycle, bool(time_per_unit) or rate is not None, place)
        if rate is not None:
            time_per_unit = self._time_at_rate(rate, time_per_unit, place) * (per_cycle or 1)
        values = {fold(name): fold(str(value)) for name, value in (attributes or {}).items()}
        stated = (crew, crew_size, tool, pauses, max_wait, load, load_per_unit, max_time)
        needs = rows.NO_NEEDS if stated == _NO_NEEDS_STATED else self._needs(place, *stated)
        # Usual values skip their checks, which shows in a table of a million rows.
        row = rows.StepRow(
            place=place,
            product=str(product).strip(),
            step=str(step).strip(),
            machine=self._machine_of_step(machine, place),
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
            per_cycle=per_cycle,
            is_from_rate=rate is not None,
            needs=needs,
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
        at_step: str | int | Sequence[str] | None = None,
        customer: str | None = None,
        lot_size: float | None = None,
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
            at_step: The first step still to do, or one for each branch of the routing. The steps
                that feed it are done, their lags are over, and they are left out.
            customer: A name to show and filter by.
            lot_size: Splits it into lots of so many units, which are planned and move on their
                own. The last lot has the rest. Each lot takes a step's whole `time`.

        `build` refuses an unknown product or step, two different rows for one order, orders that
        wait for each other in a circle, over 1,000 lots, and a quantity that fits no machine.
        """
        place = self._place("orders")
        units = self._number(quantity, place, "quantity")
        row = rows.OrderRow(
            place=place,
            name=str(order).strip(),
            product=str(product),
            quantity=units,
            release=self._instant(release, place, "release"),
            due=None if due is None else self._due(due, place, "due"),
            weight=self._number(weight, place, "weight"),
            after=after,
            known_at=self._instant(known_at, place, "known_at"),
            at_step=str(at_step) if isinstance(at_step, int) else at_step,
            customer=optional_name(customer),
            lot_size=self._lot_size(lot_size, units, place),
        )
        self._orders.append(row)

    def add_hold(self, order: str, step: str | int, until: Instant | date) -> None:
        """Make one step of one order wait, as for a delivery. The steps before it go ahead.

        Args:
            order: The order's name.
            step: The step's name.
            until: The instant before which it may not start. A date with no time means the
                beginning of that day. Of several holds on a step, the latest counts.

        `build` refuses an unknown order or step.
        """
        place = self._place("holds")
        ends = self._instant(midnight_if_date(until), place, "until")
        self._holds.append(rows.HoldRow(place, str(order), str(step), ends))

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
        cost: float = 0,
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
            crew: The crew of which one member does it, from `add_crew`.
            cost: What it adds to the measure `total_cost`, even if it takes no time.

        `build` refuses an unknown machine, attribute or crew, a row that names an unlimited
        machine, and two rows that disagree.
        """
        place = self._place("setups")
        length = self._duration(time, place, "time")
        column = fold(attribute) if attribute and fold(attribute) != "family" else None
        price = self._number(cost, place, "cost") if cost else 0.0
        self._setups.append(
            rows.SetupRow(
                place, str(machine), str(from_), str(to), length, anticipatory, column, crew, price
            )
        )

    def add_fixed(
        self, order: str, step: str | int, machine: str, start: Instant | None = None
    ) -> None:
        """Pin an operation to a machine, and to a start if one is given.

        Args:
            order: The order's name.
            step: The step's name.
            machine: One machine that may run the step. Without a start, the name of several
                equal machines also works, and means any of them.
            start: The instant at which its processing must start. Of an order in lots, all run
                on the machine, and the first starts then.

        `build` refuses an unknown name, and a start that no plan could keep.
        """
        place = self._place("fixed")
        begins = None if start is None else self._instant(start, place, "start")
        self._fixed.append(rows.FixedRow(place, str(order), str(step), str(machine), begins))

    def build(self) -> Problem:
        """Return the problem, or raise InputError with every fault found."""
        problem = self._assemble().problem
        self._faults.raise_if_any()
        return problem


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
