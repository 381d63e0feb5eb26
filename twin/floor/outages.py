"""When a machine is down: scripted breakdowns, random failures, and their repairs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from optimizer.model.working_time import NEVER
from twin.floor.agenda import Phase, PhasedTimeout, Process
from twin.floor.crews import Call
from twin.floor.events import DOWN
from twin.model.randomness import FAILURE, REPAIR, expected_rest

if TYPE_CHECKING:
    from twin.floor.station import Station


@dataclass
class _Repair:
    """`done` is the repair work before `resumed`, which is None while it waits for a crew."""

    done: int = 0
    resumed: int | None = None


class Outages:
    """A machine is down while any outage lasts. `strikes` counts the outages that have begun."""

    def __init__(self, station: Station) -> None:
        self._station = station
        self._floor = station.floor
        self._failures = station.layout.behaviour.failures
        self._count = 0
        self._active = 0
        self._since = 0
        self._scripted_until = 0
        self._repair: _Repair | None = None
        self.down = False
        self.strikes = 0
        self.busy_time_left = NEVER
        if self._failures and self._failures.on_busy_time:
            self.busy_time_left = self._time_to_failure()
        elif self._failures:
            self._await_calendar_failure()
        for start, end in self._floor.layout.breakdowns.get(station.layout.machine.name, ()):
            self._floor.agenda.call(
                start, Phase.DISRUPTIONS, partial(self._break_down, end), moves_work=False
            )

    def _break_down(self, end: int) -> None:
        self._scripted_until = max(self._scripted_until, end)
        self._begin()
        self._floor.agenda.call(end, Phase.WORK_ENDS, self._end, moves_work=False)

    def fail(self) -> None:
        """Begin a random failure."""
        # First, since the replan that this sets off would pass for a sign of life.
        self._floor.watch_for_standstill()
        self._repair = _Repair()
        self._begin()
        self._floor.env.process(self._mend(self._repair))

    def expected_up(self) -> int:
        """Return when the planner should expect the machine back. No drawn time goes into it."""
        floor, repair, until = self._floor, self._repair, self._scripted_until
        if repair is not None and self._failures is not None:
            done = repair.done + (0 if repair.resumed is None else floor.now - repair.resumed)
            rest = floor.layout.grains(
                expected_rest(self._failures.repair, floor.layout.time(done))
            )
            crew = floor.crews.get(self._failures.crew or "")
            until = max(until, crew.hours.finish(floor.now, rest) if crew else floor.now + rest)
        return max(until, floor.now)

    def close(self, end: int) -> None:
        """Record the outage that is still going on when the run ends."""
        if self.down:
            self._floor.record(DOWN, self._station.index, None, self._since, end)

    def _time_to_failure(self) -> int:
        layout = self._station.layout
        return max(1, self._floor.draw_time(layout.time_between, layout.key, FAILURE, self._count))

    def _await_calendar_failure(self) -> None:
        time = self._floor.now + self._time_to_failure()
        self._floor.agenda.call(time, Phase.DISRUPTIONS, self.fail, moves_work=False)

    def _mend(self, repair: _Repair) -> Process:
        floor, layout, failures = self._floor, self._station.layout, self._failures
        assert failures is not None
        length = floor.draw_time(layout.repair, layout.key, REPAIR, self._count)
        crew, since = floor.crews.get(failures.crew or ""), floor.now
        while repair.done < length:
            span = length - repair.done
            if crew:
                answer = floor.env.event()
                call = Call(since, self._station.index, answer.succeed)  # type: ignore[arg-type]
                crew.ask(call)
                yield answer
                span = min(span, crew.hours.window(floor.now)[1] - floor.now)
            repair.resumed = floor.now
            yield PhasedTimeout(floor.env, floor.now + span, Phase.WORK_ENDS)
            repair.done, repair.resumed = repair.done + span, None
            if crew:
                crew.release(call)
        self._repair = None
        self._count += 1
        if failures.on_busy_time:
            self.busy_time_left = self._time_to_failure()
        else:
            self._await_calendar_failure()
        self._end()

    def _begin(self) -> None:
        if not self._active:
            self._since, self.down = self._floor.now, True
        self._active += 1
        self.strikes += 1
        self._station.wake()
        self._floor.controller.disrupted()

    def _end(self) -> None:
        self._active -= 1
        if not self._active:
            self.down = False
            self._floor.record(DOWN, self._station.index, None, self._since, self._floor.now)
            self._station.wake()
            self._floor.controller.repaired(self._station)
