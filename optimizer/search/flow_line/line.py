"""Plain flow lines: equal machines in each stage, no setups, and the makespan.

There a plan is just the order in which each stage serves its queue, which decodes many times
faster than the general timing rule. A plan is held as `ends`: by stage and order, when it is done.
"""

from typing import Final, NamedTuple

import numpy as np

from optimizer.compiled.flat_problem import NONE, FlatProblem, fastest_times, option_counts
from optimizer.compiled.records import Ints
from optimizer.compiled.solution import Solution, blank_solution
from optimizer.model.features import Feature
from optimizer.search.order_list.groups import DecodingGroups

SUPPORTS = frozenset(
    {
        Feature.MAKESPAN,
        Feature.SKIPPED_STAGES,
        Feature.ZERO_LENGTHS,
        Feature.MARGINS,  # They have no price under the makespan.
        # These two go by the plant's names for its stages. `as_line` tests the real structure.
        Feature.RETURNING_WORK,
        Feature.BRANCHING_ORDERS,
    }
)

# A queue's entry packs a time above an order's number, so that entries sort by time.
ORDER_BITS: Final = 20
ORDER_MASK: Final = (1 << ORDER_BITS) - 1
_MOST_TICKS = 1 << 40


class Line(NamedTuple):
    times: Ints  # By stage and order, the processing time, or NONE where the order skips it.
    machines: Ints  # How many machines each stage has.
    operations: Ints  # By stage and order, the operation's number, or NONE.

    def mirrored(self) -> "Line":
        """Return the line with its stages in reverse, which has the same least makespan."""
        return Line(*(by_stage[::-1].copy() for by_stage in self))


def as_line(flat: FlatProblem, stages: DecodingGroups) -> Line | None:
    """Return a problem that has only the supported features as a line, if it has that shape."""
    visits = np.diff(stages.bounds, axis=1)
    if len(visits) == 1 or visits.max() != 1 or not _has_plain_orders(flat):
        return None
    numbers = np.full(visits.shape, NONE)
    numbers[visits == 1] = stages.members
    sizes = option_counts(flat)
    owners = np.repeat(np.arange(len(sizes)), sizes)
    machines = []
    for stage in numbers:
        members = stage[stage != NONE]
        count = len(np.unique(flat.options["machine"][np.isin(owners, members)]))
        if (sizes[members] != count).any():
            return None
        machines.append(count)
    times = np.where(numbers == NONE, NONE, fastest_times(flat)[numbers])
    return Line(times, np.array(machines), numbers)


def _has_plain_orders(flat: FlatProblem) -> bool:
    """Return whether orders have one first and one last step, equal machines, and can be packed."""
    operations = flat.operations
    orders = len(flat.orders)
    slowest_times = flat.options["time"][operations["end_option"] - 1]
    return bool(
        1 < orders <= ORDER_MASK
        and flat.options["time"].sum() < _MOST_TICKS
        and (fastest_times(flat) == slowest_times).all()
        and operations["opens_order"].sum() == operations["closes_order"].sum() == orders
    )


def mirror_ends(line: Line, ends: Ints) -> Ints:
    """Return the ends of the same plan run backwards through the mirrored line."""
    return np.ascontiguousarray((ends.max() - ends + np.maximum(line.times, 0))[::-1])


def solution_from_ends(flat: FlatProblem, line: Line, ends: Ints) -> Solution:
    """Return the plan as a solution, with each operation on the machine that is free first."""
    solution = blank_solution(flat)
    first_options = flat.operations["first_option"].tolist()
    position = 0
    for stage, stage_ends in enumerate(ends):
        free = [0] * line.machines[stage]
        by_start = np.lexsort((stage_ends, stage_ends - line.times[stage]))
        for order in by_start.tolist():
            number = line.operations[stage, order]
            if number == NONE:
                continue
            machine = free.index(min(free))
            free[machine] = stage_ends[order]
            solution.sequence[position] = number
            solution.options[number] = first_options[number] + machine
            position += 1
    return solution
