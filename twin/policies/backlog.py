"""Estimates for a floor with crews, batches and work that must fit into its hours.

Like those in `estimates`, they use planned times and means, and never a drawn time.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from optimizer.model.entities import Machine, Option
from optimizer.model.plan_runs import batch_option
from optimizer.model.resources import in_parts
from optimizer.model.setups import NO_SETUP, Setup
from optimizer.model.working_time import NEVER
from twin.floor import events
from twin.floor.floor import Floor
from twin.floor.machines import LiveMachine
from twin.floor.orders import Batch, LiveOperation
from twin.model.fitting import earliest_fit
from twin.model.simulation_model import SimulationModel
from twin.policies.estimates import expected_activity_rest


def fit_together(machine: Machine, options: Sequence[Option]) -> bool:
    """Return whether these options on a machine can be one batch."""
    if len(options) == 1:
        return True
    if machine.batch_capacity is None or len(set(map(machine.batch_kind, options))) > 1:
        return False
    whole = batch_option(options)
    if whole.max_time is not None and whole.time > whole.max_time:
        return False
    return sum(in_parts(option.load) for option in options) <= in_parts(machine.batch_capacity)


def after_work(model: SimulationModel, option: Option, start: int, ticks: int) -> int:
    """Return when so many ticks of an option's work should be done, from a start."""
    if start >= NEVER:
        return NEVER
    work = model.machines[option.machine].expected_work(ticks * model.tick)
    return model.hours_with(option.machine, option.crew).finish(start, work)


def expected_arrival(floor: Floor, operation: LiveOperation) -> int:
    """Return when an operation should arrive at the soonest, by the feeders that have started."""
    if operation.arrival is not None:
        return operation.arrival
    feeders = (feeder for feeder in operation.feeders if feeder.start is not None)
    release = operation.definition.release * floor.model.tick
    return max([release, *(_expected_ready(floor, feeder) for feeder in feeders)])


def _expected_ready(floor: Floor, operation: LiveOperation) -> int:
    """Return when the lag of an operation that has started was over, or should be."""
    if operation.ready is not None:
        return operation.ready
    model = floor.model
    option = operation.option
    handover = operation.handed_over
    if handover is None:
        workplace = floor.machines[option.machine].workplace_of(operation)
        rest = expected_activity_rest(workplace, floor.context.now)
        rest -= workplace.model.expected_work((option.time - option.handover) * model.tick)
        hours = model.hours_with(option.machine, option.crew)
        handover = _whole_ticks(model, hours.finish(workplace.outages.expected_up(), rest))
    return handover + option.lag * model.tick


