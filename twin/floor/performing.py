"""How a machine works through an activity: in stretches, with a pause between any two."""

from optimizer.errors import InfeasibleError
from optimizer.model.working_time import NEVER
from twin.floor import events
from twin.floor.activities import Activity
from twin.floor.agenda import Attempt, Process
from twin.floor.context import Context, LogEntry
from twin.floor.crews import Call
from twin.floor.flow import OrderFlow
from twin.floor.machines import LiveMachine
from twin.model.simulation_model import MOST_PAUSES


class Performer:
    """Performs one machine's setups and processing alike, on the terms in each `Activity`.

    A stretch begins when the machine is open and up, and has its crew. It ends at the first of the
    limits in `_end_of_stretch`, or at an outage, and then lets the crew go.
    """

    def __init__(self, context: Context, machine: LiveMachine, flow: OrderFlow) -> None:
        self._context = context
        self._machine = machine
        self._outages = machine.outages
        self._flow = flow

    def perform(self, activity: Activity) -> Attempt:
        """Work until the activity is done. Return False if it is given up.

        That is at its deadline, or if its order is cancelled before the crew has first come.

        Raises:
            InfeasibleError: If it is interrupted so often that it will never be done.
        """
        context = self._context
        machine = self._machine
        machine.activity = activity
        activity.outages_seen = self._outages.count
        pauses = 0
        while context.now < activity.deadline:
            pauses += 1
            if pauses > MOST_PAUSES:
                raise self._never_ends(activity)
            if _is_called_off(activity):
                machine.activity = None
                return False
            if not machine.is_working():
                yield from machine.sleep(min(machine.next_chance(), activity.deadline))
                continue
            if activity.outages_seen != self._outages.count:
                self._recover(activity)
            call = activity.crew_call
            if call and not (yield from self._await_crew(call, activity)):
                continue

            began = context.now
            activity.resumed = began
            is_first = activity.began is None
            if is_first:
                activity.began = began
            if call or activity.runs_on:
                yield from self._work_through_handover(activity)
            else:
                end = self._end_of_stretch(activity, min(activity.handover, activity.length))
                yield from machine.stay_busy(end, activity.outages_seen)
            self._close_stretch(activity, began, is_first)

            is_done = activity.done == activity.length
            # The end of processing is news that others act on. Anything else leads to a choice.
            is_news = is_done and activity.event == events.PROCESSING
            if not is_news and context.env.peek() == context.now:
                yield context.turn_to_choose()
            if is_done:
                break
        machine.activity = None
        return activity.done == activity.length

    def _recover(self, activity: Activity) -> None:
        """Take account of the outages since the last stretch."""
        activity.outages_seen = self._outages.count
        if activity.restarts:
            activity.done = 0

    def _await_crew(self, call: Call, activity: Activity) -> Attempt:
        """Wait for the crew for as long as the machine could use it."""
        if call.answered:
            return True
        context = self._context
        machine = self._machine
        began = context.now
        closes = machine.closes

        def could_work() -> bool:
            return machine.is_working() and context.now < closes and not _is_called_off(activity)

        context.desk.ask(call)
        while not call.answered and could_work():
            yield from machine.sleep(closes)
        if context.now > began:
            context.log.append(activity.wait(events.AWAITS_CREW, began, context.now))
        if call.answered and could_work():
            return True
        context.desk.release(call)
        return False

    def _work_through_handover(self, activity: Activity) -> Process:
        """Work a stretch that a handover does not break, so that it keeps its crew and its run."""
        machine = self._machine
        end = self._end_of_stretch(activity, activity.length)
        handover = self._context.now + activity.handover - activity.done
        if handover < end:
            yield from machine.stay_busy(handover, activity.outages_seen)
            if self._context.now == handover:
                activity.handover = NEVER
                self._flow.hand_over(activity.operation)
        yield from machine.stay_busy(end, activity.outages_seen)

    def _end_of_stretch(self, activity: Activity, goal: int) -> int:
        """Return when a stretch that begins now ends, unless an outage comes first.

        It ends at the latest when the activity's work so far amounts to `goal`.
        """
        now = self._context.now
        end = min(now + goal - activity.done, now + self._outages.busy_time_left)
        if activity.runs_on:
            return end
        call = activity.crew_call
        if call and call.crew:
            end = min(end, call.crew.end_of_shift(now))
        closes = self._machine.closes
        return end if end < closes else closes

    def _close_stretch(self, activity: Activity, began: int, is_first: bool) -> None:
        """Count the work since `began`, and set off what it has led to."""
        now = self._context.now
        outages = self._outages
        activity.done += now - began
        activity.resumed = None
        outages.busy_time_left -= now - began
        call = activity.crew_call
        # A stretch of no length is logged only where it alone shows a start.
        if now > began or not activity.length or (is_first and activity.event == events.PROCESSING):
            machine = self._machine.number
            crew = call.crew.name if call and call.crew else None
            self._context.log.append(
                LogEntry(
                    activity.event, machine, activity.operation, began, now, crew, activity.members
                )
            )
        if call:
            self._context.desk.release(call)
        if activity.done >= activity.handover:
            # Successors that have started are not called back, even if the work restarts.
            activity.handover = NEVER
            self._flow.hand_over(activity.operation)
        if activity.done < activity.length and not outages.busy_time_left:
            outages.fail()

    def _never_ends(self, activity: Activity) -> InfeasibleError:
        return InfeasibleError(
            f"{activity.operation.definition.label} never gets done on {self._machine.name}: it "
            f"was interrupted {MOST_PAUSES:,} times. Check the machine's failures against its "
            "times, and its shifts against its crew's."
        )


def _is_called_off(activity: Activity) -> bool:
    """Return whether it has not begun, and its order has been cancelled."""
    return activity.began is None and activity.operation.dropped
