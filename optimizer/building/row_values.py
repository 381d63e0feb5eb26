"""Checks the values of machines, steps and orders that have rules of their own."""

from optimizer.building.durations import parse_cost_rate, parse_rate
from optimizer.building.rows import Needs
from optimizer.building.values import (
    Duration,
    ValueReader,
    optional_name,
)
from optimizer.errors import Place
from optimizer.model.clock import UNIT_SECONDS
from optimizer.model.entities import lot_count
from optimizer.model.names import ANY

NO_MACHINE_ADVICE = (
    "For a wait that needs no machine, give the step before a lag. For a supplier or a yard, "
    "add a machine whose count is unlimited."
)
_MOST_EQUAL_MACHINES = 1000
_MOST_LOTS = 1000
_SMALLEST_CREW_SIZE = 0.001
_SLOWEST = 0.01
_FASTEST = 10
"""A speed above this is more likely a percentage without its sign."""


class RowValueReader(ValueReader):
    """After a fault these give a stand-in, so that other faults are found too."""

    def _copies(self, count: int | str, place: Place) -> int:
        if isinstance(count, str):
            self._faults.add(place, "count", f"write a whole number or unlimited, not '{count}'.")
            return 1
        return self._count(count, place, "count", least=1, most=_MOST_EQUAL_MACHINES) or 1

    def _speed(self, speed: float, place: Place) -> float:
        if isinstance(speed, int | float) and speed > _FASTEST:
            message = (
                f"that would be {speed:g} times as fast. "
                f"For a percentage, write {speed:g}% or {speed / 100:g}."
            )
            self._faults.add(place, "speed", message)
            return 1
        return self._number(speed, place, "speed", least=_SLOWEST, most=_FASTEST) or 1

    def _batch_capacity(
        self, capacity: float | None, unlimited: bool, place: Place
    ) -> float | None:
        if capacity is None:
            return None
        if unlimited:
            message = "an unlimited machine takes any amount at any time. Leave this blank."
            self._faults.add(place, "batch_capacity", message)
            return None
        return self._positive(capacity, place, "batch_capacity")

    def _cost_rate(self, rate: float | str, place: Place) -> float:
        try:
            if isinstance(rate, str):
                rate = parse_cost_rate(rate, self._clock.unit_seconds)
        except ValueError as error:
            self._faults.add(place, "cost_rate", str(error))
            return 0.0
        return self._number(rate, place, "cost_rate")

    def _needs(
        self,
        place: Place,
        crew: str | None,
        crew_size: float | None,
        tool: str | None,
        pauses: bool,
        max_wait: Duration | None,
        load: float | None,
        load_per_unit: float | None,
        max_time: Duration | None,
    ) -> Needs:
        def duration(value: Duration | None, column: str) -> float | None:
            return None if value is None else self._duration(value, place, column)

        def number(value: float | None, column: str) -> float | None:
            return None if value is None else self._number(value, place, column)

        return Needs(
            crew=optional_name(crew),
            crew_size=1.0 if crew_size is None else self._crew_size(crew_size, place),
            tool=optional_name(tool),
            pauses=self._flag(pauses, place, "pauses"),
            max_wait=duration(max_wait, "max_wait"),
            load=number(load, "load"),
            load_per_unit=number(load_per_unit, "load_per_unit"),
            max_time=duration(max_time, "max_time"),
        )

    def _crew_size(self, crew_size: float, place: Place) -> float:
        return self._number(crew_size, place, "crew_size", least=_SMALLEST_CREW_SIZE) or 1

    def _lot_size(self, lot_size: float | None, quantity: float, place: Place) -> float | None:
        if lot_size is None:
            return None
        size = self._positive(lot_size, place, "lot_size")
        if size != lot_size:
            return None  # It is the stand-in after a fault.
        lots = lot_count(quantity, size)
        if lots > _MOST_LOTS:
            message = (
                f"this makes {lots:,} lots of {quantity:g} units, and {_MOST_LOTS:,} is the most. "
                "Choose a larger lot, or use overlap to pass single pieces on."
            )
            self._faults.add(place, "lot_size", message)
            return None
        return size

    def _machine_of_step(self, machine: str | None, place: Place) -> str:
        if machine is None or not str(machine).strip():
            self._faults.add(place, "machine", f"name a machine, a stage or *. {NO_MACHINE_ADVICE}")
            return ANY
        return str(machine)

    def _per_cycle(self, per_cycle: float, has_cycle_time: bool, place: Place) -> float:
        if not has_cycle_time:
            message = "give a cycle's time under time_per_unit, or a rate. time counts only once."
            self._faults.add(place, "per_cycle", message)
        return self._positive(per_cycle, place, "per_cycle")

    def _time_at_rate(
        self, rate: float | str, time_per_unit: Duration | None, place: Place
    ) -> float:
        """Return the time that one unit takes."""
        if time_per_unit:
            self._faults.add(place, "rate", "give a rate or a time_per_unit, not both.")
        try:
            per_hour = parse_rate(rate) if isinstance(rate, str) else rate
        except ValueError as error:
            self._faults.add(place, "rate", str(error))
            return 1
        hour = UNIT_SECONDS["hours"] / self._clock.unit_seconds
        return hour / self._positive(per_hour, place, "rate")
