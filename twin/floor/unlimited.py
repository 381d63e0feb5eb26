"""A machine with no limit, such as an outside supplier or a drying yard. Nothing queues there."""

from collections.abc import Sequence

from optimizer.model.working_time import NEVER
from twin.floor.agenda import Phase, PhasedTimeout, Process
from twin.floor.context import Context
from twin.floor.machines import LiveMachine
from twin.floor.orders import LiveOperation
from twin.floor.sharing import SharingStation
from twin.floor.station import Station


class UnlimitedMachine(LiveMachine):
    """It does no work itself. Each operation runs on a *lane*: a copy that shares its outages."""

    def __init__(self, context: Context, number: int) -> None:
        super().__init__(context, number)
        self._lanes: dict[LiveOperation, LiveMachine] = {}

    @property
    def workplaces(self) -> Sequence[LiveMachine]:
        return list(self._lanes.values())

    def workplace_of(self, operation: LiveOperation) -> LiveMachine:
        return self._lanes[operation]

    def open_lane(self, operation: LiveOperation) -> LiveMachine:
        """Give an operation a lane of its own, and return that."""
        lane = LiveMachine(self._context, self.number)
        lane.outages = self.outages
        lane.operation = operation
        lane.enqueue(operation)
        self._lanes[operation] = lane
        return lane

    def has_lane(self, operation: LiveOperation) -> bool:
        return operation in self._lanes

    def close_lane(self, operation: LiveOperation) -> None:
        del self._lanes[operation]

    def wake(self) -> None:
        super().wake()
        for lane in self._lanes.values():
            lane.wake()


class UnlimitedStation(Station):
    """Starts each operation in its queue as soon as it may, whatever its turn there."""

    _machine: UnlimitedMachine

    def _run(self) -> Process:
        machine = self._machine
        yield PhasedTimeout(self._context.env, machine.model.available_from, Phase.MACHINES_CHOOSE)
        while True:
            if machine.is_working():
                yield from machine.sleep(self._start_all_that_may())
            else:
                yield from machine.sleep(machine.next_chance() if machine.queue else NEVER)

    def _start_all_that_may(self) -> int:
        """Return when the next of those that are left may start, if that is known."""
        machine = self._machine
        next_start = NEVER
        for operation in list(machine.queue):
            # From a shared queue, another machine may have taken it.
            is_elsewhere = operation.assigned and operation.option.machine != machine.number
            if is_elsewhere or not operation.waiting:
                machine.dequeue(operation)
            elif operation.arrival is not None:
                operation.assign(operation.option_on(machine.number))
                start = self._earliest_start(operation)
                if start <= self._context.now:
                    machine.dequeue(operation)
                    lane = machine.open_lane(operation)
                    lane.drive(self._run_lane(lane, operation))
                else:
                    next_start = min(next_start, start)
        return next_start

    def _run_lane(self, lane: LiveMachine, operation: LiveOperation) -> Process:
        station = Station(self._context, lane, self._flow, self._controller, self._watchdog)
        yield from station._process(operation)
        self._machine.close_lane(operation)
        # Work that finds its buffer full stays where it is, and is in nobody's way.
        self._flow.request_places(operation, lane)


class SharingUnlimitedStation(UnlimitedStation):
    """Gives each operation its lane on arrival. It waits there for its crew and its tool.

    Until it starts it stays in the machine's queue too, where a replan can find it.
    """

    def _start_all_that_may(self) -> int:
        machine = self._machine
        for operation in list(machine.queue):
            is_elsewhere = operation.assigned and operation.option.machine != machine.number
            if is_elsewhere or not operation.waiting:
                machine.dequeue(operation)
            elif operation.arrival is not None and not machine.has_lane(operation):
                self._open_lane(operation)
        return NEVER

    def _open_lane(self, operation: LiveOperation) -> None:
        machine = self._machine
        self._controller.take_on_lane(machine, operation)
        if operation.assigned:
            lane = machine.open_lane(operation)
            lane.drive(self._run_lane(lane, operation))
        else:
            machine.dequeue(operation)

    def _run_lane(self, lane: LiveMachine, operation: LiveOperation) -> Process:
        station = SharingStation(self._context, lane, self._flow, self._controller, self._watchdog)
        yield from station.work_on(operation)
        self._machine.close_lane(operation)
        # After a replan, the operation may need a lane again.
        self._machine.wake()
