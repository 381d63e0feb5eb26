"""Changes to a built plant's machines. Each returns a new plant, or raises ValueError.

Factors are given by the name of a machine, a stage or `*`.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cache
from typing import TypeVar

from optimizer.building.products import Route
from optimizer.errors import Faults, InputError, Place
from optimizer.model.entities import Operation, Option
from optimizer.model.names import MachineNames, fold, without_number
from optimizer.model.setups import SetupRules
from twin.plant import Behaviour, Failures, Plant

Value = TypeVar("Value")
Routes = dict[int, Route]
"""How a step of a product runs, by machine number."""

_SMALLEST_FACTOR = 1e-3
_LARGEST_FACTOR = 1e3
_LARGEST_COST_RATE = 1e12


def by_machine(plant: Plant, values: Mapping[str, Value]) -> dict[int, Value]:
    """Return values by machine number, each from the most specific name that covers it."""
    faults = Faults()
    names = MachineNames([(machine.name, machine.stage) for machine in plant.machines], faults)
    rows = ((name, Place("", 0), value) for name, value in values.items())
    chosen = names.most_specific(rows, "it")
    try:
        faults.raise_if_any()
    except InputError as error:
        # These names stand in no table, so the caller knows their place better.
        _place, _, message = error.problems[0].partition(": ")
        raise ValueError(message) from None
    return chosen


def _factors(
    plant: Plant, factors: Mapping[str, float], may_be_zero: bool = True
) -> dict[int, float]:
    for factor in factors.values():
        if not (_SMALLEST_FACTOR <= factor <= _LARGEST_FACTOR or (may_be_zero and factor == 0)):
            raise ValueError(
                f"a factor must be from {_SMALLEST_FACTOR} to {_LARGEST_FACTOR:g}, not {factor}."
            )
    return by_machine(plant, factors)


def _with_options(
    plant: Plant,
    edit_operation: Callable[[Operation], Operation],
    edit_routes: Callable[[Routes], Routes],
) -> Plant:
    """Edit the operations of the listed orders, and likewise the routes of random arrivals."""
    arrivals = []
    for stream in plant.arrivals:
        product = stream.product
        steps = tuple(step._replace(routes=edit_routes(step.routes)) for step in product.steps)
        if not all(step.routes for step in steps):
            raise ValueError(f"no machine would be left for a step of {product.name}.")
        arrivals.append(stream._replace(product=product._replace(steps=steps)))
    orders = tuple(
        replace(order, operations=tuple(map(edit_operation, order.operations)))
        for order in plant.orders
    )
    return replace(plant, orders=orders, arrivals=tuple(arrivals))


def change_speed(plant: Plant, factors: Mapping[str, float]) -> Plant:
    """A speed of 1.25 takes a fifth off the machine's processing times."""
    speeds = _factors(plant, factors, may_be_zero=False)

    def faster_operation(operation: Operation) -> Operation:
        changed = (_at_speed(option, speeds.get(option.machine, 1)) for option in operation.options)
        options = tuple(option for option in changed if not _stays_too_long(option))
        if not options:
            raise ValueError(f"{operation.label} would take longer than its max_time.")
        return operation._replace(options=options)

    def faster_routes(routes: Routes) -> Routes:
        return {number: route.at_speed(speeds.get(number, 1)) for number, route in routes.items()}

    return _with_options(plant, faster_operation, faster_routes)


def _at_speed(option: Option, speed: float) -> Option:
    # Work of no time could hold no crew and no tool, and could be in no batch.
    time = max(round(option.time / speed), min(option.time, 1))
    handover = time if option.handover == option.time else round(option.handover / speed)
    return option._replace(time=time, handover=handover)


def _stays_too_long(option: Option) -> bool:
    return option.max_time is not None and option.time > option.max_time


def scale_setups(plant: Plant, factors: Mapping[str, float]) -> Plant:
    """A factor of 0.5 halves the machine's setup times, and 0 ends them. Their costs stay."""
    return _with_setups(plant, factors, lambda rules, factor: rules.scaled(time=factor))


def scale_setup_costs(plant: Plant, factors: Mapping[str, float]) -> Plant:
    """A factor of 0.5 halves the cost of the machine's setups."""
    return _with_setups(plant, factors, lambda rules, factor: rules.scaled(cost=factor))


def _with_setups(
    plant: Plant, factors: Mapping[str, float], scale: Callable[[SetupRules, float], SetupRules]
) -> Plant:
    # Machines that share their rules go on sharing them, which saves memory in the search.
    scaled = cache(scale)
    machines = list(plant.machines)
    for number, factor in _factors(plant, factors).items():
        setups = tuple(scaled(rules, float(factor)) for rules in machines[number].setups)
        machines[number] = replace(machines[number], setups=setups)
    return replace(plant, machines=tuple(machines))


def set_cost_rates(plant: Plant, rates: Mapping[str, float]) -> Plant:
    """A rate is the cost of one time unit of processing."""
    if not all(0 <= rate <= _LARGEST_COST_RATE for rate in rates.values()):
        raise ValueError(f"a cost must be from 0 to {_LARGEST_COST_RATE:g}.")
    machines = list(plant.machines)
    for number, rate in by_machine(plant, rates).items():
        machines[number] = replace(machines[number], cost_rate=float(rate))
    return replace(plant, machines=tuple(machines))


