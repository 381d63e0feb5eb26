"""What one machine asks of the desk before it begins a setup or a processing, and then holds."""

from itertools import pairwise

from optimizer.model.calendar import Window
from twin.floor.activities import Activity
from twin.floor.context import Context
from twin.floor.crews import Call, ToolPool
from twin.floor.machines import LiveMachine
from twin.floor.orders import Batch

_BEFORE_ALL = -1


class Claims:
    """A machine's open call, and the tool that it holds from a setup's start to the work's end.

    Attributes:
        tool_holder: The batch for which it holds a tool, or None.
    """

    _activity: Activity

    def __init__(self, context: Context, machine: LiveMachine) -> None:
        self.tool_holder: Batch | None = None
        self._context = context
        self._desk = context.desk
        self._machine = machine
        self._tool: ToolPool | None = None
        self._call: Call | None = None
        self._since: int | None = None

    def is_granted(self, batch: Batch, activity: Activity) -> bool:
        """Return whether an activity has its crew and its tool. If not, they are called for."""
        self._activity = activity
        if self._call:
            return self._call.answered
        if batch.was_running:
            self._take_over(batch)
        crew = self._context.crew(activity.crew)
        tool = None
        if activity.option.tool and self._tool is None:
            tool = self._desk.tools[activity.option.tool]
        if crew is None and tool is None:
            return True
        if self._since is None:
            self._since = self._context.now
        self._call = Call(
            crew=crew,
            since=self._since,
            machine=self._machine.number,
            notify=self._machine.wake,
            size=activity.crew_size,
            tool=tool,
            crew_turn=(batch, activity.event),
            tool_turn=batch,
            stretches=self._expected_stretches,
        )
        self._desk.ask(self._call)
        return False

    def withdraw(self) -> None:
        """Withdraw the open call, if there is one. The next call for this work keeps its age."""
        if call := self._end_wait():
            self._desk.release(call)

    def give_up(self) -> None:
        """Withdraw the open call for good, since the machine turns to other work."""
        self.withdraw()
        self._since = None

    def begin(self, batch: Batch, activity: Activity) -> None:
        """The activity that was granted begins."""
        self._activity = activity
        self._since = None
        call = self._end_wait()
        if call is None:
            return
        if call.tool:
            self._tool = call.tool
            self.tool_holder = batch
        self._desk.begin(call)
        if call.crew:
            activity.crew_call = call

    def finish(self, activity: Activity) -> None:
        """The activity has ended, or is given up."""
        if activity.crew_call:
            self._desk.finish(activity.crew_call)
            activity.crew_call = None

    def return_tool(self) -> None:
        """Give back the tool, if it holds one."""
        if self._tool:
            self._desk.return_tool(self._tool, self.tool_holder)
        self._tool = None
        self.tool_holder = None

    def pass_tool_to(self, batch: Batch) -> bool:
        """Keep the tool for another batch, if that has its turn. Return whether it was kept."""
        tool = self._tool
        self.return_tool()
        if tool is None or batch not in tool.turns or not tool.has_room(batch):
            return False
        tool.holders.add(batch)
        self._tool = tool
        self.tool_holder = batch
        return True

    def _take_over(self, batch: Batch) -> None:
        """Take what was kept for work that was running, whose call is older than any other."""
        self._since = _BEFORE_ALL
        if tool := self._desk.claim_kept(batch):
            self._tool = tool
            self.tool_holder = batch

    def _end_wait(self) -> Call | None:
        """Log what the open call has waited for, and return that call."""
        call = self._call
        self._call = None
        if call is None:
            return None
        changes = [*call.waits, (self._context.now, "")]
        for (start, event), (end, _) in pairwise(changes):
            if start < end:
                self._context.log.append(self._activity.wait(event, start, end))
        return call

    def _expected_stretches(self) -> list[Window]:
        """Return when the activity should use its crew from now on, whether it has begun or not."""
        activity = self._activity
        outages = self._machine.outages
        now = self._context.now
        rest = max(1, activity.expected_rest(self._machine.model, outages.down, now))
        if activity.runs_on and activity.resumed is not None:
            return [(now, now + rest)]
        hours = self._context.model.hours_with(self._machine.number, activity.crew)
        resumes = outages.expected_up()
        return hours.stretches(resumes, hours.finish(resumes, rest))
