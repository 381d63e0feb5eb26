"""What every part of the floor shares: the clock, the random draws, the crews and the log."""

from collections.abc import Sequence
from dataclasses import dataclass

import simpy

from optimizer.model.resources import PARTS_OF_ONE, in_parts
from twin.floor.agenda import Agenda, Phase, PhasedTimeout
from twin.floor.crews import CrewPool
from twin.floor.desk import Desk
from twin.floor.events import PROCESSING, SETUP
from twin.floor.orders import Batch, LiveOperation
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
        desk: Where crews and tools are handed out.
        log: What has happened so far.
        setup_costs: The time and the cost of each setup so far that had a cost.
    """

    def __init__(self, model: SimulationModel, seed: int, replication: int) -> None:
        self.model = model
        self.replication = replication
        self.env = simpy.Environment(model.begins)
        self.now = model.begins
        self.agenda = Agenda(self.env)
        self.desk = Desk(model, self.env, self.agenda)
        self.log: list[LogEntry] = []
        self.setup_costs: list[tuple[int, float]] = []
        self._stream = randomness.stream_of(seed, replication)

    def crew(self, name: str | None) -> CrewPool | None:
        """Return the crew that some work names, or None if it needs nobody."""
        return self.desk.crews.get(name) if name else None

    def add_crew_turn(self, crew: str, batch: Batch, event: str) -> None:
        """Give a batch's setup or processing the last turn with a crew."""
        size = PARTS_OF_ONE if event == SETUP else in_parts(batch.option.crew_size)
        self.desk.crews[crew].turns.add((batch, event), size)

    def forgo_turns(self, batch: Batch) -> None:
        """Give up all the turns of a batch that will not run, and whatever was kept for it."""
        self.forgo_setup_turn(batch)
        option = batch.members[0].option
        if crew := self.crew(option.crew):
            crew.turns.close((batch, PROCESSING))
        if option.tool:
            self.desk.tools[option.tool].turns.close(batch)
        if kept_tool := self.desk.claim_kept(batch):
            self.desk.return_tool(kept_tool, batch)
        self.desk.review()

    def forgo_setup_turn(self, batch: Batch) -> None:
        """Give up the turn with a crew that a batch has for its planned setup."""
        if crew := self.crew(batch.planned_setup.crew):
            crew.turns.close((batch, SETUP))
            self.desk.review()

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
