"""The typed layer around the replay kernel: builds its arrays, and grows its calendars."""

import numpy as np

from optimizer.compiled.flattening import flatten, tabulate_windows
from optimizer.compiled.jit import Records, records
from optimizer.compiled.records import Ints
from optimizer.compiled.solution import Solution, to_solution
from optimizer.model.working_time import NEVER
from optimizer.plan import Plan
from twin.model.simulation_model import SimulationModel
from twin.plant import Plant
from twin.policies.policy import Policy
from twin.replay.kernel import Results, replay
from twin.replay.machine import TOO_LATE, Model, Run


class UnfinishedError(Exception):
    """A replication cannot finish. The SimPy engine can say why."""

    def __init__(self, replication: int) -> None:
        super().__init__(replication)
        self.replication = replication


def obstacle(plant: Plant, plan: Plan, policy: Policy, warm_up: float) -> str | None:
    """Return what keeps the replay from running this case, or None if nothing does."""
    unplanned = len(plan) < len(plant.operations)
    obstacles = {
        f"the policy {policy.name}": policy.replans or not policy.uses_plan,
        "crews": bool(plant.crews),
        "buffers": bool(plant.buffers),
        "orders that are not in the plan": bool(plant.arrivals) or unplanned,
        "a warm-up period": warm_up > 0,
    }
    return next((name for name, present in obstacles.items() if present), None)


class Replay:
    """Safe to run from several threads at once."""

    def __init__(self, layout: SimulationModel, plan: Plan, keeps_times: bool) -> None:
        plant = layout.plant
        self.layout = layout
        self.flat = flatten(plant, 0)
        self.solution = to_solution(plant, self.flat, plan)
        settings = records(
            1, per_unit="f8", tick="i8", begins="i8", known_until="i8", setups_pause="?"
        )
        settings[0] = layout.per_unit, layout.tick, layout.begins, 0, plant.setups_pause
        machines, breakdowns = _machines(layout)
        operations = records(len(plant.operations), key="i8", not_before="i8")
        operations["key"] = layout.operation_keys
        operations["not_before"] = np.maximum(self.flat.operations["fixed_start"], 0) * layout.tick
        for row in plan if keeps_times else ():
            held = operations[plant.operation_number(row.order, row.step)]
            held["not_before"] = max(held["not_before"], layout.grains(row.start))
        no_windows = records(0)
        self.model = Model(
            settings, machines, no_windows, breakdowns, *_orders(layout), operations, layout.table
        )
        end = max((row.end for row in plan), default=0)
        self.model = self._with_calendars(2 * layout.grains(end))

    def _new_run(self) -> Run:
        clocks = (
            "free",
            "last_work",
            "setup_class",
            "window",
            "working",
            "setup",
            "down",
            "down_since",
        )
        outages = (
            "down_until",
            "failures",
            "busy_time_left",
            "next_failure",
            "next_breakdown",
            "next_outage",
        )
        times = dict.fromkeys(("arrival", "start", "end", "ready", "expected_end"), "i8")
        return Run(
            records(
                len(self.model.machines) + 1, **dict.fromkeys((*clocks, *outages), "i8"), struck="?"
            ),
            records(len(self.model.operations), **times),
            np.zeros(1, np.int64),
        )

    def _new_results(self, count: int) -> Results:
        per_order = (np.zeros((count, len(self.model.orders))) for _ in range(3))
        machines = np.zeros((count, len(self.model.machines), 4), np.int64)
        return Results(*per_order, np.zeros(count, np.int64), machines)  # type: ignore[call-arg,arg-type]

    def run(self, seed: int, numbers: Ints, solution: Solution | None = None) -> Results:
        """Run these replications of the plan, or of another solution for the same plant."""
        run, results = self._new_run(), self._new_results(len(numbers))
        sequence, options, _ = solution or self.solution
        while True:
            model = self.model
            done = replay(self.flat, model, run, sequence, options, seed, numbers, results)
            if done == len(numbers):
                return results
            known_until = int(model.settings["known_until"][0])
            if known_until >= self._last_grain:
                raise UnfinishedError(int(numbers[done]))
            self.model = self._with_calendars(4 * known_until)

    @property
    def _last_grain(self) -> int:
        calendars = [
            each.machine.calendar for each in self.layout.machines if each.machine.calendar.repeats
        ]
        return min(TOO_LATE, calendars[0].last_tick * self.layout.tick) if calendars else TOO_LATE

    def _with_calendars(self, until: int) -> Model:
        layout = self.layout
        settings = self.model.settings.copy()
        machines = self.model.machines.copy()
        calendars = dict.fromkeys(each.machine.calendar for each in layout.machines)
        repeats = any(calendar.repeats for calendar in calendars)
        until = max([until, *(4 * calendar.week * layout.tick for calendar in calendars)])
        settings["known_until"] = min(until, self._last_grain) if repeats else TOO_LATE
        spans = {}
        for calendar in calendars:
            ticks = calendar.windows(until // layout.tick + 1)
            grains = [(min(a * layout.tick, NEVER), min(b * layout.tick, NEVER)) for a, b in ticks]
            spans[calendar] = [*grains, (NEVER, 2 * NEVER)]
        table, firsts = tabulate_windows(spans, -NEVER)
        machines["first_window"] = [firsts[each.machine.calendar] for each in layout.machines]
        return self.model._replace(settings=settings, machines=machines, windows=table)


def _machines(layout: SimulationModel) -> tuple[Records, Records]:
    copied = ("key", "available_from", "processing", "setup", "lag", "time_between", "repair")
    machines = records(
        len(layout.machines),
        **dict.fromkeys((*copied, "first_window", "first_breakdown"), "i8"),
        processing_mean="f8",
        **dict.fromkeys(("fails", "on_busy_time", "restarts"), "?"),
    )
    spans: list[tuple[int, int]] = []
    for record, machine in zip(machines, layout.machines, strict=True):
        for name in (*copied, "processing_mean"):
            record[name] = getattr(machine, name)
        if failures := machine.behaviour.failures:
            record["fails"], record["restarts"] = True, failures.restarts
            record["on_busy_time"] = failures.on_busy_time
        record["first_breakdown"] = len(spans)
        spans.extend(layout.breakdowns.get(machine.machine.name, ()))
        spans.append((NEVER, NEVER))
    breakdowns = records(len(spans), start="i8", end="i8")
    breakdowns[:] = spans
    return machines, breakdowns


def _orders(layout: SimulationModel) -> tuple[Records, Records]:
    plant, tick = layout.plant, layout.tick
    fields = ("started", "earliest_completion", "cancelled", "first_change", "end_change")
    orders = records(len(plant.orders), **dict.fromkeys(fields, "i8"), due="f8")
    scripted: dict[tuple[str, str], list[tuple[int, int]]] = {}
    for event in plant.events:
        time = max(layout.begins, layout.grains(event.time))
        scripted.setdefault((event.event, event.target), []).append(
            (time, layout.grains(event.value))
        )
    changes: list[tuple[int, int]] = []
    for index, order in enumerate(plant.orders):
        own = scripted.get(("due", order.name), [])
        orders[index] = (
            NEVER if order.started is None else round(order.started * tick),
            round(order.earliest_completion * tick),
            scripted.get(("cancel", order.name), [(NEVER, 0)])[0][0],
            len(changes),
            len(changes) + len(own),
            np.nan if order.due is None else round(order.due * tick),
        )
        changes.extend(own)
    due_changes = records(len(changes), time="i8", due="i8")
    due_changes[:] = changes
    return orders, due_changes