def _whole_ticks(model: SimulationModel, time: int) -> int:
    """Round an estimate up to a tick, so that what waits for it is not put off grain by grain."""
    return min(NEVER, -(-time // model.tick) * model.tick)


class Backlog:
    """A machine's work in hand and whatever is added behind it, with their expected times.

    Args:
        floor: The floor.
        machine: The machine.
        since: From when the machine counts as free, if it is up and has nothing in hand.
    """

    def __init__(self, floor: Floor, machine: LiveMachine, since: int) -> None:
        self._floor = floor
        self._model = floor.model
        self._machine = machine
        self._free = max(since, machine.model.available_from)
        self._setup_attributes = machine.setup_attributes
        self._is_empty = True
        # The last batch, while others can still join it.
        self._last_options: tuple[Option, ...] = ()
        self._last_start = 0
        activity = machine.activity
        if activity or machine.outages.down:
            hours = self._model.hours_with(machine.number, activity.crew if activity else None)
            rest = expected_activity_rest(machine, floor.context.now)
            free = hours.finish(machine.outages.expected_up(), rest)
            self._free = max(self._free, _whole_ticks(self._model, free))
        if activity:
            self._setup_attributes = activity.option.setup_attributes

    def start_of(
        self, operation: LiveOperation, option: Option, arrival: int, not_before: int = 0
    ) -> int:
        """Return when an operation should start if it came next, or joined the last batch."""
        if self._can_join(operation, option, max(arrival, not_before)):
            return self._last_start
        model = self._model
        setup = self.setup_for(operation, option)
        # Under a rule, a machine turns only to what has arrived.
        may_anticipate = setup.anticipatory and operation.batch is not None
        ready = self._free if may_anticipate else max(self._free, arrival)
        if setup.time and ready < NEVER:
            work = round(setup.time * model.tick * self._machine.model.setup_mean)
            ready = model.hours_with(option.machine, setup.crew).finish(ready, work)
        hours = model.hours_with(option.machine, option.crew)
        return earliest_fit(hours, option, max(ready, arrival, not_before))

    def setup_for(self, operation: LiveOperation, option: Option) -> Setup:
        """Return the setup that would still have to begin if an operation came next."""
        machine = self._machine
        if self._is_empty:
            operation = machine.lead_of(operation.batch or Batch([operation]))
            begun = machine.activity or machine.finished_setup
            if begun and begun.event == events.SETUP and begun.operation is operation:
                return NO_SETUP
        return machine.model.setup_after(self._setup_attributes, operation.definition, option)

    def add(self, operation: LiveOperation, option: Option, not_before: int = 0) -> None:
        """Put an operation behind the rest. With an option for a whole batch, it stands for all."""
        if self._machine.unlimited:
            return
        arrival = expected_arrival(self._floor, operation)
        not_before = max(not_before, operation.not_before)
        if self._can_join(operation, option, max(arrival, not_before)):
            self._last_options += (option,)
            option = batch_option(self._last_options)
        else:
            self._last_start = self.start_of(operation, option, arrival, not_before)
            self._last_options = () if operation.batch else (option,)
        self._free = after_work(self._model, option, self._last_start, option.time)
        self._setup_attributes = option.setup_attributes
        self._is_empty = False

    def add_queue(self, operations: Iterable[LiveOperation]) -> None:
        """Add the waiting ones of these operations, which stand in the machine's queue."""
        last_batch = None
        for operation in operations:
            batch = operation.batch
            if not operation.waiting or (batch is not None and batch is last_batch):
                continue
            option = batch.option if batch else operation.option_on(self._machine.number)
            if batch is None or option.machine == self._machine.number:
                self.add(operation, option, operation.expected_start)
            last_batch = batch

    def _can_join(self, operation: LiveOperation, option: Option, ready: int) -> bool:
        if operation.batch or not self._last_options or ready > self._last_start:
            return False
        return fit_together(self._machine.model.machine, (*self._last_options, option))


def expected_ends(
    floor: Floor, operation: LiveOperation, options: Sequence[Option], arrival: int
) -> list[int]:
    """Return when an operation would end by each option, behind all that is queued."""
    crews = CrewLoads(floor, options, with_queues=True)
    backlogs: dict[int, Backlog] = {}
    ends = []
    for option in options:
        if option.machine not in backlogs:
            machine = floor.machines[option.machine]
            backlogs[option.machine] = Backlog(floor, machine, floor.context.now)
            backlogs[option.machine].add_queue(_in_likely_order(machine))
        start = backlogs[option.machine].start_of(operation, option, arrival, crews.free_at(option))
        ends.append(after_work(floor.model, option, start, option.time))
    return ends


def _in_likely_order(machine: LiveMachine) -> list[LiveOperation]:
    """Return a queue with the settled batches in front, and then what is alike together."""
    settled = [operation for operation in machine.queue if operation.batch]
    others = [operation for operation in machine.queue if not operation.batch]
    definition = machine.model.machine
    if definition.batch_capacity is None:
        return settled + others
    by_kind: dict[object, list[LiveOperation]] = defaultdict(list)
    for operation in others:
        by_kind[definition.batch_kind(operation.option_on(machine.number))].append(operation)
    return settled + [operation for alike in by_kind.values() for operation in alike]


class CrewLoads:
    """The work that crews have before them, for a choice among options.

    Args:
        floor: The floor.
        options: The options to choose among. Only their crews are looked at.
        with_queues: Whether all queued work counts, or only what the machines have turned to.
    """

    def __init__(self, floor: Floor, options: Sequence[Option], with_queues: bool) -> None:
        self._floor = floor
        # By crew and workplace: the most of the crew that it needs at once, and its work in all.
        self._sizes: dict[str, dict[LiveMachine, int]] = defaultdict(dict)
        self._work: dict[str, dict[LiveMachine, int]] = defaultdict(dict)
        if len(options) > 1 and any(option.crew for option in options):
            for machine in floor.machines:
                for workplace in machine.workplaces:
                    self._add_workplace(workplace, with_queues)

    def free_at(self, option: Option) -> int:
        """Return when an option's crew should be through with the work of other machines.

        That is 0 if it is large enough for all of them at once.
        """
        if option.crew is None:
            return 0
        own = self._floor.machines[option.machine]
        size = in_parts(self._floor.model.plant.crews[option.crew].size)
        needed = sum(need for place, need in self._sizes[option.crew].items() if place is not own)
        if needed + in_parts(option.crew_size) <= size:
            return 0
        work = sum(work for place, work in self._work[option.crew].items() if place is not own)
        context = self._floor.context
        return context.desk.crews[option.crew].hours.finish(context.now, work // size)

    def _add_workplace(self, workplace: LiveMachine, with_queue: bool) -> None:
        activity = workplace.activity
        if activity and activity.crew:
            rest = expected_activity_rest(workplace, self._floor.context.now)
            self._add(activity.crew, workplace, activity.crew_size, rest)
        for operation in workplace.queue if with_queue else (workplace.operation,):
            if operation and operation.waiting and operation.option.machine == workplace.number:
                option = operation.option
                work = workplace.model.expected_work(option.time * self._floor.model.tick)
                self._add(option.crew, workplace, in_parts(option.crew_size), work)

    def _add(self, crew: str | None, workplace: LiveMachine, size: int, work: int) -> None:
        if crew:
            self._sizes[crew][workplace] = max(size, self._sizes[crew].get(workplace, 0))
            self._work[crew][workplace] = size * work + self._work[crew].get(workplace, 0)
