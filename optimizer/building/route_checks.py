"""Refuses steps that no plan could run: for their crew, their batch, their hours or their wait."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from optimizer.building.products import Product, Route, Step, option_of
from optimizer.building.rows import NO_NEEDS, SetupRow, StepRow
from optimizer.building.wait_gaps import Gap, unbridgeable_gap
from optimizer.building.work_hours import WorkHours
from optimizer.errors import Faults, Place
from optimizer.model.clock import UNIT_SYMBOLS, Clock
from optimizer.model.entities import Option, lot_quantities
from optimizer.model.names import MachineNames, fold
from optimizer.model.resources import in_parts

_Way = tuple[int, Route]
"""A machine's number, and a route on it."""


class Misfit(NamedTuple):
    """Why a step cannot run in one way.

    Attributes:
        place: The row of the routings.
        column: The column whose limit it breaks.
        reason: A clause that says how.
        advice: A sentence on what to change in the tables.
        is_too_large: Whether fewer units would fit.
    """

    place: Place
    column: str
    reason: str
    advice: str
    is_too_large: bool = False


class RouteChecks:
    """Checks products against the machines, the crews and their hours.

    Args:
        rows: The routings.
        names: Resolves their `machine` cells.
        hours: The machines and crews, with their hours.
        clock: The plant's time scale.
        faults: Where what is wrong is recorded.
    """

    def __init__(
        self,
        rows: Sequence[StepRow],
        names: MachineNames,
        hours: WorkHours,
        clock: Clock,
        faults: Faults,
    ) -> None:
        self._rows = [row for row in rows if row.needs is not NO_NEEDS]
        self._all_rows = rows
        self._names = names
        self._hours = hours
        self._clock = clock
        self._faults = faults
        has_batches = any(machine.batch_capacity for machine in hours.machines)
        self._has_limits = has_batches or bool(self._rows)
        self._crews_have_hours = not all(crew.calendar.always_open for crew in hours.crews.values())
        self._rows_of_step: dict[tuple[str, str], list[StepRow]] = {}
        self._too_large: dict[tuple[object, ...], list[tuple[Step, Misfit]]] = {}

    def check_crew_sizes(self) -> None:
        """Refuse the rows that need more people than their crew has."""
        for row in self._rows:
            crew = self._hours.crews.get(fold(row.needs.crew or ""))
            # A size of 0 is the stand-in after a fault.
            if crew and crew.size and in_parts(row.needs.crew_size) > in_parts(crew.size):
                message = (
                    f"it needs {row.needs.crew_size:g} of {crew.name}, which has only {crew.size}. "
                    "Lower it, or raise the size in the crews table."
                )
                self._faults.add(row.place, "crew_size", message)

    def unstaffed_notes(self, setups: Iterable[SetupRow]) -> list[str]:
        """Return a note on the first step's row, and the first setup, whose crew is never there.

        They are no faults, since a plan may do without them.
        """
        if not self._crews_have_hours:
            return []
        steps = (
            f"{row.place.describe('crew')}: the hours of {row.needs.crew} never meet those of "
            f"{row.machine}, so this row has no effect."
            for row in self._rows
            if row.needs.crew and all(self._never_meets(row, row.needs.crew).values())
        )
        changes = (
            f"{row.place.describe('crew')}: the hours of {row.crew} never meet those of "
            f"{machine}, so this setup cannot be done there."
            for row in setups
            if row.crew and row.time
            for machine, never_meets in self._never_meets(row, row.crew).items()
            if never_meets
        )
        return [*islice(steps, 1), *islice(changes, 1)]

    def _never_meets(self, row: StepRow | SetupRow, crew: str) -> dict[str, bool]:
        """Return for each of a row's machines, by name, whether the crew is never there."""
        return {
            self._hours.machines[number].name: self._hours.never_meet(number, fold(crew))
            for group in self._names.groups(row.machine, row.place)
            for number in group
        }

    def staffed(self, product: Product) -> Product:
        """Return the product without the routes whose crew and machine never meet.

        A row for a stage may well name a day crew, although one machine runs only at night. A
        step with no other route keeps them, for `check_order` to explain.
        """
        if not self._crews_have_hours:
            return product
        steps = []
        for step in product.steps:
            ways = [way for way in step.ways() if not self._is_unstaffed(way)]
            steps.append(step.with_ways(ways) if ways else step)
        return product._replace(steps=tuple(steps))

    def _is_unstaffed(self, way: _Way) -> bool:
        machine, route = way
        takes_time = bool(route.time or route.time_per_unit)
        return takes_time and self._hours.never_meet(machine, route.needs.crew)

    def check_order(self, product: Product, quantity: float, place: Place) -> None:
        """Refuse an order, or a stream's largest, with a step that cannot run in any way."""
        units = min(quantity, product.lot_size or quantity)
        is_split = units < quantity
        for step, misfit in self.too_large(product, units):
            advice = "Choose a smaller lot_size." if is_split else "Split it with lot_size."
            message = (
                f"{units:g} units fit no machine of step {step.name}: {misfit.reason} "
                f"({misfit.place.describe(misfit.column)}). {advice}"
            )
            self._faults.add(place, "lot_size" if is_split else "quantity", message)

    def check_waits(self, orders: Iterable[tuple[Product, float]]) -> None:
        """Refuse the maximum waits that the hours never allow, given products and quantities."""
        # After another fault, hours may be missing that would have closed a gap.
        if self._faults or all(row.needs.max_wait is None for row in self._rows):
            return
        # A large plant has many equal orders.
        lots = {
            (id(product.steps), units): product
            for product, quantity in orders
            for units in lot_quantities(quantity, product.lot_size)
        }
        refused = set()
        for (_, units), product in lots.items():
            options = product.options(units, self._clock)
            for step, own in zip(product.steps, options, strict=True):
                for position in step.after:
                    link = (product.name, product.steps[position].name, step.name)
                    if link in refused:
                        continue
                    if gap := unbridgeable_gap(options[position], own, self._hours):
                        refused.add(link)
                        self._refuse_wait(product, product.steps[position], step, gap)

    def _refuse_wait(self, product: Product, feeder: Step, successor: Step, gap: Gap) -> None:
        clock = self._clock
        message = (
            f"it is {self._length(gap.feeder.max_wait or 0)}, but the working hours never let step "
            f"{successor.name} start so soon after step {feeder.name}. At best, "
            f"{self._who(gap.feeder)} closes at {clock.describe(clock.time(gap.closes))} and "
            f"{self._who(gap.successor)} opens at {clock.describe(clock.time(gap.opens))}, which "
            f"is {self._length(gap.opens - gap.closes)} later. Raise it, or change the shifts."
        )
        machine = gap.feeder.machine
        routes = feeder.routes[machine].for_each_crew()
        route = next(route for route in routes if route.needs.crew == gap.feeder.crew)
        self._faults.add(self._place_of(product, feeder, (machine, route)), "max_wait", message)

    def _who(self, option: Option) -> str:
        """Return the name of an option's machine, with that of its crew."""
        machine = self._hours.machines[option.machine].name
        crew = self._hours.crews.get(option.crew or "")
        return f"{machine} with {crew.name}" if crew else machine

    def too_large(self, product: Product, units: float) -> list[tuple[Step, Misfit]]:
        """Return the steps for which so many units are too many. Other faults are recorded."""
        if not self._has_limits:
            return []
        # A large plant has many equal orders.
        key = (product.name, units, *(step.name for step in product.steps))
        if key not in self._too_large:
            self._too_large[key] = list(self._check_steps(product, units))
        return self._too_large[key]

    def _check_steps(self, product: Product, units: float) -> Iterator[tuple[Step, Misfit]]:
        feeders = {position for step in product.steps for position in step.after}
        for position, step in enumerate(product.steps):
            for way in step.ways():
                self._check_way(product, step, way, units, feeds=position in feeders)
            misfit = self._misfit_of_all(product, step, units)
            if misfit and misfit.is_too_large:
                yield step, misfit
            elif misfit:
                message = f"step {step.name} can never run: {misfit.reason}. {misfit.advice}"
                self._faults.add(misfit.place, misfit.column, message)

    def _check_way(
        self, product: Product, step: Step, way: _Way, units: float, feeds: bool
    ) -> None:
        """Refuse a route that contradicts itself, even if the step has others."""
        machine, route = way
        if route.batch_capacity is not None and not route.time and not route.time_per_unit:
            name = self._hours.machines[machine].name
            message = f"{name} is a batch machine, and a batch must take some time."
            self._faults.add(self._place_of(product, step, way), "time", message)
        if feeds and route.needs.max_wait is not None and route.lag > 0:
            option = option_of(machine, route, units, feeds, self._clock)
            least_wait = option.lag - (option.time - option.handover)
            if option.max_wait is not None and least_wait > option.max_wait:
                is_rounded = route.lag <= route.needs.max_wait
                advice = "set a finer resolution" if is_rounded else "shorten the lag"
                message = (
                    f"it is {self._length(option.max_wait)}, but the lag makes the next step wait "
                    f"for {self._length(least_wait)}. Raise it, or {advice}."
                )
                self._faults.add(self._place_of(product, step, way), "max_wait", message)

    def _misfit_of_all(self, product: Product, step: Step, units: float) -> Misfit | None:
        """Return None if the step can run in some way, and else the reason easiest to mend."""
        misfits = []
        for way in step.ways():
            machine, route = way
            option = option_of(machine, route, units, False, self._clock)
            broken = next(self._broken_limits(option, route, units), None)
            if broken is None:
                return None
            column, reason, advice = broken
            smallest = option_of(machine, route, 0, False, self._clock)
            is_too_large = column != "crew" and not any(self._broken_limits(smallest, route, 0))
            place = self._place_of(product, step, way)
            misfits.append(Misfit(place, column, reason, advice, is_too_large))
        return max(misfits, key=lambda misfit: misfit.is_too_large, default=None)

    def _broken_limits(
        self, option: Option, route: Route, units: float
    ) -> Iterator[tuple[str, str, str]]:
        """Yield the column, the reason and the advice for each limit that an option breaks."""
        machine = self._hours.machines[option.machine].name
        crew = self._hours.crews.get(option.crew or "")
        if crew and self._hours.never_meet(option.machine, option.crew):
            reason = f"the hours of {crew.name} never meet those of {machine}"
            yield "crew", reason, "Check their calendars."
        if route.overfills(units):
            reason = f"the load is {option.load:g}, and {machine} holds {route.batch_capacity:g}"
            advice = "Check the batch_capacity, or give a load_per_unit and the order a lot_size."
            yield "load_per_unit" if route.needs.load_per_unit else "load", reason, advice
        if option.max_time is not None and option.time > option.max_time:
            reason = (
                f"it takes {self._length(option.time)} on {machine}, and may stay only "
                f"{self._length(option.max_time)}"
            )
            yield "max_time", reason, "Raise the max_time."
        if not option.pauses:
            longest = self._hours.longest_period(option.machine, option.crew)
            if option.time > longest:
                who = self._who(option)
                reason = (
                    f"it takes {self._length(option.time)} and may not pause, but {who} is open "
                    f"for at most {self._length(longest)} at a time"
                )
                yield "pauses", reason, "Let it pause, or lengthen the shifts."

    def _length(self, ticks: int) -> str:
        return f"{self._clock.time(ticks):.10g} {UNIT_SYMBOLS[self._clock.unit]}"

    def _place_of(self, product: Product, step: Step, way: _Way) -> Place:
        """Return the row that a route comes from."""
        if not self._rows_of_step:
            for row in self._all_rows:
                self._rows_of_step.setdefault((fold(row.product), fold(row.step)), []).append(row)
        machine, route = way
        rows = self._rows_of_step[fold(product.name), fold(step.name)]
        same_crew = (row for row in rows if fold(row.needs.crew or "") == (route.needs.crew or ""))
        _, place = min(self._ranked_places(same_crew, machine), key=lambda ranked: ranked[0])
        return place

    def _ranked_places(self, rows: Iterable[StepRow], machine: int) -> Iterator[tuple[int, Place]]:
        for row in rows:
            for group in self._names.groups(row.machine, row.place):
                if machine in group:
                    yield group.rank, row.place