def scale_failures(plant: Plant, factors: Mapping[str, float]) -> Plant:
    """A factor of 0.5 makes failures half as frequent, and 0 ends them."""

    def scale(failures: Failures, factor: float) -> Failures | None:
        if factor == 0:
            return None
        return failures._replace(time_between=failures.time_between.scaled(1 / factor))

    return _with_failures(plant, factors, scale)


def scale_repairs(plant: Plant, factors: Mapping[str, float]) -> Plant:
    """A factor of 0.5 makes repairs half as long."""

    def scale(failures: Failures, factor: float) -> Failures:
        return failures._replace(repair=failures.repair.scaled(factor))

    return _with_failures(plant, factors, scale)


def _with_failures(
    plant: Plant, factors: Mapping[str, float], scale: Callable[[Failures, float], Failures | None]
) -> Plant:
    changed = {}
    for number, factor in _factors(plant, factors).items():
        name = plant.machines[number].name
        behaviour = plant.behaviours.get(name, Behaviour())
        if behaviour.failures:
            changed[name] = behaviour._replace(failures=scale(behaviour.failures, factor))
    if not changed:
        raise ValueError("none of these machines has a row in the failures table.")
    return replace(plant, behaviours={**plant.behaviours, **changed})


def _equal_machines(plant: Plant, name: str) -> list[int]:
    """Return the number of the machine with this name, or those of `NAME 1`, `NAME 2` and so on."""
    numbers = list(by_machine(plant, {name: None}))
    names = [plant.machines[number].name for number in numbers]
    if len(numbers) != 1 and any(without_number(fold(own)) != fold(name) for own in names):
        raise ValueError(f"'{name}' is not one machine. Name one of: {', '.join(names)}.")
    return numbers


def _one_machine(plant: Plant, name: str) -> int:
    """Return the machine with this name, or the first of several that do not differ."""
    numbers = _equal_machines(plant, name)
    if any(_traits(plant, number) != _traits(plant, numbers[0]) for number in numbers[1:]):
        names = ", ".join(plant.machines[number].name for number in numbers)
        raise ValueError(f"'{name}' is not one machine. Name one of: {names}.")
    return numbers[0]


def _traits(plant: Plant, number: int) -> tuple[object, ...]:
    """Return all that a copy of a machine takes over."""
    machine = plant.machines[number]
    free = (operation for operation in plant.operations if not operation.unpinned)
    steps = (step for stream in plant.arrivals for step in stream.product.steps)
    return (
        replace(machine, name=""),
        plant.behaviour_of(machine.name),
        [_moved_options(operation, number, to=0) for operation in free],
        [step.routes.get(number) for step in steps],
    )


def _moved_options(operation: Operation, machine: int, to: int) -> list[Option]:
    """Return an operation's options on a machine, one for each crew, as those of another."""
    there = (option for option in operation.options if option.machine == machine)
    return [option._replace(machine=to) for option in there]


def add_machine(plant: Plant, name: str, like: str) -> Plant:
    """The new machine is like the other in all but its luck."""
    original = _one_machine(plant, like)
    new = len(plant.machines)
    taken = {fold(machine.name) for machine in plant.machines}
    taken.update(fold(machine.stage) for machine in plant.machines)
    if not name.strip() or fold(name) in taken:
        raise ValueError(f"'{name}' cannot name the new machine, since it is blank or in use.")

    def widen_operation(operation: Operation) -> Operation:
        is_pinned = bool(operation.unpinned)
        if is_pinned:
            return operation
        added = _moved_options(operation, original, to=new)
        return operation._replace(options=(*operation.options, *added))

    def widen_routes(routes: Routes) -> Routes:
        return {**routes, new: routes[original]} if original in routes else routes

    machine = plant.machines[original]
    return replace(
        _with_options(plant, widen_operation, widen_routes),
        machines=(*plant.machines, replace(machine, name=name)),
        behaviours={**plant.behaviours, name: plant.behaviours.get(machine.name, Behaviour())},
    )


def remove_machine(plant: Plant, name: str) -> Plant:
    """Remove a machine, or all that share a name. Operations that were fixed there become free."""
    for number in reversed(_equal_machines(plant, name)):
        plant = _without_machine(plant, number)
    stages = {machine.stage for machine in plant.machines}
    buffers = {stage: places for stage, places in plant.buffers.items() if stage in stages}
    return replace(plant, buffers=buffers)


def _without_machine(plant: Plant, gone: int) -> Plant:
    name = plant.machines[gone].name
    kept = [number for number in range(len(plant.machines)) if number != gone]
    renumbered = {old: new for new, old in enumerate(kept)}

    def without_it(options: Iterable[Option]) -> tuple[Option, ...]:
        left = (option for option in options if option.machine != gone)
        return tuple(option._replace(machine=renumbered[option.machine]) for option in left)

    def narrow_operation(operation: Operation) -> Operation:
        options = without_it(operation.options)
        unpinned = without_it(operation.unpinned)
        if options:
            return operation._replace(options=options, unpinned=unpinned)
        if not unpinned:
            raise ValueError(f"only {name} can run {operation.label}.")
        return operation._replace(options=unpinned, unpinned=(), fixed_start=None)

    def narrow_routes(routes: Routes) -> Routes:
        return {renumbered[number]: route for number, route in routes.items() if number != gone}

    behaviours = dict(plant.behaviours)
    behaviours.pop(name, None)
    events = (event for event in plant.events if event.event != "breakdown" or event.target != name)
    return replace(
        _with_options(plant, narrow_operation, narrow_routes),
        machines=tuple(plant.machines[number] for number in kept),
        behaviours=behaviours,
        events=tuple(events),
    )
