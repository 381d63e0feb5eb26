"""The builder for a whole plant: the problem's rows, and those of the twin's tables."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import fields
from datetime import date, timedelta
from functools import cached_property, partial
from typing import NamedTuple

from optimizer.building.builder import ProblemBuilder
from optimizer.building.durations import parse_duration, parse_number
from optimizer.building.machines import refuse_on_unlimited
from optimizer.building.products import Product
from optimizer.building.resolution import Lot
from optimizer.building.route_checks import RouteChecks
from optimizer.building.rows import distinct
from optimizer.building.values import Duration, Instant
from optimizer.errors import Place
from optimizer.model.clock import LARGEST_TIME
from optimizer.model.names import Directory, MachineNames, fold, split_list, suggest
from optimizer.model.problem import Problem
from twin.model.distributions import Distribution, constant, parse_distribution
from twin.plant import Arrivals, Behaviour, Failures, Plant, ScriptedEvent

RandomValue = str | float | timedelta | Distribution
"""A distribution as text, such as `exponential(8 h)`, or a constant."""

EVENTS = ("breakdown", "cancel", "due")
_VARIED = ("processing", "setup", "lag")
_BOUNDED = ("constant", "uniform", "triangular", "empirical")
"""The kinds of distribution that never give more than their largest argument."""
_MOST_ARRIVALS = 1_000_000


class _ArrivalRow(NamedTuple):
    """A row of `arrivals`."""

    place: Place
    product: str
    time_between: Distribution
    quantity: Distribution
    due_in: Distribution | None
    until: float | None
    lot_size: float | None


class _TwinRows:
    """The rows so far of the tables that only the twin reads.

    Variability, by what varies, and failures are listed as (machine, place, value), which is how
    `MachineNames.most_specific` takes them.
    """

    def __init__(self) -> None:
        self.variability: dict[str, list[tuple[str, Place, Distribution]]] = defaultdict(list)
        self.failures: list[tuple[str, Place, Failures]] = []
        self.events: list[tuple[Place, ScriptedEvent]] = []
        self.arrivals: list[_ArrivalRow] = []


class Builder(ProblemBuilder):
    """Builds a plant. Each `add_` method is one row of a plant table, and takes its columns.

    Rows may come in any order. A bad value raises nothing at once: `build` reports all faults
    together, and counts the calls of each method as rows 1, 2, 3 and so on.

    A duration is a number in `time_unit`, or a timedelta. An instant is a duration since time 0,
    or a datetime if `start` is given. A distribution is a constant, or text such as
    `"exponential(8 h)"`, `"lognormal(1, cv=0.2)"`, `"gamma(mean, cv)"`, `"weibull(mean, shape)"`,
    `"uniform(low, high)"`, `"triangular(low, mode, high)"` or `"empirical(a, b, ...)"`. In names,
    letter case and outer spaces do not count.

    Args:
        name: The plant's name, for reports.
        time_unit: The unit of plain numbers, such as `minutes` or `hours`.
        resolution: The optimizer's smallest step, in `time_unit`. Times of operations are rounded
            up to it. The default is fine enough for the plant's figures.
        start: The date and time of time 0. Without it, time 0 is a Monday at 00:00.
        timezone: A name such as `Europe/Madrid`. Shifts follow its daylight saving.
        setups_pause: Whether a planned stop may break a setup, or part it from its operation.
        objective: A weighted sum of measures. The default is `total_tardiness + 0.01*makespan`, or
            `makespan` if there are no due dates.

    Raises:
        InputError: If the time unit, the resolution, the time zone or the objective is not valid.
    """

    @cached_property
    def _twin(self) -> _TwinRows:
        return _TwinRows()

    def add_variability(self, machine: str, what: str, factor: RandomValue) -> None:
        """Add a row of `variability`: a random factor by which the twin multiplies planned times.

        Args:
            machine: A machine, a stage or `*`. A machine's row beats its stage's, which beats `*`.
            what: `processing`, `setup` or `lag`.
            factor: Its distribution, which has no unit. A mean of 1 keeps the planned time on
                average. It is drawn once for each operation.

        `build` reports an unknown machine, and two rows that disagree on one.
        """
        place = self._place("variability")
        what = self._choice(what, _VARIED, place, "what")
        distribution = self._distribution(factor, place, "factor", is_time=False)
        self._twin.variability[what].append((str(machine), place, distribution))

    def add_failure(
        self,
        machine: str,
        time_between: RandomValue,
        repair: RandomValue,
        *,
        clock: str = "busy",
        on_failure: str = "resume",
        crew: str | None = None,
    ) -> None:
        """Add a row of `failures`: a machine's random breakdowns in the twin.

        Args:
            machine: A machine, a stage or `*`. A machine's row beats its stage's, which beats `*`.
            time_between: The distribution of the duration from a repair to the next failure.
            repair: The distribution of a repair's duration.
            clock: `busy` if `time_between` counts only setups and processing, or `calendar`.
            on_failure: `resume` to carry on after any outage, or `restart` to do the operation's
                processing again.
            crew: The crew of which one member does the repair. Without one, it begins at once.

        `build` reports an unknown machine or crew, a row that names an unlimited machine, and a
        `time_between` whose mean is 0.
        """
        place = self._place("failures")
        interval = self._interval(time_between, place)
        repair_time = self._distribution(repair, place, "repair")
        clock = self._choice(clock, ("busy", "calendar"), place, "clock")
        on_failure = self._choice(on_failure, ("resume", "restart"), place, "on_failure")
        failures = Failures(
            time_between=interval,
            repair=repair_time,
            on_busy_time=clock == "busy",
            restarts=on_failure == "restart",
            crew=fold(crew) if crew else None,
        )
        self._twin.failures.append((str(machine), place, failures))

    def add_event(
        self, time: Instant, event: str, target: str, value: Duration | Instant | date | None = None
    ) -> None:
        """Add a row of `events`: something that happens in every run, and that no plan foresees.

        Args:
            time: The instant at which it happens.
            event: `breakdown`, `cancel`, or `due` for a new due date.
            target: For a breakdown a machine, a stage or `*`, and else an order.
            value: The duration of a breakdown, or the new due date as an instant. A date with no
                time means the end of that day. A cancellation needs none.

        `build` reports an unknown target, and a missing value.
        """
        place = self._place("events")
        event = self._choice(event, EVENTS, place, "event")
        amount = self._event_value(event, value, place)
        scripted = ScriptedEvent(self._instant(time, place, "time"), event, str(target), amount)
        self._twin.events.append((place, scripted))

    def add_arrivals(
        self,
        product: str,
        time_between: RandomValue,
        *,
        quantity: RandomValue = 1,
        due_in: RandomValue | None = None,
        until: Instant | None = None,
        lot_size: float | None = None,
    ) -> None:
        """Add a row of `arrivals`: a stream of random orders in the twin.

        Args:
            product: What is ordered. A product can have one stream.
            time_between: The distribution of the duration from one order to the next.
            quantity: The distribution of the units in an order.
            due_in: The distribution of the duration from an order's arrival to its due date.
                Without it, the orders have no due date.
            until: The instant after which no order arrives. The default is the last due date of
                the plant's listed orders.
            lot_size: Splits each order into lots of so many units, as in `add_order`.

        `build` reports an unknown product, a stream with no end or over a million orders, and one
        whose largest order would not fit a batch machine or an open period.
        """
        place = self._place("arrivals")
        units = self._distribution(quantity, place, "quantity", is_time=False)
        row = _ArrivalRow(
            place=place,
            product=str(product),
            time_between=self._interval(time_between, place),
            quantity=units,
            due_in=None if due_in is None else self._distribution(due_in, place, "due_in"),
            until=None if until is None else self._instant(until, place, "until"),
            lot_size=self._lot_size(lot_size, units.mean, place),
        )
        self._twin.arrivals.append(row)

    def build(self) -> Plant:
        """Check all the rows, each by itself and against the others.

        Returns:
            The plant.

        Raises:
            InputError: With every fault that was found, each with its table, row and column.
        """
        problem, names, checks = self._assemble()
        plant = Plant(
            **{field.name: getattr(problem, field.name) for field in fields(problem)},
            behaviours=self._behaviours(problem, names),
            events=self._events(problem, names),
            arrivals=tuple(self._streams(checks)),
            notes=tuple(self._notes),
        )
        self._faults.raise_if_any()
        return plant

    def _behaviours(self, problem: Problem, names: MachineNames) -> dict[str, Behaviour]:
        factors = {
            what: names.most_specific(self._twin.variability[what], f"the {what} factor")
            for what in _VARIED
        }
        cells = ((cell, place) for cell, place, _ in self._twin.failures)
        refuse_on_unlimited("random failures", cells, problem.machines, names, self._faults)
        failures = names.most_specific(self._twin.failures, "failures")
        for number, machine in enumerate(problem.machines):
            if machine.unlimited:
                failures.pop(number, None)
        return {
            name: Behaviour(
                processing=factors["processing"].get(number),
                setup=factors["setup"].get(number),
                lag=factors["lag"].get(number),
                failures=failures.get(number),
            )
            for number, name in enumerate(names.names)
        }

    def _events(self, problem: Problem, names: MachineNames) -> tuple[ScriptedEvent, ...]:
        """Return an event for each single machine or order, once, in order of time."""
        listed = ((order.name, order.name) for order in problem.orders)
        orders = Directory("order", listed, self._faults)
        events: dict[ScriptedEvent, None] = {}
        for place, event in self._twin.events:
            if event.event == "breakdown":
                if message := crew_breakdown_message(problem, names, event.target):
                    self._faults.add(place, "target", message)
                    continue
                groups = names.groups(event.target, place, "target")
                targets = [names.names[machine] for group in groups for machine in group]
            else:
                targets = orders.find_all(event.target, place, "target")
            events.update(dict.fromkeys(event._replace(target=target) for target in targets))
        return tuple(sorted(events, key=lambda event: event.time))

    def _streams(self, checks: RouteChecks) -> Iterator[Arrivals]:
        last_due = max((row.due for row in self._orders if row.due is not None), default=None)
        for row, product in self._arriving():
            self._check_largest_order(row, product, checks)
            until = last_due if row.until is None else row.until
            if until is None:
                self._faults.add(row.place, "until", "say until when these orders arrive.")
            elif row.time_between.mean > 0 and until > _MOST_ARRIVALS * row.time_between.mean:
                message = f"this brings over {_MOST_ARRIVALS:,} orders. Check its unit, and until."
                self._faults.add(row.place, "time_between", message)
            else:
                yield Arrivals(product, row.time_between, row.quantity, row.due_in, until)

    def _check_largest_order(self, row: _ArrivalRow, product: Product, checks: RouteChecks) -> None:
        if row.quantity.kind in _BOUNDED:
            checks.check_order(product, max(row.quantity.arguments), row.place)
        elif row.lot_size is not None:
            checks.check_order(product, LARGEST_TIME, row.place)
        else:
            for step, misfit in checks.too_large(product, LARGEST_TIME):
                message = (
                    f"it has no upper limit, and a large order would fit no machine of step "
                    f"{step.name} ({misfit.place.describe(misfit.column)}). Give a lot_size."
                )
                self._faults.add(row.place, "quantity", message)

    def _arriving(self) -> Iterator[tuple[_ArrivalRow, Product]]:
        catalogue = self._catalogue()
        for row in distinct(self._twin.arrivals, lambda row: row.product, self._faults):
            if product := catalogue.find(row.product, row.place, "product"):
                yield row, product._replace(lot_size=row.lot_size)

    def _crews_named(self) -> Iterator[tuple[str, Place]]:
        yield from super()._crews_named()
        for _, place, failures in self._twin.failures:
            if failures.crew:
                yield failures.crew, place

    def _arriving_lots(self) -> Iterator[Lot]:
        for row, product in self._arriving():
            quantity = row.quantity.mean if row.quantity.kind == "constant" else 1
            yield Lot(row.place, product, quantity)

    def _has_due_dates(self) -> bool:
        return super()._has_due_dates() or any(row.due_in for row in self._twin.arrivals)

    # Reading one value. After a fault these give a stand-in, so that other faults are found too.

    def _event_value(self, event: str, value: Instant | date | None, place: Place) -> float:
        if event == "cancel":
            return 0.0
        if value is None:
            what = "the new due date" if event == "due" else "how long the machine is down"
            self._faults.add(place, "value", f"give {what}.")
            return 0.0
        if event == "due":
            return self._due(value, place, "value")
        # A date in place of a duration is reported as a fault there.
        return self._duration(value, place, "value")  # type: ignore[arg-type]

    def _distribution(
        self, value: RandomValue, place: Place, column: str, is_time: bool = True
    ) -> Distribution:
        if isinstance(value, Distribution):
            return value
        try:
            if not isinstance(value, str):
                return constant(self._duration(value, place, column))
            duration = partial(parse_duration, unit_seconds=self._clock.unit_seconds)
            return parse_distribution(value, duration if is_time else parse_number)
        except ValueError as error:
            self._faults.add(place, column, str(error))
            return constant(1)

    def _interval(self, value: RandomValue, place: Place) -> Distribution:
        distribution = self._distribution(value, place, "time_between")
        if distribution.mean <= 0:
            self._faults.add(place, "time_between", "its mean must be above 0.")
        return distribution

    def _choice(self, value: str, choices: tuple[str, ...], place: Place, column: str) -> str:
        if fold(value) in choices:
            return fold(value)
        self._faults.add(place, column, f"'{value}' is not known here. {suggest(value, choices)}")
        return choices[0]


def crew_breakdown_message(problem: Problem, machines: MachineNames, target: str) -> str | None:
    """Return what to tell the user if a breakdown's target names a crew, and else None."""
    for name in split_list(target, machines):
        if name not in machines and fold(name) in problem.crews:
            return (
                f"{name} is a crew, and only machines break down. "
                "List its absence in the plant's downtime table, which takes crews."
            )
    return None
