"""The answers that a simulation gives: for the plant, each order and each machine."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from optimizer import display
from optimizer.errors import InputError
from optimizer.model.entities import Order
from optimizer.model.measures import Floats
from optimizer.plan import Plan
from twin.analysis.delays import Cause
from twin.analysis.machine_times import MACHINE_STATES
from twin.analysis.statistics import Interval, Summary, summarize, wilson
from twin.analysis.tally import ADDED_MEASURES, HIGHER_IS_BETTER, Replications, Trace
from twin.floor.events import EVENT_COLUMNS, Event
from twin.plant import Plant
from twin.running.experiment import Experiment

if TYPE_CHECKING:
    from pandas import DataFrame

Rows = list[dict[str, Any]]
"""A table as a list, with each row's values by column."""

FIRST_COME_NOTE = (
    "The plan ignores the plant's crews and buffers, so they go to whoever comes first, and the "
    "run may be later than planned or deadlock. Make a new plan to have them planned."
)

_MOST_TRACES = 30
_MOST_TRACED_OPERATIONS = 20_000
_WIP_POINTS = 200

_AWAITING_TOOL = "awaiting_tool"
_STATES_WITHOUT_TOOLS = tuple(state for state in MACHINE_STATES if state != _AWAITING_TOOL)
"""Programs rely on there being seven."""
_MACHINE_COLUMNS = ("machine", "stage", *_STATES_WITHOUT_TOOLS, "load", _AWAITING_TOOL)


class _OrderOutlook(NamedTuple):
    """A row of `Simulation.orders`, which describes the fields."""

    order: str
    product: str
    due: float | None
    mean_completion: float | None
    promise_p90: float | None
    on_time: float | None
    on_time_ci95: Interval | None
    cancelled: float
    customer: str | None


def trace_count(plant: Plant) -> int:
    """Return how many replications are traced in full, for work in progress and for delays."""
    if not plant.is_random:
        return 1
    return max(1, min(_MOST_TRACES, int(_MOST_TRACED_OPERATIONS / max(1, plant.size))))


def frame(rows: Any, columns: Any = None) -> DataFrame:
    """Return the rows as a pandas frame."""
    # Importing pandas takes half a second, which the command line need not spend.
    import pandas

    return pandas.DataFrame(rows, columns=columns)


