"""The maximum waits and batch times that a plan from the floor's state does not keep.

They are no errors there, since it may be too late to keep them.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from optimizer.model.open_hours import TOLERANCE
from optimizer.model.plan_runs import Member, PlanRuns
from optimizer.model.problem import Problem
from optimizer.model.state import ShopState
from optimizer.plan import Plan


class ExceededLimit(NamedTuple):
    """A wait or a time in a batch that is too long. Times are in the plant's unit.

    Attributes:
        order: The order's name.
        step: The step that has the limit, with its lot if the order is split.
        limit: `max_wait` or `max_time`.
        time: How long the wait after the step is, or how long it is in its batch.
        allowed: The limit's value.
        next_step: The step that it waits for, or None for a `max_time`.
        is_past: Whether that wait or that batch is over already.
    """

    order: str
    step: str
    limit: str
    time: float
    allowed: float
    next_step: str | None
    is_past: bool


def exceeded_limits(problem: Problem, plan: Plan, state: ShopState) -> list[ExceededLimit]:
    """Return the limits that a whole plan exceeds in orders that are not cancelled, past last."""
    read = PlanRuns(problem, plan)
    members = {**read.member_of, **{member.number: member for member in read.improvised()}}
    found = [
        exceeded
        for member in members.values()
        if member.row.order not in state.cancelled
        for exceeded in (*_waits(read, member, members, state), *_batch_time(read, member, state))
    ]
    return sorted(found, key=lambda exceeded: exceeded.is_past)


def _waits(
    read: PlanRuns, member: Member, members: Mapping[int, Member], state: ShopState
) -> Iterator[ExceededLimit]:
    row = member.row
    clock = read.problem.clock
    for number in read.problem.predecessors[member.number]:
        feeder = members.get(number)
        if feeder is None or feeder.row.order != row.order or feeder.option.max_wait is None:
            continue
        waited = read.ticks(row.start) - read.ticks(feeder.row.end)
        if waited > feeder.option.max_wait + 2 * TOLERANCE:
            _, next_step = row.key
            yield ExceededLimit(
                *feeder.row.key,
                limit="max_wait",
                time=clock.time(waited),
                allowed=clock.time(feeder.option.max_wait),
                next_step=next_step,
                is_past=any(work.key == row.key and work.start is not None for work in state.work),
            )


def _batch_time(read: PlanRuns, member: Member, state: ShopState) -> Iterator[ExceededLimit]:
    _, option, row = member
    clock = read.problem.clock
    took = read.ticks(row.end) - read.ticks(row.start)
    if option.max_time is not None and took > option.max_time + 2 * TOLERANCE:
        yield ExceededLimit(
            *row.key,
            limit="max_time",
            time=clock.time(took),
            allowed=clock.time(option.max_time),
            next_step=None,
            is_past=any(work.key == row.key and work.end is not None for work in state.work),
        )
