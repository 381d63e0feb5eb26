"""The bars of a Gantt chart, from a plan or from a run's events."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from dashboards.charts.gantt_tracks import Bar
from optimizer.model.plan_runs import PlanRuns, Run
from optimizer.model.plan_times import Span, closed_spans, completions, open_parts, setup_spans
from optimizer.model.problem import Problem
from optimizer.model.state import ShopState
from optimizer.plan import OperationKey, Plan, PlanRow
from twin.floor import events

_MOST_CLOSED_BARS = 6000
"""With more closed spans than this, none is drawn: they would be slow, and too thin to see."""


def batch_machines(problem: Problem) -> set[str]:
    """Return the names of the machines that run batches."""
    return {machine.name for machine in problem.machines if machine.batch_capacity is not None}


class PlanBars:
    """Cuts a plan's rows into bars, one for each stretch in which machine and crew are there."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem = problem
        self._plan = plan
        self._runs: dict[OperationKey, Run] = {}
        if problem.crews or batch_machines(problem):
            runs = PlanRuns(problem, plan).runs
            self._runs = {member.row.key: run for run in runs for member in run.members}

    def processing(self) -> list[Bar]:
        """Return the bars of all processing. Each member of a batch has its own."""
        bars = []
        for row in self._plan:
            bars += self._bars(row, Span(row.start, row.end), self._crew_of(row))
        return bars

    def setups(self) -> list[Bar]:
        """Return the bars of all setups. That of a batch goes with its first member."""
        bars = []
        for row, span in setup_spans(self._problem, self._plan):
            run = self._runs.get(row.key)
            bars += self._bars(row, span, run.setup_crew if run else None)
        return [bar._replace(is_shared=True) if bar.batch_size else bar for bar in bars]

    def crew_pauses(self) -> list[Bar]:
        """Return where begun processing stands still on an open machine, for want of its crew."""
        bars: list[Bar] = []
        for row in self._plan:
            crew = self._crew_of(row)
            if crew is None:
                continue
            worked = self._bars(row, Span(row.start, row.end), crew)
            for before, after in pairwise(worked):
                idle = self._open_parts(row, Span(before.end, after.start), None)
                bars += (before._replace(start=part.start, end=part.end) for part in idle)
        return bars

    def final_lags(self) -> list[Bar]:
        """Return a bar for each lag after a last step."""
        if not any(order.has_final_lag for order in self._problem.orders):
            return []
        bars = []
        for row in self._plan:
            ready = completions(self._problem, [row])[row.order]
            if ready > row.end:
                bars.append(Bar(row.machine, row.end, ready, row.order, row.step, row.lot))
        return bars

    def _crew_of(self, row: PlanRow) -> str | None:
        run = self._runs.get(row.key)
        return run.option.crew if run else None

    def _open_parts(self, row: PlanRow, span: Span, crew: str | None) -> list[Span]:
        machine = self._problem.machines[self._problem.machine_number(row.machine)]
        return open_parts(self._problem, machine, span, crew)

    def _bars(self, row: PlanRow, span: Span, crew: str | None) -> list[Bar]:
        """Return a bar for each part of the span in which the machine and this crew are there."""
        # Work that takes no open time, such as overtime on the real floor, is still drawn.
        parts = self._open_parts(row, span, crew) or [span]
        name = self._problem.crews[crew].name if crew else None
        run = self._runs.get(row.key)
        in_batch = run and self._problem.machines[run.option.machine].batch_capacity is not None
        size = len(run.members) if run and in_batch else 0
        return [Bar(row.machine, *part, row.order, row.step, row.lot, name, size) for part in parts]


def event_bars(problem: Problem, run: Iterable[events.Event], *kinds: str) -> list[Bar]:
    """Return a bar for each event of these kinds."""
    with_batches = batch_machines(problem)
    chosen = [event for event in run if event.event in kinds]
    members: Counter[tuple[str | None, float]] = Counter(
        (event.machine, event.start)
        for event in chosen
        if event.event == events.PROCESSING and event.machine in with_batches
    )
    bars = []
    for event in chosen:
        is_processing = event.event == events.PROCESSING
        bar = Bar(
            machine=event.machine or "",
            start=event.start,
            end=event.end,
            order=event.order,
            step=event.step,
            lot=event.lot,
            crew=event.crew,
            batch_size=members[event.machine, event.start] if is_processing else 0,
            is_shared=event.machine in with_batches and not is_processing,
        )
        bars.append(bar)
    return bars


def run_lag_bars(problem: Problem, run: Sequence[events.Event]) -> list[Bar]:
    """Return a bar for each lag that ends with its order's completion."""
    completed_at = {event.order: event.end for event in run if event.event == events.COMPLETE}
    # A lag's own event names no machine.
    machines = {bar.operation: bar.machine for bar in event_bars(problem, run, events.PROCESSING)}
    return [
        bar._replace(machine=machines.get(bar.operation, ""))
        for bar in event_bars(problem, run, events.LAG)
        if bar.end == completed_at.get(bar.order)
    ]


def closed_bars(problem: Problem, until: float) -> list[Bar]:
    """Return a bar for each time that a machine is closed, up to `until`."""
    bars = [
        Bar(machine.name, span.start, span.end)
        for machine in problem.machines
        for span in closed_spans(problem, machine, until)
    ]
    return bars if len(bars) <= _MOST_CLOSED_BARS else []


def outage_bars(state: ShopState) -> list[Bar]:
    """Return a bar for the rest of each outage that a floor reports."""
    return [Bar(machine, state.now, until) for machine, until in state.down_until.items()]
