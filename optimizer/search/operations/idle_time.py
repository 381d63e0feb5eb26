"""Optimal idle time for fixed sequences: the timing LP of Witsen (2019).

It is exact without calendars, counts of late orders, or several final steps in an order.
Elsewhere it gives a proposal, which the caller times by the real rule and keeps only if better.
"""

import math

import numpy as np

from optimizer.compiled.flat_problem import NEEDS_ORDER, NONE, FlatProblem
from optimizer.compiled.records import Ints
from optimizer.search.operations.difference_program import TIME_ZERO, DifferenceProgram
from optimizer.search.operations.state import SearchState

BUDGET_SHARE = 0.1
"""The share of a budget that may go to timing plans other than the final one."""


def expected_seconds(operations: int) -> float:
    """Return roughly how long `optimal_targets` takes, so that a search can leave time for it.

    This is a fit on one machine, and not a measurement, so that searches stay repeatable.
    """
    return 0.002 + 0.6 * math.pow(operations / 8000, 1.7)


def optimal_targets(flat: FlatProblem, state: SearchState) -> Ints | None:
    """Return the best completion for each order, given a timed state's sequences."""
    return _TimingProgram(flat, state).solve()


class _TimingProgram:
    """Its events are the operations' starts, and each order's completion, first start and more."""

    def __init__(self, flat: FlatProblem, state: SearchState) -> None:
        count = len(flat.operations)
        self._flat = flat
        self._state = state
        self._slots = state.slots[:count]
        self._late = state.late[:count]
        self._options = flat.options[self._slots["option"]]
        # Stops are taken to stay where they are now, as part of the durations that they stretch.
        self._duration = self._late["end"] - self._late["start"]
        self._setup = self._late["start"] - self._late["begin"]
        self._has_due = flat.orders["has_due"]
        self._due = np.floor(flat.orders["due"][self._has_due])

        settings = flat.settings[0]
        weight = flat.orders["weight"]
        self._early_price = settings.total_earliness * weight * self._has_due
        self._in_shop_price = settings.total_time_in_shop * weight
        completion_price = settings.total_flow_time * weight + self._in_shop_price
        self._program = DifferenceProgram()
        self._starts = self._program.add_events(np.zeros(count))
        # Earliness is tardiness less lateness, so its price stands here and on the tardiness.
        self._completions = self._program.add_events(completion_price - self._early_price)

    def solve(self) -> Ints | None:
        self._keep_earliest_and_fixed_starts()
        self._keep_machine_sequences()
        self._keep_precedence()
        self._tie_completions()
        self._price_first_starts()
        self._price_tardiness()
        self._price_maxima()
        self._keep_orders_on_time()
        self._limit_horizon()
        times = self._program.solve()
        return None if times is None else times[self._completions]

    def _keep_earliest_and_fixed_starts(self) -> None:
        starts = self._starts
        self._program.require(TIME_ZERO, starts, self._state.early["start"][: len(starts)])
        fixed = self._flat.operations["fixed_start"] != NONE
        self._program.require(starts[fixed], TIME_ZERO, -self._late["start"][fixed])

    def _keep_machine_sequences(self) -> None:
        has_leader = self._slots["previous"] < len(self._starts)
        followers = np.flatnonzero(has_leader & ~self._options["unlimited"])
        leaders = self._slots["previous"][followers]
        gaps = self._duration[leaders] + self._setup[followers]
        self._program.require(self._starts[leaders], self._starts[followers], gaps)

    def _keep_precedence(self) -> None:
        operations = self._flat.operations
        options = self._options
        duration = self._duration
        feeder_counts = operations["end_predecessor"] - operations["first_predecessor"]
        fed = np.repeat(np.arange(len(operations)), feeder_counts)
        feeders = self._flat.links[: len(fed)]
        handover = np.where(options["handover"] == options["time"], duration, options["handover"])
        setup_with_order = np.where(self._slots["setup"] >= NEEDS_ORDER, self._setup, 0)
        after_handover = handover[feeders] + options["lag"][feeders] + setup_with_order[fed]
        ending_no_sooner = duration[feeders] - duration[fed]
        gaps = np.maximum(after_handover, ending_no_sooner)
        self._program.require(self._starts[feeders], self._starts[fed], gaps)

    def _tie_completions(self) -> None:
        order_of = self._flat.operations["order"]
        lag = self._options["lag"]
        ends = self._late["end"] + lag
        until_done = self._duration + lag
        closing = np.flatnonzero(self._flat.operations["closes_order"])
        completed = self._completions[order_of[closing]]
        self._program.require(self._starts[closing], completed, until_done[closing])
        # A completion must not drift past the work, or earliness would vanish on paper alone.
        # So it is tied to the final step that ends last now.
        by_end = closing[np.lexsort((ends[closing], order_of[closing]))]
        last = by_end[np.append(np.diff(order_of[by_end]) != 0, True)]
        begun_work_ends = self._flat.orders["earliest_completion"]
        drift = np.maximum(0, begun_work_ends - ends[last])
        self._program.require(self._completions, self._starts[last], -until_done[last] - drift)
        self._program.require(TIME_ZERO, self._completions, begun_work_ends)

    def _price_first_starts(self) -> None:
        operations = self._flat.operations
        not_begun = self._flat.orders["started"] > self._late["end"].max()
        first_starts = self._program.add_events(-self._in_shop_price * not_begun)
        opening = np.flatnonzero(operations["opens_order"])
        self._program.require(first_starts[operations["order"][opening]], self._starts[opening], 0)

    def _price_tardiness(self) -> None:
        """Add an event at the later of each order's completion and its due date."""
        late_price = self._flat.settings[0].total_tardiness * self._flat.orders["weight"]
        overdue = self._program.add_events((late_price + self._early_price)[self._has_due])
        self._program.require(self._completions[self._has_due], overdue, 0)
        self._program.require(TIME_ZERO, overdue, self._due)

    def _price_maxima(self) -> None:
        settings = self._flat.settings[0]
        makespan = self._program.add_events(settings.makespan)
        self._program.require(self._completions, makespan, 0)
        max_tardiness = self._program.add_events(settings.max_tardiness)
        self._program.require(self._completions[self._has_due], max_tardiness, -self._due)

    def _keep_orders_on_time(self) -> None:
        """A count is not linear, so where late orders are counted, no more may become late."""
        if self._flat.settings[0].tardy_orders:
            on_time = self._state.outcomes["completion"][self._has_due] <= self._due
            completions = self._completions[self._has_due][on_time]
            self._program.require(completions, TIME_ZERO, -self._due[on_time])

    def _limit_horizon(self) -> None:
        """Rounded prices can make endless delay look like a gain, so there is a last instant."""
        last_date = max(self._due.max(initial=0), self._state.outcomes["completion"].max())
        all_work = (self._duration + self._setup + self._options["lag"]).sum()
        self._program.require(self._completions, TIME_ZERO, -(last_date + all_work))
