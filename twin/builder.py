"""The builder for a whole plant: the problem's rows, and those of the twin's tables."""

from collections.abc import Iterator
from dataclasses import fields
from datetime import date, timedelta
from functools import cached_property, partial
from typing import NamedTuple

from optimizer.building.builder import Duration, Instant, ProblemBuilder
from optimizer.building.durations import parse_duration, parse_number
from optimizer.building.machines import shift_patterns
from optimizer.building.products import Product
from optimizer.building.rows import distinct
from optimizer.errors import Place
from optimizer.model.calendar import Calendar
from optimizer.model.names import Directory, MachineNames, fold, suggest
from optimizer.model.problem import Problem
from twin.model.distributions import Distribution, constant, parse_distribution
from twin.plant import Arrivals, Behaviour, Crew, Failures, Plant, ScriptedEvent

Random = str | float | timedelta | Distribution
EVENTS = ("breakdown", "cancel", "due")
_VARIED = ("processing", "setup", "lag")
_MOST_ARRIVALS = 1_000_000


class _ArrivalRow(NamedTuple):
    place: Place
    product: str
    time_between: Distribution
    quantity: Distribution
    due_in: Distribution | None
    until: float | None


class _SizeRow(NamedTuple):
    """A row of `crews` or of `buffers`."""

    place: Place
    name: str
    size: int
    calendar: str | None = None


class _TwinRows:
    def __init__(self) -> None:
        self.variability: dict[str, list[tuple[str, Place, Distribution]]] = {
            w: [] for w in _VARIED
        }
        self.failures: list[tuple[str, Place, Failures]] = []
        self.events: list[tuple[Place, ScriptedEvent]] = []
        self.arrivals: list[_ArrivalRow] = []
        self.crews: list[_SizeRow] = []
        self.buffers: list[_SizeRow] = []


