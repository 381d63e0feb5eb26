"""Routings: from rows to each product's graph of steps."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from optimizer.building.products import Product, Route, Step, routes_by_machine
from optimizer.building.rows import Needs, StepRow
from optimizer.errors import Faults, Place
from optimizer.model.names import Directory, MachineNames, fold
from optimizer.model.setups import SetupAttributes


def resolve_products(
    rows: Iterable[StepRow], attributes: Sequence[str], machines: MachineNames, faults: Faults
) -> list[Product]:
    """Return the products. `attributes` names the columns that setups depend on."""
    grouped: dict[str, dict[str, list[StepRow]]] = {}
    for row in rows:
        grouped.setdefault(fold(row.product), {}).setdefault(fold(row.step), []).append(row)
    # A large plant has few different sets of attributes, so each is kept once.
    shared: dict[SetupAttributes, SetupAttributes] = {}

    def route(row: StepRow) -> Route:
        values: SetupAttributes = (fold(row.family or row.product),)
        if attributes:
            values += tuple((row.attributes or {}).get(name, "") for name in attributes)
        values = shared.setdefault(values, values)
        return Route(
            row.time,
            row.time_per_unit,
            row.lag,
            row.overlap,
            values,
            row.per_cycle,
            row.is_from_rate,
            _with_folded_names(row.needs),
        )

    return [_product(by_step, route, machines, faults) for by_step in grouped.values()]


def _with_folded_names(needs: Needs) -> Needs:
    if needs.crew is None and needs.tool is None:
        return needs
    return needs._replace(
        crew=needs.crew and fold(needs.crew), tool=needs.tool and fold(needs.tool)
    )


def _product(
    by_step: Mapping[str, list[StepRow]],
    route: Callable[[StepRow], Route],
    machines: MachineNames,
    faults: Faults,
) -> Product:
    listed = list(by_step.values())
    if all(re.fullmatch(r"-?\d+(\.\d+)?", name) for name in by_step):
        listed.sort(key=lambda rows: float(rows[0].step))
    product = listed[0][0].product
    names = [rows[0].step for rows in listed]
    after = _predecessors(product, listed, faults)
    places = [next((row for row in rows if row.after), rows[0]).place for rows in listed]
    sequence = sort_topologically(after, names, places, faults)
    position_of = {index: position for position, index in enumerate(sequence)}
    steps = []
    for index in sequence:
        routes = _routes(listed[index], route, machines, f"product {product} step {names[index]}")
        feeders = tuple(position_of[feeder] for feeder in after[index])
        steps.append(Step(names[index], routes, feeders, _release(listed[index], faults)))
    return Product(product, tuple(steps))


def _routes(
    rows: Iterable[StepRow], route: Callable[[StepRow], Route], machines: MachineNames, subject: str
) -> dict[int, Route]:
    """Return a step's routes. For each machine and crew, the most specific row wins."""
    by_crew: dict[str | None, list[tuple[str, Place, Route]]] = {}
    for row in rows:
        stated = route(row)
        by_crew.setdefault(stated.needs.crew, []).append((row.machine, row.place, stated))
    chosen = [machines.most_specific(ways, subject) for ways in by_crew.values()]
    if len(chosen) == 1:
        return chosen[0]
    return routes_by_machine(way for of_crew in chosen for way in of_crew.items())


def _predecessors(product: str, steps: list[list[StepRow]], faults: Faults) -> dict[int, list[int]]:
    """Return what each step comes after: what its rows say, or else the step before it."""
    names = Directory(
        f"step of product {product} called",
        ((rows[0].step, position) for position, rows in enumerate(steps)),
        faults,
    )
    after = {}
    for position, rows in enumerate(steps):
        stated: tuple[list[int], Place] | None = None
        for row in rows:
            if row.after is None:
                continue
            nothing = isinstance(row.after, str) and fold(row.after) == "none"
            listed = [] if nothing else sorted(set(names.find_all(row.after, row.place, "after")))
            stated = stated or (listed, row.place)
            if listed != stated[0]:
                faults.conflict(row.place, stated[1], f"what step {row.step} comes after")
        usual = [position - 1] if position else []
        after[position] = stated[0] if stated else usual
    return after


def _release(rows: list[StepRow], faults: Faults) -> float:
    stated = [row for row in rows if row.release is not None]
    for row in stated:
        if row.release != stated[0].release:
            faults.conflict(row.place, stated[0].place, f"the release of step {row.step}")
    return (stated[0].release or 0.0) if stated else 0.0


def sort_topologically(
    after: Mapping[int, Sequence[int]],
    names: Sequence[str],
    places: Sequence[Place],
    faults: Faults,
) -> list[int]:
    """Return the items with each behind those it comes after. A cycle is a fault."""
    if all(earlier < item for item, earliers in after.items() for earlier in earliers):
        return list(after)
    try:
        return list(TopologicalSorter(after).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        chain = " after ".join(f"{names[item]} (row {places[item].row})" for item in cycle)
        faults.add(
            places[cycle[0]], "after", f"these wait for each other: {chain}. Remove one link."
        )
        return list(after)
