"""The answers that a simulation gives: for the plant, each order and each machine."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from optimizer.errors import InputError
from optimizer.plan import Plan
from twin.analysis.delays import Cause
from twin.analysis.machine_times import MACHINE_STATES
from twin.analysis.statistics import Summary, summarize, wilson
from twin.analysis.tally import HIGHER_IS_BETTER, Replications, Trace
from twin.floor.events import Event
from twin.plant import Plant
from twin.running.experiment import Experiment

if TYPE_CHECKING:
    from pandas import DataFrame

Rows = list[dict[str, Any]]
_MOST_STORIES, _STORY_OPERATIONS = 30, 20_000
_WIP_POINTS = 200
_ORDER_COLUMNS = (
    "order",
    "product",
    "due",
    "mean_completion",
    "promise_p90",
    "on_time",
    "on_time_ci95",
    "cancelled",
)


def story_count(plant: Plant) -> int:
    """Return how many replications are traced in full, for work in progress and for delays."""
    if not plant.is_random:
        return 1
    return max(1, min(_MOST_STORIES, int(_STORY_OPERATIONS / max(1, plant.size))))


def frame(rows: Any, columns: Any = None) -> DataFrame:
    # Importing pandas takes half a second, which the command line need not spend.
    import pandas

    return pandas.DataFrame(rows, columns=columns)


class Simulation:
    """The results of `simulate`, in the plant's time unit. Tables are pandas frames."""

    STATES = MACHINE_STATES

    def __init__(
        self,
        experiments: Sequence[Experiment],
        batch: Replications,
        seconds: float,
        stories: dict[int, Trace],
        precision: float | None = None,
    ) -> None:
        """Replications take turns among the `experiments`, which differ only in their plan."""
        self._experiments = experiments
        experiment = experiments[0]
        self._batch = batch
        self._precision = precision
        self._stories = stories
        self.plant = experiment.plant
        self.plan = experiment.plan
        self.policy = experiment.policy.name
        self.engine = experiment.engine
        self.seed = experiment.seed
        self.count = batch.size
        self.seconds = seconds
        self.samples = batch.measures

    def __repr__(self) -> str:
        mean = self.measures["objective"].mean
        return (
            f"<Simulation of {self.policy}: mean objective {mean:g} over {self.count} replications>"
        )

    @cached_property
    def measures(self) -> dict[str, Summary]:
        return {
            name: summarize(values, self.plant.is_random, name in HIGHER_IS_BETTER)
            for name, values in self.samples.items()
        }

    @property
    def summary(self) -> DataFrame:
        """A row for each measure."""
        rows = [{"measure": name, **each._asdict()} for name, each in self.measures.items()]
        return frame(rows).set_index("measure")

    @property
    def replications(self) -> DataFrame:
        """A row for each replication, and a column for each measure."""
        columns = {"replication": range(1, self.count + 1), **self.samples}
        return frame(columns).set_index("replication")

    @property
    def orders(self) -> DataFrame:
        """Each listed order's chance of being on time, and the time that can be promised at 90%."""
        return frame(self.order_rows, _ORDER_COLUMNS).set_index("order")

    @property
    def machines(self) -> DataFrame:
        """Each machine's mean time in each state."""
        columns = ("machine", "stage", *MACHINE_STATES, "load")
        return frame(self.machine_rows, columns).set_index("machine")

    @property
    def delays(self) -> DataFrame:
        """Each order's time from release to completion by cause, in the runs where it was late."""
        return frame(self.delay_rows, ("order", "cause", "machine", "time"))

    @property
    def wip(self) -> DataFrame:
        """The number of orders released and not complete, over time."""
        return frame(self.wip_rows, ("time", "mean", "p10", "p90"))

    @property
    def bottleneck(self) -> str | None:
        """The machine that spends the largest share of its open time working, in setup or down."""
        busiest = max(self.machine_rows, key=lambda row: row["load"], default=None)
        return busiest["machine"] if busiest and busiest["load"] else None

    @property
    def late_orders(self) -> float:
        """The mean number of listed orders that are late, whatever their weights."""
        return float(self._batch.late.sum() / self.count)

    @cached_property
    def notes(self) -> list[str]:
        """What to keep in mind when reading these results."""
        notes = self.plant.unplanned_features if len(self.plan) else []
        objective = self.measures["objective"]
        experiment, half_width = self._experiments[0], objective.ci95[1] - objective.mean
        if self._precision and not half_width <= self._precision * objective.mean:
            notes.append(
                f"The precision of {self._precision:.2%} was not reached in {self.count:,} "
                "replications."
            )
        planned = {order.name for row in self.plan if (order := self.plant.find_order(row.order))}
        unplanned = sum(
            bool(order.operations) and order.name not in planned for order in self.plant.orders
        )
        if unplanned and experiment.policy.uses_plan:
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
        """The event table of one replication."""
        return frame(self.event_rows(replication), Event._fields)

    def event_rows(self, replication: int = 1) -> list[Event]:
        return self._story(replication).events

    def executed(self, replication: int = 1) -> Plan:
        """What happened in one replication, as a plan."""
        return self._story(replication).executed

    def to_dict(self) -> dict[str, Any]:
        """Return what `simulate --json` prints."""
        return {
            "engine": self.engine,
            "policy": self.policy,
            "replications": self.count,
            "seed": self.seed,
            "seconds": self.seconds,
            "time_unit": self.plant.clock.unit,
            "measures": {name: each._asdict() for name, each in self.measures.items()},
            "orders": self.order_rows,
            "machines": self.machine_rows,
            "bottleneck": self.bottleneck,
            "wip": self.wip_rows,
            "delays": self.delay_rows,
            "notes": self.notes,
        }

    def _story(self, replication: int) -> Trace:
        if not 1 <= replication <= self.count:
            raise InputError(f"replication: it must be from 1 to {self.count}, not {replication}.")
        if replication not in self._stories:
            experiment = self._experiments[(replication - 1) % len(self._experiments)]
            self._stories[replication] = experiment.story(replication)
        return self._stories[replication]

    @property
    def _traced(self) -> list[Trace]:
        return [
            self._story(number) for number in range(1, min(self.count, story_count(self.plant)) + 1)
        ]

    @cached_property
    def order_rows(self) -> Rows:
        rows, clock = [], self.plant.clock
        changed = {event.target: event.value for event in self.plant.events if event.event == "due"}
        for order, ends, late in zip(
            self.plant.orders, self._batch.completion.T, self._batch.late.T, strict=True
        ):
            ends = ends[~np.isnan(ends)]
            due = changed.get(order.name, None if order.due is None else clock.time(order.due))
            on_time, rated = len(ends) - int(late.sum()), due is not None and len(ends) > 0
            interval = wilson(on_time, len(ends)) if rated else None
            if rated and not self.plant.is_random:
                interval = (on_time / len(ends),) * 2
            values = (
                order.name,
                order.product,
                due,
                float(ends.mean()) if len(ends) else None,
                float(np.quantile(ends, 0.9, method="inverted_cdf")) if len(ends) else None,
                on_time / len(ends) if rated else None,
                interval,
                1 - len(ends) / self.count,
            )
            rows.append(dict(zip(_ORDER_COLUMNS, values, strict=True)))
        return rows

    @cached_property
    def machine_rows(self) -> Rows:
        rows = []
        for machine, totals in zip(self.plant.machines, self._batch.machine_time, strict=True):
            times = dict(zip(MACHINE_STATES, (totals / self.count).tolist(), strict=True))
            open_time = sum(time for state, time in times.items() if state != "off_shift")
            busy = times["working"] + times["setup"] + times["down"]
            load = busy / open_time if open_time else 0.0
            rows.append({"machine": machine.name, "stage": machine.stage, **times, "load": load})
        return rows

    @cached_property
    def delay_rows(self) -> Rows:
        rows, stories = [], self._traced
        for order, late in zip(self.plant.orders, self._batch.late.T, strict=True):
            late_runs = [story for story, was_late in zip(stories, late, strict=False) if was_late]
            runs = [
                story.causes[order.name]
                for story in late_runs or stories
                if order.name in story.causes
            ]
            totals: Counter[Cause] = Counter()
            for causes in runs:
                totals.update(causes)
            rows += [
                {"order": order.name, "cause": cause, "machine": machine, "time": total / len(runs)}
                for (cause, machine), total in totals.most_common()
            ]
        return rows

    @cached_property
    def wip_rows(self) -> Rows:
        stays = [np.sort(story.stays, axis=0) for story in self._traced]
        end = max(each[:, 1].max(initial=self.plant.begins) for each in stays)
        times = np.linspace(self.plant.begins, end, _WIP_POINTS)
        counts = np.array(
            [
                np.searchsorted(each[:, 0], times, "right")
                - np.searchsorted(each[:, 1], times, "right")
                for each in stays
            ]
        )
        columns = (times, counts.mean(axis=0), *np.quantile(counts, (0.1, 0.9), axis=0))
        return [
            dict(zip(("time", "mean", "p10", "p90"), row, strict=True))
            for row in np.array(columns).T.tolist()
        ]
