"""PyJobShop on the sets whose rules it shares: no setups, calendars or overlap.

Its model follows its own documentation for each kind of shop. For lines of equal machines that is
one renewable resource per stage, which is far stronger than a choice among machines.
"""

import math
from collections import Counter

from pyjobshop import Model, Task

import shoptwin


def makespan(plant: shoptwin.Plant, seconds: float, workers: int, *, pooled: bool) -> float | None:
    """Return the makespan of PyJobShop's best plan, or None if it finds none.

    Args:
        plant: A plant without setups, calendars or overlap.
        seconds: The time limit.
        workers: The number of CP-SAT's workers.
        pooled: Whether each stage's machines are equal, and so can be one resource.
    """
    model = Model()
    tasks = [model.add_task() for _ in plant.operations]
    if pooled:
        _add_stage_pools(model, plant, tasks)
    else:
        _add_machines(model, plant, tasks)
    for task, predecessors in zip(tasks, plant.predecessors, strict=True):
        for predecessor in predecessors:
            model.add_end_before_start(tasks[predecessor], task)
    result = model.solve(time_limit=seconds, display=False, num_workers=workers)
    return float(result.objective) if math.isfinite(result.objective) else None


def _add_stage_pools(model: Model, plant: shoptwin.Plant, tasks: list[Task]) -> None:
    sizes = Counter(machine.stage for machine in plant.machines)
    pools = {stage: model.add_renewable(size) for stage, size in sizes.items()}
    for task, operation in zip(tasks, plant.operations, strict=True):
        option = operation.options[0]  # The machines are equal, so any option will do.
        stage = plant.machines[option.machine].stage
        model.add_mode(task, pools[stage], option.time, demands=1)


def _add_machines(model: Model, plant: shoptwin.Plant, tasks: list[Task]) -> None:
    machines = [model.add_machine() for _ in plant.machines]
    for task, operation in zip(tasks, plant.operations, strict=True):
        for option in operation.options:
            model.add_mode(task, machines[option.machine], option.time)
