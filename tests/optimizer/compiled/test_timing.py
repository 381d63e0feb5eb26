"""The compiled timing rule, against trying every start tick by tick."""

from random import Random

import pytest

from optimizer.compiled.flat_problem import NEEDS_ORDER
from optimizer.compiled.flattening import flatten
from optimizer.compiled.jit import kernel
from optimizer.compiled.timing import earliest, latest
from shoptwin import Builder

HORIZON = 200


@kernel
def both_ways(flat, setup, limits, deadlines):
    window = flat.machines[0].first_window
    option = flat.options[0]
    return (
        earliest(flat, window, option, setup, limits[0], limits[1], limits[2], limits[3]),
        latest(flat, window, option, setup, deadlines[0], deadlines[1], deadlines[2]),
    )


class Case:
    """One operation on a machine with a few stops."""

    def __init__(self, seed):
        draw = Random(seed)
        self.setups_pause = draw.random() < 0.6
        builder = Builder(setups_pause=self.setups_pause)
        builder.add_machine("M")
        builder.add_step("P", 1, "M", 1)
        builder.add_order("O", "P")
        self.closed = set()
        for _ in range(draw.randint(0, 7)):
            start = draw.randint(10, 70)
            end = start + draw.randint(1, 6)
            builder.add_downtime("M", start, end)
            self.closed.update(range(start, end))
        self.flat = flatten(builder.build(), HORIZON)
        self.option = self.flat.options[0]
        self.option.time = draw.randint(0, 9)
        self.option.handover = draw.randint(0, self.option.time)
        self.option.lag = draw.randint(0, 3)
        self.setup = draw.randint(0, 5)
        self.needs_order = self.setup > 0 and draw.random() < 0.5
        self.limits = tuple(draw.randint(0, 40) for _ in range(4))
        self.deadlines = tuple(draw.randint(45, 80) for _ in range(3))

    def after(self, start, work):
        while work:
            work -= start not in self.closed
            start += 1
        return start

    def setup_start(self, start):
        """Return the latest start of the setup, or None if nothing can start then."""
        begin = start
        left = self.setup
        while left:
            begin -= 1
            left -= begin not in self.closed
        unbroken = self.setups_pause or start - begin == self.setup
        return begin if unbroken and start not in self.closed else None

    def all_timings(self):
        """Yield (setup start, start, end, ready) for every possible start."""
        for start in range(HORIZON):
            if (begin := self.setup_start(start)) is not None:
                ready = self.after(start, self.option.handover) + self.option.lag
                yield begin, start, self.after(start, self.option.time), ready


@pytest.mark.parametrize("first_seed", range(0, 600, 100))
def test_earliest_and_latest_are_the_first_and_last_timing_that_keeps_the_limits(first_seed):
    for seed in range(first_seed, first_seed + 100):
        case = Case(seed)
        packed = case.setup + (NEEDS_ORDER if case.needs_order else 0)
        early, late = both_ways(case.flat, packed, case.limits, case.deadlines)
        free, arrival, not_before, earliest_end = case.limits
        start_by, ready_by, end_by = case.deadlines
        may_begin = max(free, arrival) if case.needs_order else free
        timings = list(case.all_timings())
        assert early[:3] == min(
            (start, end, ready)
            for begin, start, end, ready in timings
            if begin >= may_begin and start >= max(arrival, not_before) and end >= earliest_end
        )
        assert late[:3] == max(
            (begin, start, end)
            for begin, start, end, ready in timings
            if start <= start_by and ready <= ready_by and end <= end_by
        )
