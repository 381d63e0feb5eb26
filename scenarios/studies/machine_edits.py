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

    def faster_option(option: Option) -> Option:
        speed = speeds.get(option.machine, 1)
        return option._replace(
            time=round(option.time / speed), handover=round(option.handover / speed)
        )

    def faster_operation(operation: Operation) -> Operation:
        return operation._replace(options=tuple(map(faster_option, operation.options)))

    def faster_routes(routes: Routes) -> Routes:
        faster = {}
        for machine, route in routes.items():
            speed = speeds.get(machine, 1)
            faster[machine] = route._replace(
                time=route.time / speed, time_per_unit=route.time_per_unit / speed
            )
        return faster

    return _with_options(plant, faster_operation, faster_routes)


def scale_setups(plant: Plant, factors: Mapping[str, float]) -> Plant:
    """A factor of 0.5 halves the machine's setup times, and 0 ends them."""
    # Machines that share their rules go on sharing them, which saves memory in the search.
    scaled = cache(_scaled_rules)
    machines = list(plant.machines)
    for number, factor in _factors(plant, factors).items():
        setups = tuple(scaled(rules, float(factor)) for rules in machines[number].setups)
        machines[number] = replace(machines[number], setups=setups)
    return replace(plant, machines=tuple(machines))


def _scaled_rules(rules: SetupRules, factor: float) -> SetupRules:
    layers = (
        {pair: setup._replace(time=round(setup.time * factor)) for pair, setup in layer.items()}
        for layer in rules.layers
    )
    return replace(rules, layers=tuple(layers))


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
    options = (operation.option_on(number) for operation in free)
    steps = (step for stream in plant.arrivals for step in stream.product.steps)
    return (
        replace(machine, name=""),
        plant.behaviour_of(machine.name),
        [option and option._replace(machine=0) for option in options],
        [step.routes.get(number) for step in steps],
    )


def add_machine(plant: Plant, name: str, like: str) -> Plant:
    """The new machine has the other's times, setups, hours and failure rates, but its own luck."""
    original = _one_machine(plant, like)
    new = len(plant.machines)
    taken = {fold(machine.name) for machine in plant.machines}
    taken.update(fold(machine.stage) for machine in plant.machines)
    if not name.strip() or fold(name) in taken:
        raise ValueError(f"'{name}' cannot name the new machine, since it is blank or in use.")

    def widen_operation(operation: Operation) -> Operation:
        option = operation.option_on(original)
        is_pinned = bool(operation.unpinned)
        if option is None or is_pinned:
            return operation
        return operation._replace(options=(*operation.options, option._replace(machine=new)))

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
    return plant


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
