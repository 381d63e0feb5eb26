"""`dispatch:RULE` on a floor with crews, tools, buffers, batches or limits on waits."""

from collections.abc import Sequence

from optimizer.model.entities import Option
from optimizer.model.features import Feature
from optimizer.model.plan_runs import batch_option
from optimizer.model.working_time import NEVER
from twin.floor.agenda import Phase
from twin.floor.floor import Floor
from twin.floor.machines import LiveMachine
from twin.floor.orders import Batch, LiveOperation
from twin.model.fitting import earliest_fit
from twin.policies.backlog import Backlog, CrewLoads, after_work, expected_ends, fit_together
from twin.policies.dispatching import Dispatcher
from twin.policies.holding import Outlook, Patience, WaitChain
from twin.policies.promises import Promises
from twin.policies.rules import Rule

_Load = dict[LiveOperation, Option]
"""The members of a batch that is being put together, each with its option."""


class SharingDispatcher(Dispatcher):
    """A free machine takes, in this order of preference:

    1. The work that lies on it for want of a buffer place, if it can run that.
    2. The work for which a maximum wait is running.
    3. The first by the rule that need not be held back for a maximum wait.

    A batch machine then fills up with what else waits and fits.
    """

    makes_batches = True

    def __init__(self, floor: Floor, rule: Rule, shared_queue: bool) -> None:
        super().__init__(floor, rule, shared_queue)
        self._model = floor.model
        self._has_waits = Feature.MAX_WAITS in floor.model.floor_rules
        self._promises = Promises(floor)
        self._outlook = Outlook(self._options_of, self._promises.openings)
        self._firm_outlook = Outlook(self._options_of, self._promises.firm_openings)
        self._patience = Patience(floor)
        self._options_left: dict[LiveOperation, list[Option]] = {}
        self._holding_back: dict[LiveMachine, int] = {}  # With when each is to look again.

    # News.

    def begin(self) -> None:
        for machine in self._floor.machines:
            for operation in machine.holds:
                self._settle_stage(operation)
        self._floor.flow.request_places_anew()

    def finished(self, operation: LiveOperation) -> None:
        for successor in operation.successors if self._floor.flow.buffers else ():
            if successor.order is operation.order and successor.needs_machine:
                self._settle_stage(successor)
        self._review_holds()

    def dropped(self, operation: LiveOperation) -> None:
        super().dropped(operation)
        self._promises.end(operation)

    def repaired(self, machine: LiveMachine) -> None:
        self._review_holds()

    def _review_holds(self) -> None:
        for machine in self._holding_back:
            machine.wake()
        self._holding_back.clear()

    # Where an operation waits.

    def _options_of(self, operation: LiveOperation) -> Sequence[Option]:
        """Return the ways in which an operation may still run."""
        if operation.batch:
            return [operation.batch.option_of(operation)]
        return self._options_left.get(operation, operation.definition.options)

    def _settle_stage(self, operation: LiveOperation) -> None:
        """Keep an operation to one stage, before it asks for a place in that stage's buffer."""
        machines = self._model.plant.machines
        options = self._options_of(operation)
        stages = {machines[option.machine].stage for option in options}
        if len(stages) == 1 or stages.isdisjoint(self._floor.flow.buffers) or operation.has_place:
            return
        if not any(operation in machine.queue for machine in self._floor.machines):
            operation.route(self._preferred(operation))
        stage = machines[operation.option.machine].stage
        self._options_left[operation] = [
            option for option in options if machines[option.machine].stage == stage
        ]

    def _preferred(self, operation: LiveOperation) -> Option:
        """Return the option that it was promised, or else the one by which it ends soonest."""
        options = self._options_of(operation)
        promise = self._promises.get(operation)
        if promise and promise.option in options:
            return promise.option
        if len(options) == 1:
            return options[0]
        ends = expected_ends(self._floor, operation, options, self.context.now)
        return options[ends.index(min(ends))]

    def _enqueue(self, operation: LiveOperation) -> None:
        machines = self._floor.machines
        options = [operation.option]
        if operation.needs_machine:
            options = list(self._options_of(operation)) if self._shared_queue else []
            options = [option for option in options if self._can_fit(option)]
            options = options or [self._preferred(operation)]
            operation.route(options[0])
        for number in dict.fromkeys(option.machine for option in options):
            if operation.needs_machine:
                machines[number].enqueue(operation)
            if machines[number].activity is None:
                machines[number].wake()
        for machine in machines if operation.lacks_place else ():
            if operation in machine.holds:
                machine.wake()

    def _can_fit(self, option: Option) -> bool:
        hours = self._model.hours_with(option.machine, option.crew)
        return earliest_fit(hours, option, self.context.now) < NEVER

    def _options_on(self, machine: LiveMachine, operation: LiveOperation) -> list[Option]:
        return [
            option for option in self._options_of(operation) if option.machine == machine.number
        ]

    # What a machine does next.

    def choose(self, machine: LiveMachine) -> LiveOperation | None:
        candidates = (*self._taken(machine), *self._own_work(machine), *self._in_order(machine))
        return next(iter(candidates), None)

    def goes_on_with(self, machine: LiveMachine, work: Sequence[LiveOperation]) -> bool:
        return bool(self._own_work(machine))

    def take(self, machine: LiveMachine) -> LiveOperation | None:
        if taken := self._taken(machine):
            return taken[0]
        queue = self._in_order(machine)
        load = self._own_work(machine) or self._first_free_to_go(machine, queue)
        if not load:
            return None
        for operation, option in load.items():
            if option.max_wait is not None:
                chain, _ = self._chain_from(operation, load)
                self._promises.make(chain)
        if machine.model.machine.batch_capacity is not None:
            self._fill_up(machine, load, queue)
        for operation in load:
            if operation not in queue:
                machine.enqueue(operation)
        return self._make_batch(load).members[0]

    def take_on_lane(self, machine: LiveMachine, operation: LiveOperation) -> None:
        if operation.batch is None and self._options_on(machine, operation):
            self._make_batch({operation: self._best_option(machine, operation)})

    def _make_batch(self, load: _Load) -> Batch:
        batch = Batch(list(load))
        for operation, option in load.items():
            operation.assign(option)
            operation.batch = batch
            self._promises.end(operation)
        return batch

    def _taken(self, machine: LiveMachine) -> list[LiveOperation]:
        """Return the waiting operations that the machine has put into a batch already."""
        return [
            operation
            for operation in machine.queue
            if operation.batch and operation.waiting and operation.option.machine == machine.number
        ]

    def _in_order(self, machine: LiveMachine) -> list[LiveOperation]:
        """Return what the machine may choose from, in order, and clear out what has gone."""
        queue = [
            operation
            for operation in machine.queue
            if operation.needs_machine and self._options_on(machine, operation)
        ]
        machine.replace_queue([*self._taken(machine), *queue])
        if len(queue) > 1:
            ranks = dict(zip(queue, map(self._rule, self._candidates(machine, queue)), strict=True))
            queue.sort(key=ranks.__getitem__)
        if self._has_waits:
            queue.sort(key=self._urgency)
        return queue

    def _urgency(self, operation: LiveOperation) -> int:
        """Return when an operation is to start for the sake of a maximum wait, or else NEVER."""
        if promise := self._promises.get(operation):
            return promise.start
        return min(operation.latest_starts(self._model.tick), default=NEVER)

    def _own_work(self, machine: LiveMachine) -> _Load:
        """Return all that lies on a machine without a place, if it can run that as one batch."""
        lying = [operation for operation in machine.holds if operation.lacks_place]
        now = self.context.now
        if not lying or not all(_is_free_by(operation, now) for operation in lying):
            return {}
        first, *others = lying
        for option in self._ranked_options(machine, first):
            load = {first: option}
            if self._can_fit(option) and all(
                self._add_to(load, machine, other) for other in others
            ):
                return load
        return {}

    def _ranked_options(self, machine: LiveMachine, operation: LiveOperation) -> list[Option]:
        """Return an operation's options on a machine, by how soon each crew would be through."""
        options = self._options_on(machine, operation)
        if len(options) <= 1:
            return options
        crews = CrewLoads(self._floor, options, with_queues=False)

        def end_by(option: Option) -> int:
            start = self._start_if_next(machine, operation, option, crews.free_at(option))
            return after_work(self._model, option, start, option.time)

        return sorted(options, key=end_by)

    def _best_option(self, machine: LiveMachine, operation: LiveOperation) -> Option:
        return self._ranked_options(machine, operation)[0]

    def _start_if_next(
        self, machine: LiveMachine, operation: LiveOperation, option: Option, not_before: int = 0
    ) -> int:
        now = self.context.now
        return Backlog(self._floor, machine, now).start_of(operation, option, now, not_before)

    # Batches.

    def _fill_up(self, machine: LiveMachine, load: _Load, queue: list[LiveOperation]) -> None:
        for operation in queue:
            if operation in load or not self._add_to(load, machine, operation):
                continue
            if load[operation].max_wait is not None:
                chain, is_too_early = self._chain_from(operation, load)
                if is_too_early:
                    del load[operation]
                else:
                    self._promises.make(chain)

    def _add_to(self, load: _Load, machine: LiveMachine, operation: LiveOperation) -> bool:
        """Add an operation to a load if it fits, and return whether it did."""
        for option in self._options_on(machine, operation):
            options = [*load.values(), option]
            if fit_together(machine.model.machine, options) and self._can_fit(
                batch_option(options)
            ):
                load[operation] = option
                return True
        return False

    # Maximum waits.

    def held_until(self, batch: Batch, start: int) -> int:
        held_until = start
        for member in batch.waiting:
            if member.option.max_wait is not None:
                option = batch.option_of(member)
                self._promises.make(WaitChain(self._floor, self._outlook, member, option, start))
                # If steps that have been chosen made way for each other, none might ever start.
                firm = WaitChain(self._floor, self._firm_outlook, member, option, start)
                held_until = max(held_until, firm.start)
        if held_until == start or batch.was_running:
            return start
        if not self._patience.allows_hold(batch.members[0]):
            return start
        self._holding_back[self._floor.machines[batch.option.machine]] = held_until
        return held_until

    def _first_free_to_go(self, machine: LiveMachine, queue: list[LiveOperation]) -> _Load:
        """Return the first that is not held back. If all are, see that the machine is woken."""
        look_again = NEVER
        for operation in queue:
            option = self._best_option(machine, operation)
            free_at = self._free_to_go_at(machine, operation, option) if self._has_waits else 0
            if free_at <= self.context.now:
                return {operation: option}
            look_again = min(look_again, free_at)
        if look_again < NEVER and self._holding_back.get(machine) != look_again:
            self._holding_back[machine] = look_again
            self.context.agenda.call(look_again, Phase.WORK_ENDS, machine.wake)
        return {}

    def _free_to_go_at(self, machine: LiveMachine, operation: LiveOperation, option: Option) -> int:
        """Return when the machine may turn to an operation, and begin its setup."""
        if self._urgency(operation) < NEVER:
            return 0
        start = self._start_if_next(machine, operation, option)
        if start >= NEVER:
            return 0
        end = after_work(self._model, option, start, option.time)
        kept_free_until = self._promises.kept_free_until(machine, end)
        if kept_free_until > self.context.now or option.max_wait is None:
            return kept_free_until
        held_until = WaitChain(self._floor, self._outlook, operation, option, start).start
        if held_until == start or not self._patience.allows_hold(operation):
            return 0
        setup = machine.setup_for(operation, option)
        hours = self._model.hours_with(machine.number, setup.crew if setup.time else None)
        work = round(setup.time * self._model.tick * machine.model.setup_mean)
        return hours.reach(max(0, hours.worked(held_until) - work))

    def _chain_from(self, operation: LiveOperation, load: _Load) -> tuple[WaitChain, bool]:
        """Return a member's chain of waits if the load went next, and whether that is too early."""
        whole = batch_option(list(load.values()))
        option = load[operation]
        if len(load) > 1:
            option = whole._replace(lag=option.lag, max_wait=option.max_wait)
        start = self._start_if_next(self._floor.machines[option.machine], operation, option)
        chain = WaitChain(self._floor, self._outlook, operation, option, start)
        return chain, chain.start > start


def _is_free_by(operation: LiveOperation, now: int) -> bool:
    """Return whether any machine could take an operation now."""
    has_arrived = operation.arrival is not None and operation.not_before <= now
    return has_arrived and operation.needs_machine
