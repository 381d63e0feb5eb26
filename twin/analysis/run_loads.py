"""How much of each crew and each tool a simulated run used over time, read off its event table.

Times are in the plant's unit. Repairs are left out, since an outage's event includes its wait.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from optimizer.building.rows import NO_NEEDS, Needs
from optimizer.model.entities import Option
from optimizer.model.names import fold
from optimizer.model.plan_loads import Load, Stint, levels_of
from optimizer.model.problem import Problem
from optimizer.plan import step_name
from twin.floor.events import PROCESSING, SETUP, Event
from twin.plant import Plant


def run_loads(problem: Problem, run: Sequence[Event]) -> list[Load]:
    """Return the load on every crew and then on every tool, as `plan_loads` does for a plan.

    Their stints have no rows.
    """
    of_crews: dict[str, list[Stint]] = defaultdict(list)
    of_tools: dict[str, list[Stint]] = defaultdict(list)
    for stretches in _stretches_by_run(problem, run):
        needs = _needs_of(problem, stretches[-1])
        for event in stretches:
            if event.crew:
                is_setup = event.event == SETUP
                amount = 1 if is_setup else needs.crew_size
                stint = Stint(event.start, event.end, amount, (), is_setup)
                of_crews[fold(event.crew)].append(stint)
        if needs.tool:
            of_tools[needs.tool].append(Stint(stretches[0].start, stretches[-1].end, 1, (), False))
    loads = []
    for name, crew in problem.crews.items():
        loads.append(_load("crew", crew.name, crew.size, of_crews[name]))
    for name, tool in problem.tools_by_name.items():
        loads.append(_load("tool", tool.name, tool.copies, of_tools[name]))
    return loads


def _load(kind: str, name: str, size: int, stints: list[Stint]) -> Load:
    return Load(kind, name, size, sorted(stints), levels_of(stints))


def _stretches_by_run(problem: Problem, run: Iterable[Event]) -> Iterator[list[Event]]:
    """Yield the stretches of setup and processing of each operation, or once for each batch."""
    by_machine: dict[str, list[Event]] = defaultdict(list)
    for event in run:
        if event.machine and event.event in (SETUP, PROCESSING):
            by_machine[event.machine].append(event)
    for name, stretches in by_machine.items():
        machine = problem.machines[problem.machine_number(name)]
        if machine.unlimited:
            stretches.sort(key=_operation)
        elif machine.batch_capacity is not None:
            # The first member stands for the batch.
            at_once = groupby(stretches, key=lambda event: (event.event, event.start))
            stretches = [next(members) for _, members in at_once]
        for _, own in groupby(stretches, key=_operation):
            yield list(own)


def _operation(event: Event) -> tuple[str, str]:
    return event.order or "", step_name(event.step or "", event.lot)


def _needs_of(problem: Problem, event: Event) -> Option | Needs:
    """Return what gives the crew's share and the tool of the work in an event."""
    machine = problem.machine_number(event.machine or "")
    crew = (event.crew or "") if event.event == PROCESSING else None
    number = problem.find_operation(*_operation(event))
    if number is not None:
        return problem.operations[number].option_as_run(machine, crew)
    there = _needs_of_arrival(problem, event, machine) if isinstance(problem, Plant) else []
    with_crew = [needs for needs in there if needs.crew == (fold(crew) if crew else None)]
    return next(iter(with_crew or there), NO_NEEDS)


def _needs_of_arrival(plant: Plant, event: Event, machine: int) -> list[Needs]:
    """Return a step's needs for each crew. An order that arrived at random has only a product."""
    products = {stream.product.name: stream.product for stream in plant.arrivals}
    product = products.get(event.product or "")
    for step in product.steps if product else ():
        if step.name == event.step and machine in step.routes:
            return [route.needs for route in step.routes[machine].for_each_crew()]
    return []
