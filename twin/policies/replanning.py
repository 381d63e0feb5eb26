"""`reactive`, `periodic` and `hybrid`: follow a plan, and ask the optimizer for new ones."""

from functools import partial

from optimizer.model.problem import Problem
from optimizer.plan import Plan, PlanRow
from optimizer.replanning import revise
from optimizer.solving import Result, solve
from twin.floor import events
from twin.floor.agenda import Phase
from twin.floor.floor import Floor
from twin.floor.orders import LiveOperation, LiveOrder
from twin.floor.station import Station
from twin.policies.estimates import expected_task_rest
from twin.policies.following import Booking, Follower, bookings_of
from twin.policies.observation import observe, order_book
from twin.policies.policy import Effort, Policy, usual_iterations


class Replanner(Follower):
    """Between replans it is a follower, so a new order first joins the end of the queues."""

    def __init__(self, plan: Plan, bookings: list[Booking], policy: Policy, effort: Effort) -> None:
        super().__init__(bookings, policy.keeps_times)
        self._plan = plan
        self._policy = policy
        self._effort = effort
        self._wanted = self._pending = False
        self._adopted_at = 0
        self._expected_up: dict[Station, int] = {}

    def begin(self, floor: Floor) -> None:
        super().begin(floor)
        self._drift = floor.layout.grains(self._policy.drift)
        self._await_period()

    def order_known(self, live: LiveOrder) -> None:
        if not all(job.assigned for job in live.jobs):
            self.disrupted()
        super().order_known(live)

    def disrupted(self) -> None:
        if self._policy.reacts:
            self._wanted = True
            self.decide_soon()

    def finished(self, job: LiveOperation) -> None:
        if job.planned_end and self.floor.now - job.planned_end > self._drift:
            self.disrupted()

    def repaired(self, station: Station) -> None:
        if abs(self._expected_up.pop(station, self.floor.now) - self.floor.now) > self._drift:
            self.disrupted()

    def decide(self) -> None:
        super().decide()
        if self._wanted and not self._pending:
            self._wanted = False
            if any(job.waiting for station in self.floor.stations for job in station.queue):
                self._replan()

    def _await_period(self) -> None:
        if self._policy.period is not None:
            time = self.floor.now + self.floor.layout.grains(self._policy.period)
            self.floor.agenda.call(time, Phase.DISRUPTIONS, self._on_period, moves_work=False)

    def _on_period(self) -> None:
        self.floor.watch_for_standstill()
        self._wanted = True
        self.decide_soon()
        self._await_period()

    def _replan(self) -> None:
        floor, counts = self.floor, self.stability
        problem, state = order_book(floor), observe(floor)
        revision = revise(problem, self._plan, state, self._policy.rules, self._solve)
        floor.record(events.REPLAN, None, None, floor.now, floor.now)
        planned = {row.order for row in self._plan}
        changes = [change for change in revision.changes if change.new.order in planned]
        counts["replans"] += 1
        counts["start_shifts"] += sum(abs(change.shift) > revision.tolerance for change in changes)
        counts["machine_changes"] += sum(change.changes_machine for change in changes)
        counts["changed_promises"] += len(planned.intersection(revision.delayed_orders))
        self._expected_up = {
            each: each.outages.expected_up() for each in floor.stations if each.outages.down
        }
        # The plan has taken account of the delays so far, so they are no reason for another.
        for station in floor.stations:
            if station.job and station.job.start is not None and station.job.end is None:
                station.job.planned_end = max(station.job.planned_end, self._running_end(station))
        if self._policy.delay:
            self._pending = True
            time = floor.now + floor.layout.grains(self._policy.delay)
            floor.agenda.call(time, Phase.PLANNING, partial(self._adopt, revision.plan))
        else:
            self._adopt(revision.plan, problem)

    def _running_end(self, station: Station) -> int:
        return station.layout.hours.finish(
            station.outages.expected_up(), expected_task_rest(station)
        )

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

    def _adopt(self, revised: Plan, problem: Problem | None = None) -> None:
        """Rebuild the queues from the revised rows, and the old rows of the other orders."""
        floor = self.floor
        problem = problem or order_book(floor)
        # The planner knows nothing of buffers, and could put off for ever the work that frees one.
        jammed = floor.last_progress < self._adopted_at and any(
            station.blocked_by for station in floor.stations
        )
        if jammed:
            floor.watch_for_standstill()

        def waiting(row: PlanRow) -> bool:
            return floor.jobs[problem.operation_number(row.order, row.step)].waiting

        covered = {row.order for row in revised}
        others = (row for row in self._plan if row.order not in covered)
        self._plan = Plan(filter(waiting, (*revised, *others)))
        queued = [job for station in floor.stations for job in station.queue]
        for job in queued:
            job.assigned = False
        for station in floor.stations:
            station.queue.clear()
            station.wake()
        self._keeps_times, self._adopted_at = self._policy.keeps_times and not jammed, floor.now
        self.book(bookings_of(problem, self._plan, floor.layout))
        # Orders that came while this plan was on its way go back to the end of the queues.
        for live in dict.fromkeys(job.owner for job in queued if job.waiting and not job.assigned):
            self._newcomers.append(live)
        self._pending = False
        self.decide()
