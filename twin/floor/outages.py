"""When a machine is down: scripted breakdowns, random failures, and their repairs."""

from dataclasses import dataclass
from functools import partial
from typing import Protocol

from optimizer.model.working_time import NEVER
from twin.floor.agenda import Phase, PhasedTimeout, Process
from twin.floor.context import Context
from twin.floor.crews import Call, CrewPool
from twin.floor.events import DOWN
from twin.model.randomness import FAILURE, REPAIR, expected_rest


class OutageListener(Protocol):
    """Whoever acts on a machine's outages."""

    def before_failure(self) -> None:
        """A random failure is about to begin."""

    def went_down(self) -> None:
        """An outage has begun, perhaps while the machine was down already."""

    def came_up(self) -> None:
        """The last of the outages has ended."""


@dataclass
class _Repair:
    """The progress of a random failure's repair."""

    done: int = 0  # The work before `resumed`.
    resumed: int | None = None  # None while it waits for a crew.


class Outages:
    """One machine's outages. They may overlap, and the machine is down while any lasts.

    Attributes:
        down: Whether the machine is down now.
        count: How many outages have begun.
        busy_time_left: How much more work the machine does before it fails, or NEVER. Whoever
            works on it counts this down, and calls `fail` at 0.
    """

    _listener: OutageListener

    def __init__(self, context: Context, machine: int) -> None:
        self.down = False
        self.count = 0
        self.busy_time_left = NEVER
        self._context = context
        self._number = machine
        self._model = context.model.machines[machine]
        self._failures = self._model.behaviour.failures
        self._repair_crew = context.crew(self._failures.crew) if self._failures else None
        self._repairs_done = 0
        self._ongoing = 0
        self._down_since = 0
        self._scripted_until = 0
        self._repair: _Repair | None = None

    def begin(self, listener: OutageListener) -> None:
        """Schedule the first random failure, and all scripted breakdowns."""
        self._listener = listener
        self._await_failure()
        agenda = self._context.agenda
        for start, end in self._context.model.breakdowns.get(self._model.machine.name, ()):
            agenda.call(start, Phase.DISRUPTIONS, partial(self._break_down, end), moves_work=False)

    def fail(self) -> None:
        """Begin a random failure, and its repair."""
        self._listener.before_failure()
        self._repair = _Repair()
        self._go_down()
        self._context.env.process(self._mend(self._repair))

    def expected_up(self) -> int:
        """Return when the planner should expect the machine back. No drawn time goes into it."""
        return max(self._scripted_until, self._expected_end_of_repair())

    def close(self) -> None:
        """Record the outage that is still going on when the run ends."""
        if self.down:
            self._record()

    def _expected_end_of_repair(self) -> int:
        now = self._context.now
        model = self._context.model
        if self._repair is None or self._failures is None:
            return now
        done = self._repair.done
        if self._repair.resumed is not None:
            done += now - self._repair.resumed
        rest = model.grains(expected_rest(self._failures.repair, model.time(done)))
        if self._repair_crew is None:
            return now + rest
        return self._repair_crew.hours.finish(now, rest)

    def _await_failure(self) -> None:
        if self._failures is None:
            return
        context = self._context
        drawn = self._draw(self._model.time_between, FAILURE)
        # Time must pass between two failures, or a run could stay at one instant for ever.
        time_to_failure = max(1, drawn)
        if self._failures.on_busy_time:
            self.busy_time_left = time_to_failure
        else:
            time = context.now + time_to_failure
            context.agenda.call(time, Phase.DISRUPTIONS, self.fail, moves_work=False)

    def _draw(self, place: int, purpose: int) -> int:
        return self._context.draw_time(place, self._model.draw_key, purpose, self._repairs_done)

    def _break_down(self, end: int) -> None:
        self._scripted_until = max(self._scripted_until, end)
        self._go_down()
        self._context.agenda.call(end, Phase.WORK_ENDS, self._end_one, moves_work=False)

    def _mend(self, repair: _Repair) -> Process:
        length = self._draw(self._model.repair, REPAIR)
        if self._repair_crew is not None:
            yield from self._mend_in_shifts(repair, length, self._repair_crew)
        elif length:
            yield from self._mend_for(repair, length)
        self._repair = None
        self._repairs_done += 1
        self._await_failure()
        self._end_one()

    def _mend_in_shifts(self, repair: _Repair, length: int, crew: CrewPool) -> Process:
        """Call for a member anew in each shift, keeping the failure's place in the queue."""
        context = self._context
        failed_at = context.now
        while repair.done < length:
            answer = context.env.event()
            call = Call(crew, failed_at, self._number, answer.succeed)
            context.desk.ask(call)
            yield answer
            rest_of_shift = crew.end_of_shift(context.now) - context.now
            yield from self._mend_for(repair, min(length - repair.done, rest_of_shift))
            context.desk.release(call)

    def _mend_for(self, repair: _Repair, span: int) -> Process:
        context = self._context
        repair.resumed = context.now
        yield PhasedTimeout(context.env, context.now + span, Phase.WORK_ENDS)
        repair.done += span
        repair.resumed = None

    def _go_down(self) -> None:
        if not self._ongoing:
            self.down = True
            self._down_since = self._context.now
        self._ongoing += 1
        self.count += 1
        self._listener.went_down()

    def _end_one(self) -> None:
        self._ongoing -= 1
        if not self._ongoing:
            self.down = False
            self._record()
            self._listener.came_up()

    def _record(self) -> None:
        self._context.record(DOWN, self._number, None, self._down_since, self._context.now)
