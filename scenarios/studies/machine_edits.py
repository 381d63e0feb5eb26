"""Changes to a built plant's machines. Each returns a new plant, or raises ValueError."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from optimizer.building.products import Route
from optimizer.errors import Faults, InputError, Place
from optimizer.model.entities import Operation, Option
from optimizer.model.names import MachineNames, fold
from optimizer.model.setups import SetupRules
from twin.plant import Behaviour, Failures, Plant

_SMALLEST_FACTOR, _LARGEST_FACTOR = 1e-3, 1e3


def select(plant: Plant, values: Mapping[str, float]) -> dict[int, float]:
    """Return each machine's value from the most specific of the machine or stage names."""
    faults = Faults()
    names = MachineNames([(each.name, each.stage) for each in plant.machines], faults)
    chosen = names.most_specific(
        ((cell, Place("", 0), value) for cell, value in values.items()), "it"
    )
    try:
        faults.raise_if_any()
    except InputError as error:
        raise ValueError(error.problems[0].partition(": ")[2]) from None
    return chosen


def _factors(
    plant: Plant, values: Mapping[str, float], may_be_zero: bool = True
) -> dict[int, float]:
    for value in values.values():
        if not (_SMALLEST_FACTOR <= value <= _LARGEST_FACTOR or (may_be_zero and value == 0)):
            raise ValueError(
                f"a factor must be from {_SMALLEST_FACTOR} to {_LARGEST_FACTOR:g}, not {value}."
            )
    return select(plant, values)


def _with_options(
    plant: Plant,
    edit: Callable[[Operation], Operation],
    edit_routes: Callable[[dict[int, Route]], dict[int, Route]],
) -> Plant:
    orders = (
        replace(order, operations=tuple(map(edit, order.operations))) for order in plant.orders
    )
    arrivals = []
    for stream in plant.arrivals:
        steps = tuple(
            step._replace(routes=edit_routes(step.routes)) for step in stream.product.steps
        )
        if not all(step.routes for step in steps):
            raise ValueError(f"no machine would be left for a step of {stream.product.name}.")
        arrivals.append(stream._replace(product=stream.product._replace(steps=steps)))
    return replace(plant, orders=tuple(orders), arrivals=tuple(arrivals))


def change_speed(plant: Plant, values: Mapping[str, float]) -> Plant:
    """A speed of 1.25 takes a fifth off the machine's processing times."""
    speeds = _factors(plant, values, may_be_zero=False)

    def faster(option: Option) -> Option:
        speed = speeds.get(option.machine, 1)
        return option._replace(
            time=round(option.time / speed), handover=round(option.handover / speed)
        )

    def faster_route(machine: int, route: Route) -> Route:
        speed = speeds.get(machine, 1)
        return route._replace(time=route.time / speed, time_per_unit=route.time_per_unit / speed)

    return _with_options(
        plant,
        lambda operation: operation._replace(options=tuple(map(faster, operation.options))),
        lambda routes: {machine: faster_route(machine, route) for machine, route in routes.items()},
    )


def scale_setups(plant: Plant, values: Mapping[str, float]) -> Plant:
    machines, scaled = list(plant.machines), dict[tuple[SetupRules, float], SetupRules]()
    for index, factor in _factors(plant, values).items():
        for rules in machines[index].setups:
            layers = (
                {key: each._replace(time=round(each.time * factor)) for key, each in layer.items()}
                for layer in rules.layers
            )
            if (rules, factor) not in scaled:
                scaled[rules, factor] = SetupRules(rules.attribute, tuple(layers))
        machines[index] = replace(
            machines[index], setups=tuple(scaled[rules, factor] for rules in machines[index].setups)
        )
    return replace(plant, machines=tuple(machines))


def _with_failures(
    plant: Plant, values: Mapping[str, float], edit: Callable[[Failures, float], Failures | None]
) -> Plant:
    behaviours, changed = dict(plant.behaviours), False
    for index, factor in _factors(plant, values).items():
        name = plant.machines[index].name
        if failures := behaviours.get(name, Behaviour()).failures:
            behaviours[name] = behaviours[name]._replace(failures=edit(failures, factor))
            changed = True
    if not changed:
        raise ValueError("none of these machines has a row in the failures table.")
    return replace(plant, behaviours=behaviours)


def scale_failures(plant: Plant, values: Mapping[str, float]) -> Plant:
    """A factor of 0.5 makes failures half as frequent, and 0 ends them."""
    return _with_failures(
        plant,
        values,
        lambda f, by: f._replace(time_between=f.time_between.scaled(1 / by)) if by else None,
    )


def scale_repairs(plant: Plant, values: Mapping[str, float]) -> Plant:
    return _with_failures(
        plant, values, lambda failures, by: failures._replace(repair=failures.repair.scaled(by))
    )


def _one_machine(plant: Plant, name: str) -> int:
    chosen = list(select(plant, {name: 1}))
    if len(chosen) != 1:
        raise ValueError(
            f"'{name}' is not one machine. Name one of: "
            f"{', '.join(plant.machines[i].name for i in chosen)}."
        )
    return chosen[0]


def add_machine(plant: Plant, name: str, like: str) -> Plant:
    """The new machine has the other's times, setups, hours and failure rates, but its own luck."""
    model, new = _one_machine(plant, like), len(plant.machines)
    taken = {fold(each) for machine in plant.machines for each in (machine.name, machine.stage)}
    if not name.strip() or fold(name) in taken:
        raise ValueError(f"'{name}' cannot name the new machine, since it is blank or in use.")

    def widen(operation: Operation) -> Operation:
        option = None if operation.unpinned else operation.option_on(model)
        if option is None:
            return operation
        return operation._replace(options=(*operation.options, option._replace(machine=new)))

    plant = _with_options(
        plant, widen, lambda routes: {**routes, new: routes[model]} if model in routes else routes
    )
    original = plant.machines[model]
    behaviours = {**plant.behaviours, name: plant.behaviours.get(original.name, Behaviour())}
    return replace(
        plant, machines=(*plant.machines, replace(original, name=name)), behaviours=behaviours
    )


def remove_machine(plant: Plant, name: str) -> Plant:
    """Operations that were fixed to the machine become free."""
    gone = _one_machine(plant, name)
    name = plant.machines[gone].name

    def others(options: Iterable[Option]) -> tuple[Option, ...]:
        return tuple(
            each._replace(machine=each.machine - (each.machine > gone))
            for each in options
            if each.machine != gone
        )

    def narrow(operation: Operation) -> Operation:
        options, unpinned = others(operation.options), others(operation.unpinned)
        if not options and not unpinned:
            raise ValueError(f"only {name} can run {operation.label}.")
        if not options:
            return operation._replace(options=unpinned, unpinned=(), fixed_start=None)
        return operation._replace(options=options, unpinned=unpinned)

    plant = _with_options(
        plant,
        narrow,
        lambda routes: {m - (m > gone): route for m, route in routes.items() if m != gone},
    )
    return replace(
        plant,
        machines=plant.machines[:gone] + plant.machines[gone + 1 :],
        behaviours={key: value for key, value in plant.behaviours.items() if key != name},
        events=tuple(
            event for event in plant.events if (event.event, event.target) != ("breakdown", name)
        ),
    )