class Simulation:
    """The results of `simulate`. Programs do not make one themselves.

    Times are numbers in the plant's time unit, counted from time 0. Tables are pandas frames, and
    those with a `_rows` twin can also be had as plain lists. Replications count from 1.

    Attributes:
        plant: The plant that was run. From a state, it has only the work that was left.
        plan: The first plan. It is empty under a dispatching rule.
        policy: The policy's name.
        engine: The engine that ran it: `simpy` or `fast`.
        seed: The seed of the random draws.
        count: The number of replications.
        seconds: How long they took to run, without the first plan.
        samples: For each measure, an array with its value in each replication.
        STATES: The states among which `machines` splits a machine's time. There are seven, and
            only the results for a plant with tools have `awaiting_tool` as an eighth.
    """

    STATES = _STATES_WITHOUT_TOOLS

    def __init__(
        self,
        experiments: Sequence[Experiment],
        replications: Replications,
        seconds: float,
        traces: dict[int, Trace],
        precision: float | None = None,
    ) -> None:
        # Replications take turns among the experiments, which differ only in their plan.
        self._experiments = experiments
        self._replications = replications
        self._precision = precision
        self._traces = traces
        experiment = experiments[0]
        self.plant = experiment.plant
        self.plan = Plan(experiment.plan, clock=self.plant.clock)
        self.policy = experiment.policy.name
        self.engine = experiment.engine
        self.seed = experiment.seed
        self.count = replications.size
        self.seconds = seconds
        # Added measures come last, so that the others keep their columns in tables and files.
        names = sorted(replications.measures, key=lambda name: name in ADDED_MEASURES)
        self.samples = {name: replications.measures[name] for name in names}
        if self.plant.tools:
            self.STATES = MACHINE_STATES

    def __repr__(self) -> str:
        mean = self.measures["objective"].mean
        return (
            f"<Simulation of {self.policy}: mean objective {mean:g} over {self.count} replications>"
        )

    def _repr_html_(self) -> str:
        clock = self.plant.clock
        objective = self.measures["objective"]
        summary = (
            f"Over {display.counted(self.count, 'replication')}, the objective has a mean of "
            f"{display.figure(objective.mean)} and a 90th percentile of "
            f"{display.figure(objective.p90)}. The bottleneck is {self.bottleneck or 'none'}."
        )
        rated = [row for row in self.order_rows if row["on_time"] is not None]
        rows = [
            (
                row["order"],
                row["customer"],
                display.instant(row["due"], clock),
                display.instant(row["promise_p90"], clock),
                f"{row['on_time']:.0%}",
            )
            for row in sorted(rated, key=lambda row: row["on_time"])
        ]
        return display.card(
            f"Simulation of {self.plant.name} under {self.policy}",
            display.paragraph(summary),
            display.table(("order", "customer", "due", "promise_p90", "on_time"), rows),
            *map(display.paragraph, self.notes),
        )

    @cached_property
    def measures(self) -> dict[str, Summary]:
        """For each measure, its `mean`, `sd`, `ci95`, `p10`, `p50`, `p90` and `worst10`.

        `ci95` is the 95% interval for the mean, and `worst10` is the mean of the worst tenth.
        """
        return {
            name: summarize(values, self.plant.is_random, name in HIGHER_IS_BETTER)
            for name, values in self.samples.items()
        }

    @property
    def summary(self) -> DataFrame:
        """`measures` as a table, with a row for each measure."""
        rows = [{"measure": name, **summary._asdict()} for name, summary in self.measures.items()]
        return frame(rows).set_index("measure")

    @property
    def replications(self) -> DataFrame:
        """A row for each replication, and a column for each measure."""
        columns = {"replication": range(1, self.count + 1), **self.samples}
        return frame(columns).set_index("replication")

    @property
    def orders(self) -> DataFrame:
        """A row for each of the plant's orders, without those that arrive at random.

        `due` is the last due date that it gets. `promise_p90` is the time by which it is complete
        in 90% of the replications, and `on_time` is its chance of being on time, with the 95%
        interval `on_time_ci95`. These and `mean_completion` leave out the replications in which it
        was cancelled, and `cancelled` is their share. `customer` is whom it is for.
        """
        return frame(self.order_rows, _OrderOutlook._fields).set_index("order")

    @property
    def machines(self) -> DataFrame:
        """A row for each machine, with its mean time in each of `STATES`.

        `load` is the share of its open time that it spends working, in setup or down.
        """
        return frame(self.machine_rows, _MACHINE_COLUMNS).set_index("machine")

    @property
    def delays(self) -> DataFrame:
        """Each order's mean time from release to completion, with a row for each cause.

        It is the mean over the first 30 replications or fewer, and among those over the ones in
        which the order was late, if there are any. `machine` is the one that it waited for.
        """
        return frame(self.delay_rows, ("order", "cause", "machine", "time"))

    @property
    def wip(self) -> DataFrame:
        """The number of orders that are released and not complete, at 200 times.

        `mean`, `p10` and `p90` are over the first 30 replications or fewer.
        """
        return frame(self.wip_rows, ("time", "mean", "p10", "p90"))

    @property
    def bottleneck(self) -> str | None:
        """The machine that spends the largest share of its open time working, in setup or down."""
        busiest = max(self.machine_rows, key=lambda row: row["load"], default=None)
        return busiest["machine"] if busiest and busiest["load"] else None

    @property
    def late_orders(self) -> float:
        """The mean number of listed orders that are late, whatever their weights."""
        return float(self._replications.late.sum() / self.count)

    @property
    def ignores_crews_and_buffers(self) -> bool:
        """Whether the plan was made without regard to them, and is run first come, first served."""
        return any(experiment.is_first_come for experiment in self._experiments)

    @cached_property
    def notes(self) -> list[str]:
        """What to keep in mind when reading these results."""
        experiment = self._experiments[0]
        notes = [FIRST_COME_NOTE] if self.ignores_crews_and_buffers else []
        objective = self.measures["objective"]
        # The NaN of a single replication counts as too wide.
        if self._precision and not objective.half_width <= self._precision * objective.mean:
            notes.append(
                f"The precision of {self._precision:.2%} was not reached in {self.count:,} "
                "replications."
            )
        if experiment.policy.uses_plan and (unplanned := self._count_unplanned_orders()):
            notes.append(
                f"Orders not in the first plan: {unplanned}. "
                "They join the queues when they become known."
            )
        if experiment.warm_up and experiment.warm_up >= self.measures["makespan"].p10:
            notes.append(
                "The warm-up period is as long as the run, so little or nothing is measured."
            )
        return notes

    def events(self, replication: int = 1) -> DataFrame:
        """Return all that happened in one replication, with a row for each event.

        Args:
            replication: Its number, from 1 to `count`.

        Returns:
            The columns `event`, `machine`, `order`, `step`, `start`, `end`, `product`, `quantity`,
            `lot` and `crew`, in order of time. Work that pauses has a row for each unbroken
            stretch. A batch has a row for each member's processing, and one for its setup.

        Raises:
            InputError: If there is no such replication.
        """
        return frame([event.cells for event in self.event_rows(replication)], EVENT_COLUMNS)

    def event_rows(self, replication: int = 1) -> list[Event]:
        """Return the rows of `events` as named tuples.

        Each unpacks into the first eight columns, and has `lot` and `crew` as attributes.

        Args:
            replication: Its number, from 1 to `count`.

        Raises:
            InputError: If there is no such replication.
        """
        return self._trace(replication).events

    def executed(self, replication: int = 1) -> Plan:
        """Return what was done in one replication as a plan, with the times that came about.

        Args:
            replication: Its number, from 1 to `count`.

        Raises:
            InputError: If there is no such replication.
        """
        return Plan(self._trace(replication).executed, clock=self.plant.clock)

    def to_dict(self) -> dict[str, Any]:
        """Return all the results but the single replications, as values that JSON can hold."""
        return {
            "engine": self.engine,
            "policy": self.policy,
            "replications": self.count,
            "seed": self.seed,
            "seconds": self.seconds,
            "time_unit": self.plant.clock.unit,
            "measures": {name: summary._asdict() for name, summary in self.measures.items()},
            "orders": self.order_rows,
            "machines": self.machine_rows,
            "bottleneck": self.bottleneck,
            "wip": self.wip_rows,
            "delays": self.delay_rows,
            "notes": self.notes,
        }

    @cached_property
    def order_rows(self) -> Rows:
        """The rows of `orders`."""
        events = self.plant.events
        new_dues = {event.target: event.value for event in events if event.event == "due"}
        rows = []
        for number, order in enumerate(self.plant.orders):
            first_due = None if order.due is None else self.plant.clock.time(order.due)
            due = new_dues.get(order.name, first_due)
            completions = self._replications.completion[:, number]
            times_late = int(self._replications.late[:, number].sum())
            rows.append(self._outlook(order, due, completions, times_late)._asdict())
        return rows

    @cached_property
    def machine_rows(self) -> Rows:
        """The rows of `machines`."""
        rows = []
        mean_times = (self._replications.machine_time / self.count).tolist()
        for machine, means in zip(self.plant.machines, mean_times, strict=True):
            if machine.unlimited:
                continue  # It has no load, and its operations' times do not add up to its hours.
            times = dict(zip(MACHINE_STATES, means, strict=True))
            open_time = sum(time for state, time in times.items() if state != "off_shift")
            busy = times["working"] + times["setup"] + times["down"]
            load = busy / open_time if open_time else 0.0
            cells = {"machine": machine.name, "stage": machine.stage, **times, "load": load}
            rows.append({column: cells[column] for column in _MACHINE_COLUMNS})
        return rows

    @cached_property
    def delay_rows(self) -> Rows:
        """The rows of `delays`."""
        rows = []
        traces = self._first_traces()
        for order, late in zip(self.plant.orders, self._replications.late.T, strict=True):
            when_late = [trace for trace, was_late in zip(traces, late, strict=False) if was_late]
            completed = [trace for trace in when_late or traces if order.name in trace.causes]
            totals: Counter[Cause] = Counter()
            for trace in completed:
                totals.update(trace.causes[order.name])
            for (cause, machine), total in totals.most_common():
                time = total / len(completed)
                rows.append({"order": order.name, "cause": cause, "machine": machine, "time": time})
        return rows

    @cached_property
    def wip_rows(self) -> Rows:
        """The rows of `wip`."""
        traces = self._first_traces()
        end = max(trace.completions.max(initial=self.plant.begins) for trace in traces)
        times = np.linspace(self.plant.begins, end, _WIP_POINTS)
        released = np.array([np.searchsorted(trace.releases, times, "right") for trace in traces])
        done = np.array([np.searchsorted(trace.completions, times, "right") for trace in traces])
        counts = released - done
        lows, highs = np.quantile(counts, (0.1, 0.9), axis=0)
        rows = np.column_stack((times, counts.mean(axis=0), lows, highs)).tolist()
        return [
            {"time": time, "mean": mean, "p10": low, "p90": high} for time, mean, low, high in rows
        ]

    def _outlook(
        self, order: Order, due: float | None, completions: Floats, times_late: int
    ) -> _OrderOutlook:
        completions = completions[~np.isnan(completions)]
        completed = len(completions)
        if not completed:
            return _OrderOutlook(
                order.name, order.product, due, None, None, None, None, 1.0, order.customer
            )
        chance = None
        interval = None
        if due is not None:
            times_on_time = completed - times_late
            chance = times_on_time / completed
            interval = (chance, chance)
            if self.plant.is_random:
                interval = wilson(times_on_time, completed)
        return _OrderOutlook(
            order=order.name,
            product=order.product,
            due=due,
            mean_completion=float(completions.mean()),
            promise_p90=float(np.quantile(completions, 0.9, method="inverted_cdf")),
            on_time=chance,
            on_time_ci95=interval,
            cancelled=1 - completed / self.count,
            customer=order.customer,
        )

    def _count_unplanned_orders(self) -> int:
        planned = {order.name for row in self.plan if (order := self.plant.find_order(row.order))}
        return sum(
            1 for order in self.plant.orders if order.operations and order.name not in planned
        )

    def _trace(self, replication: int) -> Trace:
        """Return a replication's trace. One that was not kept is run again, to the same end."""
        if not 1 <= replication <= self.count:
            raise InputError(f"replication: it must be from 1 to {self.count}, not {replication}.")
        if replication not in self._traces:
            experiment = self._experiments[(replication - 1) % len(self._experiments)]
            self._traces[replication] = experiment.trace(replication)
        return self._traces[replication]

    def _first_traces(self) -> list[Trace]:
        count = min(self.count, trace_count(self.plant))
        return [self._trace(replication) for replication in range(1, count + 1)]
