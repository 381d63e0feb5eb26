"""`reactive`, `periodic` and `hybrid`: follow a plan, and ask the optimizer for new ones."""

from functools import partial

from optimizer.errors import InfeasibleError
from optimizer.model.problem import Problem
from optimizer.plan import Plan, PlanRow
from optimizer.replanning import Revision, revise
from optimizer.solving import Result, solve
from twin.floor import events
from twin.floor.agenda import Phase
from twin.floor.floor import Floor
from twin.floor.machines import LiveMachine
from twin.floor.orders import LiveOperation, LiveOrder
from twin.policies.estimates import expected_activity_rest, free_after
from twin.policies.following import Follower, PlannedOperation, planned_operations
from twin.policies.observation import observe, order_book, work_left
from twin.policies.policy import Effort, Policy, usual_iterations
from twin.policies.turn_order import TurnOrder, turn_order


class Replanner(Follower):
    """Between replans it is a follower, so a new order first joins the end of the queues."""

    def __init__(
        self,
        floor: Floor,
        plan: Plan,
        planned: list[PlannedOperation] | TurnOrder,
        policy: Policy,
        effort: Effort,
    ) -> None:
        super().__init__(floor, planned, policy.keeps_times)
        # Even if the first plan ignores crews and buffers, the later ones will not.
        self.makes_batches = bool(floor.model.floor_rules)
        self._plan = plan
        self._policy = policy
        self._effort = effort
        self._drift = floor.model.grains(policy.drift)
        self._wants_replan = False
        self._awaits_plan = False  # Whether a plan is made, and its delay is not over.
        self._expected_up: dict[LiveMachine, int] = {}  # What the latest plan reckons with.

    # When to replan.

    def begin(self) -> None:
        super().begin()
        self._await_period()

    def order_known(self, order: LiveOrder) -> None:
        if not all(operation.assigned for operation in order.operations):
            self.disrupted()
        super().order_known(order)

    def disrupted(self) -> None:
        if self._policy.reacts:
            self._ask_for_replan()

    def finished(self, operation: LiveOperation) -> None:
        super().finished(operation)
        if operation.planned_end and self.context.now - operation.planned_end > self._drift:
            self.disrupted()

    def repaired(self, machine: LiveMachine) -> None:
        super().repaired(machine)
        now = self.context.now
        if abs(self._expected_up.pop(machine, now) - now) > self._drift:
            self.disrupted()

    def decide(self) -> None:
        super().decide()
        if self._wants_replan and not self._awaits_plan:
            self._wants_replan = False
            if any(operation.waiting and not operation.was_running for operation in self._queued()):
                self._replan()

    def _ask_for_replan(self) -> None:
        self._wants_replan = True
        self.decide_soon()

    def _await_period(self) -> None:
        if self._policy.period is not None:
            time = self.context.now + self._floor.model.grains(self._policy.period)
            self.context.agenda.call(time, Phase.DISRUPTIONS, self._on_period, moves_work=False)

    def _on_period(self) -> None:
        self._floor.watchdog.check()
        self._ask_for_replan()
        self._await_period()

    # Making the plan.

    def _replan(self) -> None:
        now = self.context.now
        problem = order_book(self._floor)
        state = observe(self._floor)
        try:
            revision = revise(problem, self._plan, state, self._policy.rules, self._solve)
        except InfeasibleError:
            # No plan keeps every rule from here, such as a maximum wait. The old one stays.
            revision = None
        self.context.record(events.REPLAN, None, None, now, now)
        self.stability["replans"] += 1
        self._accept_delays()
        if revision is None:
            return
        changes = self._count_changes(revision)
        self._add_to_stability(changes, 1)
        if self._policy.delay:
            self._awaits_plan = True
            time = now + self._floor.model.grains(self._policy.delay)
            adopt = partial(self._adopt, revision.plan, changes, None)
            self.context.agenda.call(time, Phase.PLANNING, adopt)
        else:
            self._adopt(revision.plan, changes, problem)

    def _solve(self, problem: Problem, warm_start: Plan) -> Result:
        effort = self._effort
        if effort.time_limit is None and effort.iterations is None:
            effort = effort._replace(iterations=usual_iterations(len(problem.operations)))
        return solve(
            problem,
            time_limit=effort.time_limit,
            iterations=effort.iterations,
            threads=1,
            seed=effort.seed + self.stability["replans"],
            warm_start=warm_start,
        )

    def _count_changes(self, revision: Revision) -> dict[str, int]:
        """Return the measures of stability. An order that was in no plan yet cannot change."""
        planned = {row.order for row in self._plan}
        changes = [change for change in revision.changes if change.new.order in planned]
        return {
            "start_shifts": sum(abs(change.shift) > revision.tolerance for change in changes),
            "machine_changes": sum(change.changes_machine for change in changes),
            "changed_promises": len(planned.intersection(revision.delayed_orders)),
        }

    def _add_to_stability(self, changes: dict[str, int], sign: int) -> None:
        for measure, count in changes.items():
            self.stability[measure] += sign * count

    def _accept_delays(self) -> None:
        """The plan has taken account of the delays so far, so they are no reason for another."""
        machines = self._floor.machines
        self._expected_up = {
            machine: machine.outages.expected_up() for machine in machines if machine.outages.down
        }
        for workplace in (place for machine in machines for place in machine.workplaces):
            operation = workplace.operation
            if operation and operation.start is not None and operation.end is None:
                end = self._expected_end(workplace, operation)
                for member in operation.batch.members if operation.batch else (operation,):
                    member.postpone_planned_end(end)

    def _expected_end(self, workplace: LiveMachine, operation: LiveOperation) -> int:
        rest = expected_activity_rest(workplace, self.context.now)
        hours = self._floor.model.hours_with(workplace.number, operation.option.crew)
        return hours.finish(free_after(workplace, 0), rest)

    # Taking it up.

    def _adopt(self, revised: Plan, changes: dict[str, int], problem: Problem | None) -> None:
        """Rebuild the queues. `problem` is the order book, where it is at hand and up to date."""
        problem = problem or order_book(self._floor)
        queued = self._queued()
        try:
            if self.makes_batches:
                self._adopt_turns(problem, revised)
            else:
                self._adopt_sequences(problem, revised)
        except InfeasibleError:
            # The floor has moved on, and could deadlock under the new plan. The old one stays.
            self._add_to_stability(changes, -1)
        # Orders that came while this plan was on its way go back to the end of the queues.
        left_out = (operation.order for operation in queued if operation.needs_machine)
        self._unplanned_orders.extend(
            order for order in dict.fromkeys(left_out) if order.known or not self.makes_batches
        )
        self._awaits_plan = False
        self.decide()

    def _adopt_sequences(self, problem: Problem, revised: Plan) -> None:
        self._plan = self._merged(problem, revised)
        for operation in self._queued():
            operation.unassign()
        for machine in self._floor.machines:
            machine.replace_queue(())
            machine.wake()
        self._enqueue(planned_operations(problem, self._plan, self._floor.model))

    def _adopt_turns(self, problem: Problem, revised: Plan) -> None:
        """Take up a plan with its turns, or raise InfeasibleError and change nothing."""
        order = turn_order(work_left(self._floor, problem), self._merged(problem, revised), problem)
        self._plan = order.plan
        self._keep_turns(order)

    def _merged(self, problem: Problem, revised: Plan) -> Plan:
        """Return the revised rows and the other orders' old rows, for the work that still waits."""
        operations = self._floor.flow.operations

        def is_waiting(row: PlanRow) -> bool:
            return operations[problem.operation_number(*row.key)].waiting

        covered = {row.order for row in revised}
        others = (row for row in self._plan if row.order not in covered)
        return Plan(filter(is_waiting, (*revised, *others)))

    def _queued(self) -> list[LiveOperation]:
        return [operation for machine in self._floor.machines for operation in machine.queue]