class Builder(ProblemBuilder):
    """Builds a plant. Each `add_` method is one row of a plant table, and takes its columns.

    Times are numbers in `time_unit`, or timedeltas and datetimes. Distributions are text such
    as `"exponential(8 h)"`. Rows may come in any order, and `build` reports all faults at once.
    """

    @cached_property
    def _twin(self) -> _TwinRows:
        return _TwinRows()

    def add_variability(self, machine: str, what: str, factor: Random) -> None:
        place = self._place("variability")
        what = self._choice(what, _VARIED, place, "what")
        drawn = self._distribution(factor, place, "factor", is_time=False)
        self._twin.variability[what].append((str(machine), place, drawn))

    def add_failure(
        self,
        machine: str,
        time_between: Random,
        repair: Random,
        *,
        clock: str = "busy",
        on_failure: str = "resume",
        crew: str | None = None,
    ) -> None:
        place = self._place("failures")
        failures = Failures(
            self._interval(time_between, place),
            self._distribution(repair, place, "repair"),
            self._choice(clock, ("busy", "calendar"), place, "clock") == "busy",
            self._choice(on_failure, ("resume", "restart"), place, "on_failure") == "restart",
            fold(crew) if crew else None,
        )
        self._twin.failures.append((str(machine), place, failures))

    def add_event(
        self, time: Instant, event: str, target: str, value: Duration | Instant | date | None = None
    ) -> None:
        place = self._place("events")
        event, amount = self._choice(event, EVENTS, place, "event"), 0.0
        if event != "cancel" and value is None:
            what = "the new due date" if event == "due" else "how long the machine is down"
            self._faults.add(place, "value", f"give {what}.")
        elif event == "due" and value is not None:
            amount = self._due(value, place, "value")
        elif event != "cancel":
            amount = self._duration(value, place, "value")  # type: ignore[arg-type]
        scripted = ScriptedEvent(self._instant(time, place, "time"), event, str(target), amount)
        self._twin.events.append((place, scripted))

    def add_arrivals(
        self,
        product: str,
        time_between: Random,
        *,
        quantity: Random = 1,
        due_in: Random | None = None,
        until: Instant | None = None,
    ) -> None:
        """Add a stream of random orders. Without `until`, it ends at the last due date."""
        place = self._place("arrivals")
        self._twin.arrivals.append(
            _ArrivalRow(
                place,
                str(product),
                self._interval(time_between, place),
                self._distribution(quantity, place, "quantity", is_time=False),
                None if due_in is None else self._distribution(due_in, place, "due_in"),
                None if until is None else self._instant(until, place, "until"),
            )
        )

    def add_crew(self, crew: str, size: int, *, calendar: str | None = None) -> None:
        place = self._place("crews")
        self._twin.crews.append(
            _SizeRow(place, str(crew), self._count(size, place, "size", 1), calendar)
        )

    def add_buffer(self, stage: str, capacity: int) -> None:
        place = self._place("buffers")
        self._twin.buffers.append(
            _SizeRow(place, str(stage), self._count(capacity, place, "capacity", 0))
        )

    def build(self) -> Plant:
        """Return the plant, or raise InputError with every fault found."""
        problem, faults = self._assemble(), self._faults
        names = MachineNames([(each.name, each.stage) for each in problem.machines], faults)
        stages = Directory("stage", ((each.stage, each.stage) for each in problem.machines), faults)
        buffers = {
            stages.find(row.name, row.place, "stage") or "": row.size
            for row in distinct(self._twin.buffers, lambda row: row.name, faults)
        }
        plant = Plant(
            **{field.name: getattr(problem, field.name) for field in fields(problem)},
            behaviours=self._behaviours(names),
            events=self._events(problem, names),
            arrivals=tuple(self._streams()),
            crews=self._crews(problem),
            buffers=buffers,
            notes=tuple(self._notes),
        )
        faults.raise_if_any()
        return plant

    def _behaviours(self, names: MachineNames) -> dict[str, Behaviour]:
        processing, setup, lag = (
            names.most_specific(self._twin.variability[what], f"the {what} factor")
            for what in _VARIED
        )
        failures = names.most_specific(self._twin.failures, "failures")
        return {
            name: Behaviour(
                processing.get(index), setup.get(index), lag.get(index), failures.get(index)
            )
            for index, name in enumerate(names.names)
        }

    def _events(self, problem: Problem, names: MachineNames) -> tuple[ScriptedEvent, ...]:
        orders = Directory(
            "order", ((each.name, each.name) for each in problem.orders), self._faults
        )
        events: dict[ScriptedEvent, None] = {}
        for place, event in self._twin.events:
            if event.event == "breakdown":
                groups = names.groups(event.target, place, "target")
                targets = [names.names[machine] for group in groups for machine in group]
            else:
                targets = orders.find_all(event.target, place, "target")
            events.update(dict.fromkeys(event._replace(target=target) for target in targets))
        return tuple(sorted(events, key=lambda event: event.time))

    def _streams(self) -> Iterator[Arrivals]:
        last_due = max((row.due for row in self._orders if row.due is not None), default=None)
        for row, product in self._arriving():
            until = last_due if row.until is None else row.until
            if until is None:
                self._faults.add(row.place, "until", "say until when these orders arrive.")
            elif until > _MOST_ARRIVALS * row.time_between.mean > 0:
                message = f"this brings over {_MOST_ARRIVALS:,} orders. Check its unit, and until."
                self._faults.add(row.place, "time_between", message)
            else:
                yield Arrivals(product, row.time_between, row.quantity, row.due_in, until)

    def _arriving(self) -> Iterator[tuple[_ArrivalRow, Product]]:
        catalogue = self._catalogue()
        for row in distinct(self._twin.arrivals, lambda row: row.product, self._faults):
            if product := catalogue.find(row.product, row.place, "product"):
                yield row, product

    def _crews(self, problem: Problem) -> dict[str, Crew]:
        patterns, crews = shift_patterns(self._shifts, self._faults), {}
        for row in distinct(self._twin.crews, lambda row: row.name, self._faults):
            shifts = patterns.find(row.calendar, row.place, "calendar") if row.calendar else ()
            crews[fold(row.name)] = Crew(row.name, row.size, Calendar(problem.clock, shifts or ()))
        listed = Directory("crew", ((crew.name, crew) for crew in crews.values()), self._faults)
        users = [(row.crew, row.place) for row in self._setups if row.crew]
        users += [
            (failures.crew, place) for _, place, failures in self._twin.failures if failures.crew
        ]
        for name, place in users:
            listed.find(name, place, "crew")
        return crews

    def _figures(self) -> Iterator[float]:
        yield from super()._figures()
        for row, product in self._arriving():
            yield from product.figures(row.quantity.mean if row.quantity.kind == "constant" else 1)

    def _has_due_dates(self) -> bool:
        return super()._has_due_dates() or any(row.due_in for row in self._twin.arrivals)

    def _distribution(
        self, value: Random, place: Place, column: str, is_time: bool = True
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

    def _interval(self, value: Random, place: Place) -> Distribution:
        distribution = self._distribution(value, place, "time_between")
        if distribution.mean <= 0:
            self._faults.add(place, "time_between", "its mean must be above 0.")
        return distribution

    def _choice(self, value: str, choices: tuple[str, ...], place: Place, column: str) -> str:
        if fold(value) in choices:
            return fold(value)
        self._faults.add(place, column, f"'{value}' is not known here. {suggest(value, choices)}")
        return choices[0]

    def _count(self, value: float, place: Place, column: str, least: int) -> int:
        number = self._number(value, place, column, least)
        if number != int(number):
            self._faults.add(place, column, f"it must be a whole number, not {number:g}.")
        return int(number)
