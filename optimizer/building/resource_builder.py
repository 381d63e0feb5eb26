"""The part of the builder that takes what machines share: crews, tools and buffers."""

from collections.abc import Iterable

from optimizer.building.calendar_builder import CalendarBuilder
from optimizer.building.calendars import Calendars
from optimizer.building.rows import SizeRow, distinct
from optimizer.model.clock import Clock
from optimizer.model.names import Directory, fold
from optimizer.model.resources import Crew, Tool


class ResourceBuilder(CalendarBuilder):
    """Gathers the rows of `crews`, `tools` and `buffers`."""

    def __init__(self, clock: Clock) -> None:
        super().__init__(clock)
        self._crews: list[SizeRow] = []
        self._tools: list[SizeRow] = []
        self._buffers: list[SizeRow] = []

    def add_crew(self, crew: str, size: int, *, calendar: str | None = None) -> None:
        """Add a row of `crews`: people for the steps, setups and repairs that name them.

        Args:
            crew: The crew's name.
            size: How many members it has, at least 1. A setup or a repair takes one.
            calendar: The name of its shifts, from `add_shift`. Without one, it is always there.

        `build` reports an unknown calendar, and a size that is not a whole number.
        """
        place = self._place("crews")
        members = self._count(size, place, "size", least=1)
        self._crews.append(SizeRow(place, str(crew), members, calendar))

    def add_tool(self, tool: str, count: int) -> None:
        """Add a row of `tools`: a mould, die or fixture for the steps that name it.

        Args:
            tool: The tool's name.
            count: How many of it there are, at least 1.

        `build` reports a count that is not a whole number.
        """
        place = self._place("tools")
        copies = self._count(count, place, "count", least=1)
        self._tools.append(SizeRow(place, str(tool).strip(), copies))

    def add_buffer(self, stage: str, capacity: int) -> None:
        """Add a row of `buffers`: a limit on the work that can wait in front of a stage.

        Work that finds no place blocks the machine that it comes from. A stage without a row has
        no limit.

        Args:
            stage: The stage's name.
            capacity: How many operations can wait there, 0 or more, whatever their quantities.

        `build` reports an unknown stage, and a capacity that is not a whole number.
        """
        place = self._place("buffers")
        places = self._count(capacity, place, "capacity", least=0)
        self._buffers.append(SizeRow(place, str(stage), places))

    def _resolve_crews(self, calendars: Calendars) -> dict[str, Crew]:
        crews = {}
        for row in distinct(self._crews, lambda row: row.name, self._faults):
            calendar = calendars.of_crew(row.name, row.calendar, row.place)
            crews[fold(row.name)] = Crew(row.name, row.size, calendar)
        return crews

    def _resolve_tools(self) -> tuple[Tool, ...]:
        listed = distinct(self._tools, lambda row: row.name, self._faults)
        return tuple(Tool(row.name, row.size) for row in listed)

    def _resolve_buffers(self, stages: Iterable[str]) -> dict[str, int]:
        known = Directory("stage", ((stage, stage) for stage in stages), self._faults)
        buffers = {}
        for row in distinct(self._buffers, lambda row: row.name, self._faults):
            stage = known.find(row.name, row.place, "stage")
            if stage is not None:
                buffers[stage] = row.size
        return buffers
