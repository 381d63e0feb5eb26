"""A plant in the twin's terms, shared by both engines and by all replications.

The twin counts time in whole *grains* of at most a millionth of the plant's unit. That is as good
as continuous, yet sums are exact: work that ends with a shift never spills into the next by a
rounding error, and the two engines agree to the last digit.
"""

import math
from functools import cached_property
from typing import NamedTuple

from optimizer.model.entities import Machine
from optimizer.model.working_time import NEVER, WorkingTime
from twin.model.randomness import name_key, tabulate
from twin.plant import Behaviour, Plant


class MachineModel(NamedTuple):
    """`processing` to `repair` are places in the layout's table of distributions."""

    machine: Machine
    behaviour: Behaviour
    hours: WorkingTime
    key: int
    available_from: int
    processing: int
    setup: int
    lag: int
    time_between: int
    repair: int
    processing_mean: float
    setup_mean: float

    def expected_work(self, planned: int) -> int:
        """Return the mean length of this much processing, rounded as the replay rounds it."""
        return int(planned * self.processing_mean + 0.5)


class SimulationModel:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.tick = 10 ** max(0, math.ceil(math.log10(1e6 * plant.clock.resolution)))
        self.per_unit = float(self.tick / plant.clock.resolution)
        self.begins = self.grains(plant.begins)
        self.table, self.places = tabulate(plant.distributions)
        self.machines = [self._lay_out(machine) for machine in plant.machines]

    def grains(self, time: float) -> int:
        return min(round(time * self.per_unit), NEVER)

    def time(self, grains: float) -> float:
        return grains / self.per_unit

    @cached_property
    def operation_keys(self) -> list[int]:
        return [name_key(operation.order, operation.step) for operation in self.plant.operations]

    @cached_property
    def breakdowns(self) -> dict[str, list[tuple[int, int]]]:
        """The scripted outages of each machine. One that began before the run is cut to fit."""
        spans: dict[str, list[tuple[int, int]]] = {}
        for event in self.plant.events:
            start = max(self.begins, self.grains(event.time))
            end = self.grains(event.time + event.value)
            if event.event == "breakdown" and start <= end:
                spans.setdefault(event.target, []).append((start, end))
        return spans

    def _lay_out(self, machine: Machine) -> MachineModel:
        behaviour = self.plant.behaviours.get(machine.name, Behaviour())
        failures = behaviour.failures
        return MachineModel(
            machine,
            behaviour,
            WorkingTime(machine.calendar, self.tick),
            name_key(machine.name),
            max(self.begins, machine.available_from * self.tick),
            self.places[behaviour.processing],
            self.places[behaviour.setup],
            self.places[behaviour.lag],
            self.places[failures.time_between if failures else None],
            self.places[failures.repair if failures else None],
            behaviour.processing.mean if behaviour.processing else 1.0,
            behaviour.setup.mean if behaviour.setup else 1.0,
        )
