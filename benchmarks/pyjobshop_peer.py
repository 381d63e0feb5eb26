"""PyJobShop on the sets whose rules it shares: no setups, calendars or overlap.

Its model follows its own documentation for each kind of shop. For lines of equal machines that is
one renewable resource per stage, which is far stronger than a choice among machines.
"""

from pyjobshop import Model

import shoptwin

WORKERS = {"job-shop": 8, "flow-line": 2, "assembly": 2}
"""By set, the best on 2 cores of 2, 4, 8 and 16 workers, and of 2 that use only LNS."""


def makespan(plant: shoptwin.Plant, seconds: float, workers: int, pooled: bool) -> float | None:
    model = Model()
    stages = [machine.stage for machine in plant.machines]
    pools = (
        {stage: model.add_renewable(stages.count(stage)) for stage in dict.fromkeys(stages)}
        if pooled
        else {}
    )
    machines = [] if pooled else [model.add_machine() for _ in plant.machines]
    tasks = [model.add_task() for _ in plant.operations]
    for task, operation, predecessors in zip(
        tasks, plant.operations, plant.predecessors, strict=True
    ):
        if pooled:
            model.add_mode(
                task, pools[stages[operation.options[0].machine]], operation.options[0].time, 1
            )
        for option in () if pooled else operation.options:
            model.add_mode(task, machines[option.machine], option.time)
        for predecessor in predecessors:
            model.add_end_before_start(tasks[predecessor], task)
    result = model.solve(time_limit=seconds, display=False, num_workers=workers)
    return float(result.objective) if result.objective < float("inf") else None
