"""A plant in the twin's terms, shared by both engines and by all replications.

The twin counts time in whole *grains* of at most a millionth of the plant's unit. That is as good
as continuous, yet sums are exact: work that ends with a shift never spills into the next by a
rounding error, and the two engines agree to the last digit.

Whole numbers have no infinity, so three large ones stand in for it. Each is at least twice the one
before, and the sum of any two still fits into 64 bits.

    randomness.LONGEST   The cap on a drawn length.
    TOO_LATE             The replay gives up on a run that gets this far. It lies well below
                         NEVER, so that a real time plus a drawn length is never taken for that.
    NEVER                A time that does not come: no deadline, no further failure, or the next
                         shift of a calendar that has run out.
"""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache, partial
from typing import Final, NamedTuple

from optimizer.model.entities import Machine, Operation, Option, Order
from optimizer.model.feature_detection import detect_features
from optimizer.model.features import MACHINES_ONLY, WHOLE_FLOOR, Features
from optimizer.model.joint_hours import joint_hours
from optimizer.model.setups import Setup, SetupAttributes, setup_between
from optimizer.model.working_time import NEVER, WorkingTime
from twin.model.randomness import name_key, tabulate
from twin.plant import Behaviour, Plant

TOO_LATE: Final = NEVER // 4

MOST_PAUSES: Final = 100_000
"""Work that is interrupted more often than this is taken never to end."""

_FLOOR_RULES = WHOLE_FLOOR - MACHINES_ONLY
_FEWEST_GRAINS_PER_UNIT = 1e6
_REMEMBERED_SETUPS = 1024
"""For each machine. Replications ask for the same ones again and again."""


def floor_rules(plant: Plant) -> Features:
    """Return the features for which a plant is planned as a whole floor: crews, tools and so on.

    The products that arrive at random count too, although no listed order may show their needs.
    """
    found = set(plant.features)
    for stream in plant.arrivals:
        name = stream.product.name
        operations = stream.product.operations(name, stream.quantity.mean, 0, 0, plant.clock)
        found |= detect_features(plant.machines, [Order(name, name, operations)])
    return _FLOOR_RULES & found


class MachineModel(NamedTuple):
    """A machine in the twin's terms. A *place* is one in the model's table of distributions."""

    machine: Machine  # The machine as the planner has it.
    behaviour: Behaviour
    hours: WorkingTime  # Its calendar, in grains.
    draw_key: int  # What the draws of its failures and repairs are keyed by.
    available_from: int  # The grain from which it is free.
    processing: int  # The place of the factor on processing times.
    setup: int  # The place of the factor on setup times.
    lag: int  # The place of the factor on lags.
    time_between: int  # The place of the time between failures.
    repair: int  # The place of the repair time.
    processing_mean: float  # The mean of the factor on processing times.
    setup_mean: float  # The mean of the factor on setup times.
    setup_between: Callable[[SetupAttributes, SetupAttributes], Setup]  # With a cache.

    def setup_after(
        self, previous: SetupAttributes | None, operation: Operation, option: Option
    ) -> Setup:
        """Return what `Machine.setup` does, in ticks, but faster."""
        if previous is None:
            return self.machine.setup(None, operation, option)
        return self.setup_between(previous, option.setup_attributes)

    def expected_work(self, planned: int) -> int:
        """Return the mean length of this much processing, rounded as the replay rounds it."""
        return int(planned * self.processing_mean + 0.5)


class SimulationModel:
    """What no replication changes.

    Attributes:
        plant: The plant, in its own ticks and units.
        tick: The grains in one tick of the plant's clock.
        per_unit: The grains in one time unit.
        begins: The grain at which a run begins.
        table: All the plant's distributions, for `randomness.draw`.
        places: The place of each distribution in the table.
        machines: A model of each machine, in the plant's order.
        floor_rules: What the function of that name returns.
    """

    def __init__(self, plant: Plant) -> None:
        resolution = plant.clock.resolution
        digits = math.ceil(math.log10(_FEWEST_GRAINS_PER_UNIT * resolution))
        self.plant = plant
        self.tick: int = 10 ** max(0, digits)
        self.per_unit = float(self.tick / resolution)
        self.begins = self.grains(plant.begins)
        self.table, self.places = tabulate(plant.distributions)
        self.machines = [self._machine_model(machine) for machine in plant.machines]
        self.floor_rules = floor_rules(plant)
        self._joint_hours: dict[tuple[int, str], WorkingTime] = {}

    def hours_with(self, machine: int, crew: str | None) -> WorkingTime:
        """Return when a machine is open and a crew is there too. With None, no crew is needed."""
        if crew is None:
            return self.machines[machine].hours
        if (machine, crew) not in self._joint_hours:
            self._joint_hours[machine, crew] = joint_hours(self.plant, machine, crew, self.tick)
        return self._joint_hours[machine, crew]

    def crew_name(self, option: Option) -> str:
        """Return the name of an option's crew as the plant spells it, or "" if it needs none."""
        return self.plant.crews[option.crew].name if option.crew else ""

    def grains(self, time: float) -> int:
        """Return a time in the plant's unit as grains."""
        return min(round(time * self.per_unit), NEVER)

    def from_ticks(self, ticks: float) -> int:
        """Return ticks, which need not be whole, as grains."""
        return round(ticks * self.tick)

    def time(self, grains: float) -> float:
        """Return grains as a time in the plant's unit."""
        return grains / self.per_unit

    @cached_property
    def operation_keys(self) -> list[int]:
        """What each operation's draws are keyed by."""
        return [name_key(*operation.key) for operation in self.plant.operations]

    @cached_property
    def breakdowns(self) -> dict[str, list[tuple[int, int]]]:
        """The start and end of each machine's scripted outages, cut to the run's beginning."""
        spans: dict[str, list[tuple[int, int]]] = {}
        for event in self.plant.events:
            start = max(self.begins, self.grains(event.time))
            end = self.grains(event.time + event.value)
            if event.event == "breakdown" and start <= end:
                spans.setdefault(event.target, []).append((start, end))
        return spans

    def _machine_model(self, machine: Machine) -> MachineModel:
        behaviour = self.plant.behaviour_of(machine.name)
        failures = behaviour.failures
        return MachineModel(
            machine=machine,
            behaviour=behaviour,
            hours=WorkingTime(machine.calendar, self.tick),
            draw_key=name_key(machine.name),
            available_from=max(self.begins, machine.available_from * self.tick),
            processing=self.places[behaviour.processing],
            setup=self.places[behaviour.setup],
            lag=self.places[behaviour.lag],
            time_between=self.places[failures.time_between if failures else None],
            repair=self.places[failures.repair if failures else None],
            processing_mean=behaviour.processing.mean if behaviour.processing else 1.0,
            setup_mean=behaviour.setup.mean if behaviour.setup else 1.0,
            setup_between=lru_cache(_REMEMBERED_SETUPS)(partial(setup_between, machine.setups)),
        )
