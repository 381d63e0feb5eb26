"""PyJobShop on the sets whose rules it shares: no calendars, overlap or batches.

Its model follows its own documentation for each kind of shop. For lines of equal machines that is
one renewable resource per stage, which is far stronger than a choice among machines. A crew is a
second resource of each mode, and blocking is a task that may stay idle until the next one starts.
"""

import math
from collections import Counter
from itertools import pairwise, permutations

from pyjobshop import Machine, Model, Renewable, Task

import shoptwin
from optimizer.model.entities import Operation, Option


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


def plan(
    plant: shoptwin.Plant, seconds: float, workers: int, seed: int, *, same_sequence: bool = False
) -> shoptwin.Plan | None:
    """Return PyJobShop's best plan, or None if it finds none.

    Args:
        plant: A plant whose objective is the makespan or the total tardiness. It may have setups,
            crews whose members work alone, and buffers and maximum waits of 0.
        seconds: The time limit.
        workers: The number of CP-SAT's workers.
        seed: The seed of CP-SAT's random numbers.
        same_sequence: Whether to tell it that all machines of a flow shop have one sequence.
    """
    model = Model()
    tasks = _add_orders(model, plant)
    machines = [model.add_machine() for _ in plant.machines]
    options = _add_modes(model, plant, tasks, machines)
    _add_precedence(model, plant, tasks)
    _add_setups(model, plant, tasks, machines)
    if same_sequence:
        for machine, following in pairwise(machines):
            model.add_same_sequence(machine, following)
    model.set_objective(
        weight_makespan=round(plant.objective.makespan),
        weight_total_tardiness=round(plant.objective.total_tardiness),
    )
    result = model.solve(time_limit=seconds, display=False, num_workers=workers, random_seed=seed)
    if not math.isfinite(result.objective):
        return None
    rows = []
    for number, task in enumerate(result.best.tasks[: len(tasks)]):
        option = options[task.mode]
        row = plant.plan_row(number, option, task.start, task.start, task.start + option.time)
        rows.append(row._replace(setup_start=None))
    return shoptwin.Plan(rows)


def _add_orders(model: Model, plant: shoptwin.Plant) -> list[Task]:
    """Add a job for each order, and return a task for each operation."""
    tasks = []
    for order in plant.orders:
        due = None if order.due is None else round(order.due)
        job = model.add_job(round(order.weight), round(order.release), due_date=due)
        for number in plant.operations_of[order.name]:
            successors = (plant.operations[successor] for successor in plant.successors[number])
            may_block = any(_has_no_buffer(plant, successor) for successor in successors)
            tasks.append(model.add_task(job, allow_idle=may_block))
    return tasks


def _has_no_buffer(plant: shoptwin.Plant, operation: Operation) -> bool:
    stage = plant.machines[operation.options[0].machine].stage
    return plant.buffers.get(stage) == 0


def _add_modes(
    model: Model, plant: shoptwin.Plant, tasks: list[Task], machines: list[Machine]
) -> list[Option]:
    """Add a mode for each option, and return the options by their modes' numbers."""
    # A single worker is best a machine, which CP-SAT gets as a no-overlap constraint.
    crews: dict[str, Machine | Renewable] = {
        name: model.add_machine() if crew.size == 1 else model.add_renewable(crew.size)
        for name, crew in plant.crews.items()
    }
    options = []
    for task, operation in zip(tasks, plant.operations, strict=True):
        for option in operation.options:
            resources = [machines[option.machine]]
            if option.crew:
                resources.append(crews[option.crew])
            demands = [int(isinstance(resource, Renewable)) for resource in resources]
            model.add_mode(task, resources, option.time, demands)
            options.append(option)
    return options


def _add_precedence(model: Model, plant: shoptwin.Plant, tasks: list[Task]) -> None:
    for number, feeders in enumerate(plant.predecessors):
        for feeder in feeders:
            may_not_wait = plant.operations[feeder].options[0].max_wait == 0
            if may_not_wait or _has_no_buffer(plant, plant.operations[number]):
                model.add_end_at_start(tasks[feeder], tasks[number])
            else:
                model.add_end_before_start(tasks[feeder], tasks[number])


def _add_setups(
    model: Model, plant: shoptwin.Plant, tasks: list[Task], machines: list[Machine]
) -> None:
    """Add each machine's setups. A first setup is one from a task of no length at time 0."""
    for number, (machine, facts) in enumerate(zip(machines, plant.machines, strict=True)):
        if not facts.setups:
            continue
        users = [
            (task, operation, option)
            for task, operation in zip(tasks, plant.operations, strict=True)
            if (option := operation.option_on(number))
        ]
        for (before, _, earlier), (task, operation, option) in permutations(users, 2):
            setup = facts.setup(earlier.setup_attributes, operation, option)
            model.add_setup_time(machine, before, task, setup.time)
        firsts = [facts.setup(None, operation, option).time for _, operation, option in users]
        if any(firsts):
            outset = model.add_task(latest_end=0)
            model.add_mode(outset, machine, 0)
            for (task, _, _), time in zip(users, firsts, strict=True):
                model.add_setup_time(machine, outset, task, time)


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
