"""The CP-SAT rules of buffers: finished work blocks its machine until it has somewhere to go.

The events of one instant must be possible one after another, so two blocked machines cannot swap
their work. Time is therefore counted here in *moments*: a tick has a moment for every event that
could fall into it, and an event that needs another comes at a later moment.
"""

from optimizer.exact.cp_variables import CpFormulation, Variable

_EVENTS_PER_OPERATION = 3
"""It gets a place, its machine begins with it, and it is taken on."""


def add_buffers(formulation: CpFormulation) -> None:
    """A machine begins new work only once its last has left, and no buffer holds too much."""
    if not formulation.problem.buffers:
        return
    events = _Events(formulation)
    events.follow_machines()
    events.follow_batches()
    events.follow_feeders()
    for stage, capacity in formulation.problem.buffers.items():
        events.limit_places(stage, capacity)


class _Events:
    """The moments of a plan's events, and the constraints between them."""

    def __init__(self, formulation: CpFormulation) -> None:
        problem = formulation.problem
        self._formulation = formulation
        self._problem = problem
        self._model = formulation.model
        self._moments_per_tick = _EVENTS_PER_OPERATION * len(problem.operations) + 1
        self._never = (formulation.horizon + 1) * self._moments_per_tick
        # When its machine begins with each operation, and when it takes the operation on.
        self._begun = [self._moment_in(own.setup_start) for own in formulation.operations]
        self._taken_on = list(map(self._moment_taken_on, range(len(problem.operations))))
        # Moments no later than a machine's next work: after each operation, and at the outset.
        self._next_work = [formulation.new_number(self._never) for _ in problem.operations]
        self._first_work = [formulation.new_number(self._never) for _ in problem.machines]

    def _moment_in(self, tick: Variable) -> Variable:
        """Return a new moment within a tick. The very first is left for what is there already."""
        moment = self._formulation.new_number(self._never)
        within = moment - self._moments_per_tick * tick
        self._model.add_linear_constraint(within, 1, self._moments_per_tick - 1)
        return moment

    def _moment_taken_on(self, number: int) -> Variable:
        """An operation is taken on at its start, or with a setup that needs the order."""
        own = self._formulation.operations[number]
        changeovers = self._formulation.changeovers[number]
        machines = (way.option.machine for way in self._formulation.assignments_of[number])
        if not any(self._problem.machines[machine].setups for machine in machines):
            return self._begun[number]
        for changeover in changeovers:
            if changeover.setup.anticipatory:
                self._model.add_implication(changeover.follows, ~own.setup_needs_order)
        tick = self._formulation.new_number(self._formulation.horizon)
        self._model.add(tick == own.setup_start).only_enforce_if(own.setup_needs_order)
        self._model.add(tick == own.start).only_enforce_if(~own.setup_needs_order)
        moment = self._moment_in(tick)
        self._model.add(moment >= self._begun[number])
        return moment

    def follow_machines(self) -> None:
        """A machine's events keep the order of its work."""
        for number, changeovers in enumerate(self._formulation.changeovers):
            begun = self._begun[number]
            for earlier, later, _, follows in changeovers:
                if earlier is None:
                    next_work = self._first_work[later.option.machine]
                else:
                    next_work = self._next_work[earlier.number]
                    self._model.add(self._taken_on[earlier.number] < begun).only_enforce_if(follows)
                self._model.add(next_work <= begun).only_enforce_if(follows)

    def follow_batches(self) -> None:
        """The members of a batch share their events."""
        for leader, member, joins in self._formulation.memberships:
            for moments in (self._begun, self._taken_on, self._next_work):
                is_shared = moments[member.number] == moments[leader.number]
                self._model.add(is_shared).only_enforce_if(joins)

    def follow_feeders(self) -> None:
        """An operation is taken on after its feeders. Ticks say so too, unless work is instant."""
        if not self._formulation.needs_ranks:
            return
        for number, feeders in enumerate(self._problem.predecessors):
            for feeder in feeders:
                self._model.add(self._taken_on[feeder] < self._taken_on[number])

    def limit_places(self, stage: str, capacity: int) -> None:
        """No more operations hold a place in front of a stage than there are places."""
        stays = []
        stored = []
        for number, operation in enumerate(self._problem.operations):
            if operation.stored_in == stage:
                stored.append(self._taken_on[number])
            elif operation.stored_in is None and (operation.after or operation.lies_on):
                stays += self._stays_in_buffer(number, stage, has_places=capacity > 0)
        if stays:
            stays += self._stored_stays(stored, capacity)
            self._model.add_cumulative(stays, [1 for _ in stays], capacity)

    def _stored_stays(self, taken_on: list[Variable], capacity: int) -> list[Variable]:
        """Return the stays of what is in a buffer at the outset.

        If the floor has put more there than fits, no plan is at fault. The buffer is then full
        until enough has gone, so only the stays that end last count.
        """
        stays = [self._model.new_interval_var(0, moment, moment, "") for moment in taken_on]
        if len(stays) <= capacity:
            return stays
        overflow_ends = self._formulation.new_number(self._never)
        counts = [self._formulation.new_literal() for _ in taken_on]
        self._model.add(sum(counts) == capacity)
        stays = []
        for moment, is_counted in zip(taken_on, counts, strict=True):
            self._model.add(moment >= overflow_ends).only_enforce_if(is_counted)
            self._model.add(moment <= overflow_ends).only_enforce_if(~is_counted)
            stays.append(self._model.new_optional_interval_var(0, moment, moment, is_counted, ""))
        return stays

    def _stays_in_buffer(self, number: int, stage: str, has_places: bool) -> list[Variable]:
        """Make an operation leave its feeders' machines in time. Return its stay, if it has one."""
        literals = [
            assignment.chosen
            for assignment in self._formulation.assignments_of[number]
            if self._problem.machines[assignment.option.machine].stage == stage
        ]
        if not literals:
            return []
        needs_room = self._formulation.one_of(literals)
        taken_on = self._taken_on[number]
        if not has_places:
            self._clear_machines(number, taken_on, needs_room)
            return []
        takes_place = self._formulation.new_literal()
        leaves = self._formulation.new_number(self._never)
        length = self._model.new_int_var(1, self._never, "")
        self._model.add_implication(takes_place, needs_room)
        self._model.add(leaves == taken_on).only_enforce_if(~takes_place)
        self._clear_machines(number, leaves, needs_room)
        return [self._model.new_optional_interval_var(leaves, length, taken_on, takes_place, "")]

    def _clear_machines(self, number: int, leaves: Variable, needs_room: Variable) -> None:
        """Each machine that an operation lies on waits for it to leave, unless it runs it next."""
        operation = self._problem.operations[number]
        holders = [(self._first_work[machine], {machine: 1}) for machine in operation.lies_on]
        for position in operation.after:
            feeder = self._problem.operations_of[operation.order][position]
            holders.append((self._next_work[feeder], self._machines_of(feeder)))
        own_machines = self._machines_of(number)
        for next_work, machines in holders:
            conditions = [needs_room]
            if machines.keys() & own_machines.keys():
                is_next = self._formulation.new_literal()
                self._model.add(self._begun[number] <= next_work).only_enforce_if(is_next)
                for machine, is_there in machines.items():
                    self._model.add(is_next + is_there <= 1 + own_machines.get(machine, 0))
                conditions.append(~is_next)
            self._model.add(leaves < next_work).only_enforce_if(conditions)

    def _machines_of(self, number: int) -> dict[int, Variable]:
        """Return, for each machine that an operation may use, 1 if it does and else 0."""
        machines: dict[int, Variable] = {}
        for assignment in self._formulation.assignments_of[number]:
            machine = assignment.option.machine
            machines[machine] = machines.get(machine, 0) + assignment.chosen
        return machines
