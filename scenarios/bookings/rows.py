"""Reads the rows of the actuals table."""

import math
from itertools import pairwise
from typing import NamedTuple

from optimizer.errors import Faults, Place
from optimizer.model.entities import Option
from optimizer.model.names import Directory
from optimizer.model.state import Actual, option_used
from scenarios.files.tables import Row, Table
from scenarios.times import time_in
from twin.plant import Plant

SLACK = 1e-6


class Booking(NamedTuple):
    place: Place
    number: int
    option: Option
    actual: Actual
    share_done: float | None

    @property
    def begins(self) -> float:
        setup_start, start = self.actual.setup_start, self.actual.start
        return setup_start or 0 if start is None else start

    @property
    def ends(self) -> float:
        return math.inf if self.actual.end is None else self.actual.end


def read_bookings(plant: Plant, table: Table, now: float, faults: Faults) -> list[Booking]:
    orders = Directory("order", ((each.name, each) for each in plant.orders), faults)
    machines = Directory("machine", ((each.name, each) for each in plant.machines), faults)
    reports = []
    for place, row in table:
        order = orders.find(row["order"], place, "order")
        machine = machines.find(row["machine"], place, "machine")
        if order is None or machine is None:
            continue
        steps = (
            (plant.operations[number].step, number) for number in plant.operations_of[order.name]
        )
        numbers = Directory(f"step of order {order.name} called", steps, faults)
        number = numbers.find(row["step"], place, "step")
        if number is None:
            continue
        operation = plant.operations[number]
        able = [plant.machines[each.machine] for each in (*operation.options, *operation.unpinned)]
        if machine.stage not in {each.stage for each in able}:
            names = ", ".join(dict.fromkeys(each.name for each in able))
            faults.add(
                place,
                "machine",
                f"{operation.label} cannot run on {machine.name}. Its machines are: {names}.",
            )
        times = (time_in(row, name, place, plant.clock, faults) for name in Actual._fields[3:])
        actual = Actual(operation.order, operation.step, machine.name, *times)
        if problem := _row_problem(actual, row, order.quantity, now):
            faults.add(place, *problem)
        done, option = row.get("quantity_done"), option_used(plant, operation, machine.name)
        share = done / order.quantity if done is not None and order.quantity else None
        reports.append(Booking(place, number, option, actual, share))
    return sorted(reports, key=lambda report: (report.begins, report.ends))


def _row_problem(actual: Actual, row: Row, quantity: float, now: float) -> tuple[str, str] | None:
    given = [
        (name, time)
        for name, time in zip(Actual._fields[3:6], actual[3:6], strict=True)
        if time is not None
    ]
    if actual.start is None and (actual.end is not None or not given):
        return (
            "start",
            "it is blank. List only what has started, with its start or its setup_start.",
        )
    for name, time in given:
        if time > now + SLACK:
            return (
                name,
                "it is after now. Leave it blank until it has happened, or give a later time now.",
            )
    for (earlier, before), (later, after) in pairwise(given):
        if after < before:
            return later, f"it is before the {earlier}."
    if (actual.remaining or 0) < 0 or (actual.remaining and actual.end is not None):
        return "remaining", "it must be 0 or more, and only for work that has not ended."
    if not 0 <= row.get("quantity_done", 0) <= quantity and actual.end is None:
        return "quantity_done", f"it must be from 0 to the order's quantity, {quantity:g}."
    return None
