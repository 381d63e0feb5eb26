"""Reads a plan for a floor with crews, tools or buffers into an order that cannot deadlock."""

from collections import Counter
from typing import NamedTuple

from optimizer.checker import check
from optimizer.errors import InfeasibleError
from optimizer.model.entities import Option
from optimizer.model.event_order import EventOrder
from optimizer.model.features import Feature
from optimizer.model.handouts import Handouts, handouts
from optimizer.model.plan_events import PlanEvents
from optimizer.model.plan_runs import PlanRuns, Run
from optimizer.model.problem import Problem
from optimizer.model.setups import Setup
from optimizer.plan import Plan
from optimizer.search.auto import replay_sequences
from twin.model.simulation_model import floor_rules
from twin.plant import Plant
from twin.policies.backlog import fit_together

IGNORABLE_RULES = ("crew", "buffer")
"""The checker's rules that a plan may break, where the plant `allows_first_come`."""


class PlannedBatch(NamedTuple):
    """A run of a plan: each member's number and option, the setup, and times in ticks."""

    members: tuple[tuple[int, Option], ...]
    setup: Setup
    setup_start: float | None  # None if the plan does not say.
    start: float
    end: float


class TurnOrder(NamedTuple):
    """All that the twin needs to follow a plan, with operations numbered as on the floor.

    Attributes:
        plan: The plan that it comes from.
        batches: The plan's runs, in the order of each machine.
        turns: Whose turn it is at each crew, tool and buffer.
    """

    plan: Plan
    batches: list[PlannedBatch]
    turns: Handouts


def allows_first_come(plant: Plant) -> bool:
    """Return whether a plant has crews for setups or buffers, and no other rule of the floor.

    Plans for such plants were once made without regard to these, and can still be simulated.
    """
    rules = floor_rules(plant) - {Feature.TOTAL_COST}
    return bool(rules) and rules <= {Feature.SETUP_CREWS, Feature.BUFFERS}


def breaks_only_ignorable_rules(problem: Problem, plan: Plan) -> bool:
    """Return whether a plan overloads a crew or a buffer, and keeps all other rules."""
    broken = {violation.rule for violation in check(problem, plan).violations}
    return bool(broken) and broken.issubset(IGNORABLE_RULES)


def turn_order(problem: Problem, plan: Plan, whole: Problem) -> TurnOrder:
    """Return a plan's turns. If they could deadlock, the plan is timed anew first.

    Args:
        problem: The work that is to be done, with what lies in buffers and on machines.
        plan: A plan whose rows may be out of date, and may lack some of that work.
        whole: The problem whose numbers the floor's operations have.

    Raises:
        InfeasibleError: If no order was found in which all the work can be done.
    """
    plan = Plan(row for row in plan if problem.find_operation(*row.key) is not None)
    read = PlanRuns(problem, plan)
    if not cannot_deadlock(read):
        plan = replay_sequences(problem, plan)
        read = PlanRuns(problem, plan)
        if not cannot_deadlock(read):
            raise InfeasibleError(
                "the plan cannot be followed from the present state of the floor, as its machines "
                "would wait for each other. Make a new plan."
            )
    numbers = [whole.operation_number(*operation.key) for operation in problem.operations]
    batches = [_planned_batch(run, numbers) for run in read.runs]
    return TurnOrder(plan, batches, _renumbered(handouts(problem, plan), numbers))


def cannot_deadlock(read: PlanRuns) -> bool:
    """Return whether a plan has all the work, and its events can happen one by one, in order.

    Times do not matter, since what has begun always ends. So crews cannot get in the way either.
    """
    problem = read.problem
    if len(read.run_of) < len(problem.operations):
        return False
    for run in read.runs:
        options = [member.option for member in run.members]
        if not fit_together(problem.machines[run.option.machine], options):
            return False
    plan_events = PlanEvents(read)
    order = EventOrder(plan_events, plan_events.planned_times())
    events = (plan_events.events[step.event] for step in order.steps)
    progress = _Progress(read)
    return not order.jams and all(progress.allows(event.run, event.is_setup) for event in events)


class _Progress:
    """Goes through a plan's events, with each run ending as soon as it has started."""

    def __init__(self, read: PlanRuns) -> None:
        self._read = read
        self._ended: set[int] = set()
        self._tools_in_use: Counter[str] = Counter()

    def allows(self, index: int, is_setup: bool) -> bool:
        """Take the next event, and return whether its machine, feeders and tool were there."""
        run = self._read.runs[index]
        is_first = is_setup or not run.setup.time
        needs_order = not is_setup or not run.setup.anticipatory
        if run.previous is not None and run.previous not in self._ended:
            return False
        if needs_order and not self._feeders_have_ended(run):
            return False
        if not is_setup:
            self._ended.add(index)
        tool = run.option.tool
        if tool is None:
            return True
        if is_first:
            self._tools_in_use[tool] += 1
        has_tool = self._tools_in_use[tool] <= self._read.problem.tools_by_name[tool].copies
        if not is_setup:
            self._tools_in_use[tool] -= 1
        return has_tool

    def _feeders_have_ended(self, run: Run) -> bool:
        read = self._read
        return all(
            read.run_of[feeder] in self._ended
            for member in run.members
            for feeder in read.problem.predecessors[member.number]
        )


def _planned_batch(run: Run, numbers: list[int]) -> PlannedBatch:
    members = tuple((numbers[member.number], member.option) for member in run.members)
    setup_start = None if run.members[0].row.setup_start is None else run.setup_start
    return PlannedBatch(members, run.setup, setup_start, run.start, run.end)


def _renumbered(turns: Handouts, numbers: list[int]) -> Handouts:
    def renumber(listed: list[int] | tuple[int, ...]) -> list[int]:
        return [numbers[number] for number in listed]

    return Handouts(
        batches={numbers[first]: tuple(renumber(all_)) for first, all_ in turns.batches.items()},
        crews={
            crew: [(numbers[number], is_setup) for number, is_setup in uses]
            for crew, uses in turns.crews.items()
        },
        tools={tool: renumber(uses) for tool, uses in turns.tools.items()},
        places={stage: renumber(uses) for stage, uses in turns.places.items()},
    )
