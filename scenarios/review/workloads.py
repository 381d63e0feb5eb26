"""How much work the orders bring to each machine and crew, before there is a plan.

Work is in ticks. It is shared evenly among an operation's machines, and on each among its crews.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from optimizer.model.entities import Operation, Option
from optimizer.model.setups import SetupAttributes
from twin.plant import Plant


def _shares(operation: Operation) -> Iterator[tuple[Option, float]]:
    """Yield each option with its share of the operation."""
    crews_on = Counter(option.machine for option in operation.options)
    for option in operation.options:
        yield option, 1 / (len(crews_on) * crews_on[option.machine])


def _own_time(plant: Plant, option: Option) -> float:
    """Return an option's time, or on a batch machine its part of a full batch's."""
    capacity = plant.machines[option.machine].batch_capacity
    return option.time * option.load / capacity if capacity else option.time


def processing_by_stage(plant: Plant) -> dict[str, float]:
    work: dict[str, float] = defaultdict(float)
    for operation in plant.operations:
        for option, share in _shares(operation):
            work[plant.machines[option.machine].stage] += share * _own_time(plant, option)
    return work


def processing_by_crew(plant: Plant) -> dict[str, float]:
    """Return the members' working time, by the crew's folded name."""
    work: dict[str, float] = defaultdict(float)
    for operation in plant.operations:
        for option, share in _shares(operation):
            if option.crew:
                work[option.crew] += share * _own_time(plant, option) * option.crew_size
    return work


def setups_by_crew(plant: Plant) -> dict[str, float]:
    """Return the time for setups if orders ran by due date, by the crew's folded name."""
    work: dict[str, float] = defaultdict(float)
    set_up_for: dict[int, SetupAttributes] = {}
    by_due = sorted(plant.orders, key=lambda order: math.inf if order.due is None else order.due)
    for operation in (operation for order in by_due for operation in order.operations):
        before = dict(set_up_for)
        for option, share in _shares(operation):
            machine = plant.machines[option.machine]
            setup = machine.setup(before.get(option.machine), operation, option)
            set_up_for[option.machine] = option.setup_attributes
            if setup.crew:
                work[setup.crew] += share * setup.time
    return work
