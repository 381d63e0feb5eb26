"""Pinned operations: from the rows of `fixed` to operations with one machine and a fixed start."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from optimizer.building.orders import StepFinder
from optimizer.building.rows import FixedRow, distinct
from optimizer.building.work_hours import WorkHours
from optimizer.errors import Faults, Place
from optimizer.model.clock import Clock
from optimizer.model.entities import Machine, Operation, Option, Order
from optimizer.model.names import Directory
from optimizer.model.working_time import WorkingTime

_RELEASE = "its release or a hold"


def apply_pins(
    rows: Sequence[FixedRow],
    orders: list[Order],
    finder: StepFinder,
    hours: WorkHours,
    counted: Mapping[str, Sequence[int]],
    clock: Clock,
    faults: Faults,
) -> None:
    """Narrow each fixed operation in `orders` to its machine and start.

    `counted` holds the machines' numbers for each name that stands for several equal ones.
    """
    if not rows:
        return
    machines = hours.machines
    single = ((machine.name, [number]) for number, machine in enumerate(machines))
    machine_numbers = Directory("machine", [*counted.items(), *single], faults)
    timed: dict[tuple[int, int], Place] = {}
    for row in distinct(rows, lambda row: f"order {row.order} step {row.step}", faults):
        found = finder.find(row.order, row.step, row.place)
        named = machine_numbers.find(row.machine, row.place, "machine")
        if found is None or named is None:
            continue
        index, positions = found
        operations = list(orders[index].operations)
        start = None if row.start is None else clock.ticks_up(row.start)
        for position in positions:
            # All lots run on the machine, and the step's start is that of its first lot.
            own_start = start if position == positions[0] else None
            pinned = _pinned(operations[position], own_start, named, row, machines, faults)
            if pinned is None:
                break
            operations[position] = pinned
            if own_start is not None:
                timed[index, position] = row.place
        orders[index] = replace(orders[index], operations=tuple(operations))
    if not faults:
        _PinCheck(orders, hours, timed, clock, faults).run()


def _pinned(
    operation: Operation,
    start: int | None,
    named: Sequence[int],
    row: FixedRow,
    machines: Sequence[Machine],
    faults: Faults,
) -> Operation | None:
    """Return the operation with only its options on the `named` machines, or None after a fault."""
    options = tuple(option for option in operation.options if option.machine in named)
    if not options:
        eligible = dict.fromkeys(machines[option.machine].name for option in operation.options)
        if eligible:  # With none at all, its order has been reported.
            message = f"{operation.label} cannot run on {row.machine}. Use one of: "
            faults.add(row.place, "machine", f"{message}{', '.join(eligible)}.")
        return None
    if start is not None and len({option.machine for option in options}) > 1:
        example = machines[options[0].machine].name
        message = f"a fixed start needs one machine. Name one, such as '{example}'."
        faults.add(row.place, "machine", message)
        return None
    return operation._replace(options=options, fixed_start=start, unpinned=operation.options)


class _Span(NamedTuple):
    """The ticks for which a pinned operation holds its machine."""

    machine: int
    start: int
    end: int
    place: Place
    label: str


class _PinCheck:
    """Finds fixed starts that no plan can keep, whatever the other operations do.

    `places` holds the row of each fixed start, by the order's number and the step's position.
    """

    def __init__(
        self,
        orders: Sequence[Order],
        hours: WorkHours,
        places: dict[tuple[int, int], Place],
        clock: Clock,
        faults: Faults,
    ) -> None:
        self._orders = orders
        self._machines = hours.machines
        self._places = places
        self._clock = clock
        self._faults = faults
        self._hours = hours

    def run(self) -> None:
        spans = [self._span(order, position) for order, position in self._places]
        for (order, position), place in self._places.items():
            self._check_open(self._orders[order].operations[position], place)
        for earlier, later in pairwise(sorted(spans)):
            self._check_apart(earlier, later)
        for order in {order for order, _ in self._places}:
            self._check_chain(order)

    def _at(self, ticks: int) -> str:
        return self._clock.describe(self._clock.time(ticks))

    def _span(self, order: int, position: int) -> _Span:
        operation = self._orders[order].operations[position]
        start = operation.fixed_start or 0
        # Its options differ only in their crew.
        machine = operation.options[0].machine
        end = min(self._hours_of(option).finish(start, option.time) for option in operation.options)
        return _Span(machine, start, end, self._places[order, position], operation.label)

    def _hours_of(self, option: Option) -> WorkingTime:
        return self._hours.of(option.machine, option.crew)

    def _check_open(self, operation: Operation, place: Place) -> None:
        start = operation.fixed_start or 0
        obstacles = [self._obstacle(option, start) for option in operation.options]
        if all(obstacles):
            self._faults.add(place, "start", f"{obstacles[0]} Move the start.")

    def _obstacle(self, option: Option, start: int) -> str | None:
        """Return why an option cannot start at a tick, if it cannot."""
        machine = self._machines[option.machine]
        own_hours = self._hours.of(option.machine, None)
        if own_hours.next_open(max(start, machine.available_from)) != start:
            return f"{machine.name} is not working at {self._at(start)}."
        opens, closes = self._hours_of(option).window(start)
        if option.crew and opens > start:
            return f"{self._hours.crews[option.crew].name} is not there at {self._at(start)}."
        if not option.pauses and start + option.time > closes:
            return f"the step may not pause, but would have to at {self._at(closes)}."
        return None

    def _check_apart(self, earlier: _Span, later: _Span) -> None:
        machine = self._machines[earlier.machine]
        in_one_batch = machine.batch_capacity is not None and earlier.start == later.start
        if machine.unlimited or in_one_batch:
            return
        if earlier.machine == later.machine and later.start < earlier.end:
            name = machine.name
            message = (
                f"this clashes with row {earlier.place.row}, where {earlier.label} holds "
                f"{name} until {self._at(earlier.end)}. Move one of them."
            )
            self._faults.add(later.place, "start", message)

    def _check_chain(self, order: int) -> None:
        """Run the order with every machine to itself, and see that each fixed start is reached."""
        ready_and_cause: list[tuple[int, str]] = []
        for position, operation in enumerate(self._orders[order].operations):
            feeders = (ready_and_cause[feeder] for feeder in operation.after)
            start, cause = max([(operation.release, _RELEASE), *feeders])
            if operation.fixed_start is not None:
                place = self._places[order, position]
                if operation.fixed_start < start:
                    message = (
                        f"{operation.label} cannot start before {self._at(start)}, "
                        f"because of {cause}. Move the start."
                    )
                    self._faults.add(place, "start", message)
                start = operation.fixed_start
                cause = f"the start fixed in row {place.row}"
            elif cause == _RELEASE:
                cause = "the steps before it"
            ready = min(
                self._hours_of(option).ready_after(option, start) for option in operation.options
            )
            ready_and_cause.append((ready, cause))
