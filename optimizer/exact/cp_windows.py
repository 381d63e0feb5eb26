"""The windows among which the CP-SAT model chooses, when it places an instant in open hours.

The horizon of `floor_horizon` can be dozens of weeks long, and a literal for each window of each
week would swamp the solver. So there it chooses a window of one period, and how many periods later.
"""

from collections.abc import Sequence
from typing import NamedTuple

from optimizer.exact.cp_variables import CpFormulation, Variable
from optimizer.exact.floor_horizon import needs_floor_horizon, period_of
from optimizer.exact.horizon import Hours, OpenSpan

_FEWEST_PERIODS = 6
"""With fewer periods than this, plain windows serve the solver better."""


class Window(NamedTuple):
    """A window of some hours. Its ticks may depend on a variable number of periods."""

    opens: Variable  # Its first instant.
    worked: Variable  # The open time before it.
    length: int  # The ticks for which it is open.
    gap: int  # The closed ticks right before it.


def windows_to_choose(formulation: CpFormulation, hours: Hours) -> list[Window]:
    """Return windows for one choice, which together stand for all up to the horizon."""
    spans = formulation.spans(hours)
    closings = [0, *(span.closes for span in spans)]
    windows = [
        Window(span.opens, span.worked, span.closes - span.opens, span.opens - closed)
        for closed, span in zip(closings, spans, strict=False)
    ]
    if not hours.repeats or not needs_floor_horizon(formulation.problem):
        return windows
    period = period_of(formulation.problem)
    cycle = _first_cycle(spans, hours.last_change, period, formulation.horizon)
    if not cycle:
        return windows
    periods = formulation.new_number(formulation.horizon // period)
    shift = period * periods
    worked_more = (spans[cycle.stop].worked - spans[cycle.start].worked) * periods
    repeating = [
        window._replace(opens=window.opens + shift, worked=window.worked + worked_more)
        for window in windows[cycle.start : cycle.stop]
    ]
    return windows[: cycle.start] + repeating


def _first_cycle(spans: Sequence[OpenSpan], since: int, period: int, horizon: int) -> range | None:
    """Return the places of one period's spans, if all later ones repeat them tick for tick."""
    # The gap before the cycle has to repeat too, so one regular span is left in front of it.
    regular = [place for place, span in enumerate(spans) if span.opens > since]
    if not regular or horizon - since < _FEWEST_PERIODS * period:
        return None
    first = regular[0]
    count = sum(spans[place].opens < spans[first].opens + period for place in regular)
    repeated = [
        (span.opens + period, min(span.closes + period, horizon + 1))
        for span in spans[first:]
        if span.opens + period <= horizon
    ]
    later = [(span.opens, span.closes) for span in spans[first + count :]]
    if repeated != later or len(later) < 2 * count:
        return None
    return range(first + 1, first + 1 + count)
