"""A way through the buffers for an order that is in no plan.

Such an order takes the last turn everywhere. At worst it gets its turns only when the floor is
otherwise empty, so it cannot cause a deadlock if it can get through an empty floor by itself.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from optimizer.model.entities import Option
from optimizer.model.problem import Problem
from twin.floor.orders import LiveOperation

_MOST_TRIES = 5000
"""A chain of steps needs one try for each. Only branches and joins can need more."""

Route = list[tuple[LiveOperation, Option]]
Choices = Mapping[LiveOperation, Sequence[Option]]


class Passage(NamedTuple):
    """Operations with their options in the order of their starts, and in that of their places."""

    route: Route
    places: list[LiveOperation]


def find_passage(problem: Problem, choices: Choices) -> Passage:
    """Return an order of work in which, one operation at a time, the buffers always have room.

    Args:
        problem: The machines and the buffers.
        choices: The operations of one lot, feeders first, each with its options, the best first.

    Returns:
        The first such order. If there is none, it is the order given, which ends in a deadlock.
    """
    route = _search(problem, choices)
    if route is None:
        route = [(operation, options[0]) for operation, options in choices.items()]
    placed_at = _placed_at(problem, route)
    # Before a machine takes the next operation on, what lies on it must get its place.
    turns = {
        operation: (placed_at.get(operation, position), operation not in placed_at)
        for position, (operation, _) in enumerate(route)
        if operation.definition.after
    }
    return Passage(route, sorted(turns, key=turns.__getitem__))


def _search(problem: Problem, choices: Choices) -> Route | None:
    """Extend a route step by step, and go back wherever a buffer would overflow."""
    route: Route = []
    untried = [_next_steps(choices, route)]
    for _ in range(_MOST_TRIES + len(choices)):
        step = next(untried[-1], None)
        if step is None and not route:
            return None
        if step is None:
            untried.pop()
            route.pop()
        elif _has_room(problem, choices, [*route, step]):
            route.append(step)
            if len(route) == len(choices):
                return route
            untried.append(_next_steps(choices, route))
    return None


def _next_steps(choices: Choices, route: Route) -> Iterator[tuple[LiveOperation, Option]]:
    """Return the operations whose feeders are all on the route, each with each of its options."""
    left = set(choices).difference(operation for operation, _ in route)
    return (
        (operation, option)
        for operation, options in choices.items()
        if operation in left and left.isdisjoint(operation.feeders)
        for option in options
    )


def _placed_at(problem: Problem, route: Route) -> dict[LiveOperation, int]:
    """Return the position in the route at which each operation must have left a feeder's machine.

    Those that go straight on to their own machine are left out.
    """
    placed_at: dict[LiveOperation, int] = {}
    last_on: dict[int, LiveOperation] = {}
    started = set()
    for position, (operation, option) in enumerate(route):
        started.add(operation)
        if previous := last_on.get(option.machine):
            for successor in previous.successors:
                if successor.order is previous.order and successor not in started:
                    placed_at.setdefault(successor, position)
        if not problem.machines[option.machine].unlimited:
            last_on[option.machine] = operation
    return placed_at


def _has_room(problem: Problem, choices: Choices, route: Route) -> bool:
    """Return whether the buffers can hold what is certain to lie in them along a route."""
    if not problem.buffers:
        return True
    positions = {operation: position for position, (operation, _) in enumerate(route)}
    chosen = dict(route)
    in_use: Counter[tuple[str, int]] = Counter()
    for operation, first in _placed_at(problem, route).items():
        options = [chosen[operation]] if operation in chosen else choices[operation]
        stage, *other_stages = {problem.machines[option.machine].stage for option in options}
        if stage in problem.buffers and not other_stages:
            last = positions.get(operation, len(route))
            in_use.update((stage, position) for position in range(first, last + 1))
    return all(count <= problem.buffers[stage] for (stage, _), count in in_use.items())
