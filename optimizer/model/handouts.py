"""The order in which a plan hands out its crews, tools and buffer places."""

from typing import NamedTuple

from optimizer.model.event_order import EventOrder
from optimizer.model.plan_events import PlanEvents
from optimizer.model.plan_runs import PlanRuns
from optimizer.model.problem import Problem
from optimizer.plan import Plan


class Handouts(NamedTuple):
    """Whose turn it is. Entries are operation numbers, and a batch is its first member.

    All lists come from one total order of the plan's events. That order agrees with its times,
    its precedence and its machines' sequences, and is possible within each instant.

    Attributes:
        batches: For the first member of each run on a batch machine, all the members.
        crews: For each crew's folded name, its uses in turn, and whether each is a setup.
        tools: For each tool's folded name, its uses in turn.
        places: For each stage with a buffer, every operation that needs room there, each member
            of a batch too. Its turn is when it must get a place, or, if it needs none in the
            plan, when it is taken on.
    """

    batches: dict[int, tuple[int, ...]]
    crews: dict[str, list[tuple[int, bool]]]
    tools: dict[str, list[int]]
    places: dict[str, list[int]]


def handouts(problem: Problem, plan: Plan) -> Handouts:
    """Return the turns of a plan. It may lack operations, be out of date or overload something."""
    read = PlanRuns(problem, plan)
    plan_events = PlanEvents(read)
    turns = Handouts(
        batches={
            run.number: tuple(member.number for member in run.members)
            for run in read.runs
            if problem.machines[run.option.machine].batch_capacity is not None
        },
        crews={name: [] for name in problem.crews},
        tools={name: [] for name in problem.tools_by_name},
        places={stage: [] for stage in problem.buffers},
    )
    for number in plan_events.stored:
        turns.places[plan_events.room_in[number]].append(number)
    for step in EventOrder(plan_events, plan_events.planned_times()).steps:
        event = plan_events.events[step.event]
        run = read.runs[event.run]
        crew = run.setup.crew if event.is_setup else run.option.crew
        if crew:
            turns.crews[crew].append((run.number, event.is_setup))
        if run.option.tool and (event.is_setup or not run.setup.time):
            turns.tools[run.option.tool].append(run.number)
        for number in (*step.placed, *step.direct):
            turns.places[plan_events.room_in[number]].append(number)
    return turns
