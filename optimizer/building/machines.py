"""Machines: from rows to single machines, their stages and their starting state."""

from collections.abc import Iterable, Sequence

from optimizer.building.products import Product
from optimizer.building.rows import MachineRow
from optimizer.errors import Faults, Place
from optimizer.model.entities import Machine
from optimizer.model.names import MachineNames, Rank, fold, without_number
from optimizer.model.setups import START, SetupAttributes


def single_machines(
    rows: Sequence[MachineRow], faults: Faults
) -> tuple[list[MachineRow], dict[str, range]]:
    """Return a row for each machine, and the machines' numbers for each row that counts several."""
    machines: list[MachineRow] = []
    counted = {}
    for row in rows:
        if row.copies == 1:
            machines.append(row)
            continue
        _report_clashes(row, rows, faults)
        counted[row.name] = range(len(machines), len(machines) + row.copies)
        machines.extend(
            row._replace(name=f"{row.name} {number}", stage=row.stage or row.name, copies=1)
            for number in range(1, row.copies + 1)
        )
    return machines, counted


def _report_clashes(counting: MachineRow, rows: Iterable[MachineRow], faults: Faults) -> None:
    """Refuse other rows' names that would leave in doubt what this row's names stand for."""
    own = fold(counting.name)
    for row in rows:
        names = [row.stage] if row is counting else [row.name, row.stage]
        for name in filter(None, names):
            is_numbered_alike = without_number(fold(name)) == own
            if is_numbered_alike or (fold(name) == own and row is not counting):
                message = (
                    f"these machines are called '{counting.name} 1' and so on, and "
                    f"'{counting.name}' means them all. That clashes with '{name}' in row "
                    f"{row.place.row}. Rename one of them."
                )
                faults.add(counting.place, "count", message)


def refuse_on_unlimited(
    what: str,
    cells: Iterable[tuple[str, Place]],
    machines: Sequence[MachineRow | Machine],
    names: MachineNames,
    faults: Faults,
) -> None:
    """Refuse the `machine` cells that name an unlimited machine itself, which has no `what`."""
    if not any(row.unlimited for row in machines):
        return
    for cell, place in cells:
        for group in names.groups(cell, place):
            if group.rank is Rank.MACHINE and machines[group[0]].unlimited:
                name = machines[group[0]].name
                message = f"{name} is unlimited, so it has no {what}. Take it out of this row."
                faults.add(place, "machine", message)


def stage_names(rows: Sequence[MachineRow]) -> list[str]:
    """Return each machine's stage in its first spelling. A machine without one is its own."""
    spellings: dict[str, str] = {}
    return [
        spellings.setdefault(fold(row.stage or row.name), row.stage or row.name) for row in rows
    ]


def initial_attributes(
    row: MachineRow, machine: int, attributes: Sequence[str], products: Sequence[Product]
) -> SetupAttributes:
    """Return a machine's state at time 0.

    Its attributes are those of its initial family, where that family has just one value.
    """
    family = fold(row.initial_family) if row.initial_family else START
    if family == START or not attributes:
        return (family, *(START for _ in attributes))
    steps = (step for product in products for step in product.steps if machine in step.routes)
    routes = (route for step in steps for route in step.routes[machine].for_each_crew())
    alike = {route.setup_attributes for route in routes if route.setup_attributes[0] == family}
    initial = [family]
    for position in range(1, len(attributes) + 1):
        values = {setup_attributes[position] for setup_attributes in alike}
        initial.append(values.pop() if len(values) == 1 else START)
    return tuple(initial)
