"""What every part of the floor shares: the clock, the random draws, the crews and the log."""

from collections.abc import Sequence
from dataclasses import dataclass

import simpy

from twin.floor.agenda import Agenda, Phase, PhasedTimeout
from twin.floor.crews import CrewPool
from twin.floor.orders import LiveOperation
from twin.model import randomness
from twin.model.simulation_model import SimulationModel


@dataclass(slots=True)
class LogEntry:
    """An event in the floor's own terms. `twin.analysis.event_table` gives it names."""

    event: str  # One of the kinds in `twin.floor.events`.
    machine: int | None
    operation: LiveOperation | None
    start: int
    end: int
    crew: str | None = None  # The name of the crew that was at work.
    members: Sequence[LiveOperation] = ()  # All in the batch, with `operation`, or else none.


class Context:
    """The surroundings of one replication.

    Attributes:
        model: The plant in grains.
        replication: The replication's number, counted from 1.
        env: The SimPy environment.
        now: The same as `env.now`. The time is read more often than anything else, and a plain
            attribute is faster than that property.
        agenda: For calls that are due later.
        log: What has happened so far.
        setup_costs: The time and the cost of each setup so far that had a cost.
    """

    def __init__(self, model: SimulationModel, seed: int, replication: int) -> None:
        self.model = model
        self.replication = replication
        self.env = simpy.Environment(model.begins)
        self.now = model.begins
        self.agenda = Agenda(self.env)
        self.log: list[LogEntry] = []
        self.setup_costs: list[tuple[int, float]] = []
        self._stream = randomness.stream_of(seed, replication)
        self._crews = {
            name: CrewPool(crew, model.tick, self.env, self.agenda)
            for name, crew in model.plant.crews.items()
        }

    def crew(self, name: str | None) -> CrewPool | None:
        """Return the crew that a setup or a repair names, or None if it needs nobody."""
        return self._crews.get(name) if name else None

    def turn_to_choose(self) -> simpy.Event:
        """Return an event that comes after all the news of this instant."""
        return PhasedTimeout(self.env, self.now, Phase.MACHINES_CHOOSE)

    def draw_length(self, place: int, key: int, purpose: int, planned: int) -> int:
        """Return a planned length times a draw of the factor at this place in the table."""
        if place == randomness.PLANNED:
            return planned
        table = self.model.table
        return randomness.draw(table, place, self._stream, key, purpose, 0, float(planned))

    def draw_time(self, place: int, key: int, purpose: int, count: int) -> int:
        """Return the `count`th draw, in grains, of a distribution that is in the plant's unit."""
        model = self.model
        return randomness.draw(
            model.table, place, self._stream, key, purpose, count, model.per_unit
        )

    def record(
        self, event: str, machine: int | None, operation: LiveOperation | None, start: int, end: int
    ) -> None:
        """Add an entry to the log."""
        self.log.append(LogEntry(event, machine, operation, start, end))
