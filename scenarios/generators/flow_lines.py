"""Flow lines with parallel machines, as three of the papers draw them.

Each order is a job of the paper, and has a product of its own with the same name. The ranges of
the draws are the papers'.
"""

from itertools import pairwise, permutations, product
from random import Random
from typing import Any

from optimizer.model.setups import START
from scenarios.files.tables import Row

Stages = dict[int, list[str]]
"""The machines' names by the number of their stage, from 1."""

_URLINGS_MOST_SMALL_ORDERS = 15


def _jobs(count: int) -> list[str]:
    return [f"J{number}" for number in range(1, count + 1)]


def _stages(sizes: list[int]) -> Stages:
    return {
        stage: [f"M{stage}.{number}" for number in range(1, size + 1)]
        for stage, size in enumerate(sizes, 1)
    }


def _machine_rows(stages: Stages) -> list[Row]:
    return [
        {"machine": machine, "stage": f"S{stage}"}
        for stage, machines in stages.items()
        for machine in machines
    ]


def _visited_stages(random: Random, stages: Stages, skip_chance: float) -> list[int]:
    """Draw the stages of one job, which are at least one."""
    visited = [stage for stage in stages if random.random() >= skip_chance]
    return visited or [random.randint(1, len(stages))]


def _step(job: str, stage: int, machine: str, time: float) -> Row:
    return {"product": job, "step": stage, "machine": machine, "time": time}


def _setup(machine: str, old: str, new: str, time: int, anticipatory: bool = False) -> Row:
    return {"machine": machine, "from": old, "to": new, "time": time, "anticipatory": anticipatory}


def urlings(random: Random, orders: int) -> dict[str, Any]:
    """One cell of the design of Urlings (2010), section 5.6, chosen by the seed."""
    is_large = orders > _URLINGS_MOST_SMALL_ORDERS
    stage_size = random.choice((2, 4) if is_large else (1, 3))
    stage_count = random.choice((4, 8) if is_large else (2, 3))
    skip_chance = random.choice((0, 0.5))
    eligible_chance = random.choice((0.5, 1))
    has_precedence = random.choice((False, True))
    anticipatory_chance = random.uniform(0.5, 1)

    jobs = _jobs(orders)
    stages = _stages([stage_size] * stage_count)
    routings = []
    for job in jobs:
        routings += _urlings_routing(random, job, stages, skip_chance, eligible_chance)
    awaited = _urlings_precedence(random, jobs, 5 if is_large else 3) if has_precedence else {}
    machines = [{**row, "available_from": random.randint(1, 200)} for row in _machine_rows(stages)]
    return {
        "machines": machines,
        "routings": routings,
        "orders": [{"order": job, "product": job, "after": awaited.get(job, [])} for job in jobs],
        "setups": _urlings_setups(random, machines, routings, anticipatory_chance),
    }


def _urlings_routing(
    random: Random, job: str, stages: Stages, skip_chance: float, eligible_chance: float
) -> list[Row]:
    steps = []
    for stage in _visited_stages(random, stages, skip_chance):
        eligible = [machine for machine in stages[stage] if random.random() < eligible_chance]
        eligible = eligible or [random.choice(stages[stage])]
        steps.append([_step(job, stage, machine, random.randint(1, 99)) for machine in eligible])
    for rows, following in pairwise(steps):
        for row in rows:
            # A negative lag may not exceed this time, nor any of the next step's.
            shortest = min(option["time"] for option in (row, *following))
            row["lag"] = max(random.randint(-99, 99), -shortest)
    return [row for rows in steps for row in rows]


def _urlings_precedence(random: Random, jobs: list[str], most: int) -> dict[str, list[str]]:
    """Return the jobs, up to `most`, that each job waits for.

    His graphs are shallow, so only the last third wait, and only for jobs that do not.
    """
    free = jobs[: max(1, len(jobs) * 2 // 3)]
    awaited = {}
    for job in jobs[len(free) :]:
        count = min(len(free), random.randint(1, most))
        awaited[job] = random.sample(free, count)
    return awaited


def _urlings_setups(
    random: Random, machines: list[Row], routings: list[Row], anticipatory_chance: float
) -> list[Row]:
    jobs_on: dict[str, list[str]] = {row["machine"]: [] for row in machines}
    for row in routings:
        jobs_on[row["machine"]].append(row["product"])
    setups = []
    for machine, jobs in jobs_on.items():
        for old, new in permutations(jobs, 2):
            time = random.randint(75, 125)
            anticipatory = random.random() < anticipatory_chance
            setups.append(_setup(machine, old, new, time, anticipatory))
    return setups


def gravdal(random: Random, orders: int) -> dict[str, Any]:
    """One cell of the design of Naderi, Ruiz and Zandieh (2010), as Gravdal and Weidemann use."""
    sizes_vary = random.choice((False, True))
    stage_count = random.choice((2, 4, 8))
    stages = _stages([random.randint(1, 4) if sizes_vary else 2 for _ in range(stage_count)])
    longest_setup = random.choice((25, 50, 99, 125))
    skip_chance = random.choice((0.1, 0.4))

    visits = {job: _visited_stages(random, stages, skip_chance) for job in _jobs(orders)}
    routings = [
        _step(job, stage, f"S{stage}", random.randint(1, 99))
        for job, visited in visits.items()
        for stage in visited
    ]
    setups = []
    for stage in stages:
        visitors = [job for job, visited in visits.items() if stage in visited]
        for old, new in product(visitors, visitors):
            # The diagonal of the matrix holds the setups of an unused machine.
            before = START if old == new else old
            setups.append(_setup(f"S{stage}", before, new, random.randint(1, longest_setup)))
    return {
        "machines": _machine_rows(stages),
        "routings": routings,
        "orders": [{"order": job, "product": job} for job in visits],
        "setups": setups,
    }


def jungwattanakit(random: Random, orders: int) -> dict[str, Any]:
    """The instances of Jungwattanakit et al. (2008), section 8, with their weight lambda at 0.05.

    The paper gives no machine counts, so each stage has 1 to 3. Its mean time for due dates is
    taken per order and machine, which is the reading that reproduces its counts of late orders.
    """
    sizes = [random.randint(1, 3) for _ in range(_jungwattanakit_stage_count(orders))]
    # At least one stage has parallel machines.
    parallel_size = random.randint(2, 3)
    sizes[random.randrange(len(sizes))] = parallel_size
    stages = _stages(sizes)
    jobs = _jobs(orders)

    routings = []
    setups = []
    work = dict.fromkeys(jobs, 0.0)  # A job's standard times and mean setups, over all stages.
    for stage, machines in stages.items():
        for job in jobs:
            standard_time = random.randint(10, 100)
            work[job] += standard_time
            for machine in machines:
                speed = random.uniform(0.7, 1.3)
                routings.append(_step(job, stage, machine, round(standard_time / speed, 2)))
                setups.append(_setup(machine, START, job, random.randint(0, 50)))
        for old, new in permutations(jobs, 2):
            time = random.randint(0, 50)
            setups.append(_setup(f"S{stage}", old, new, time))
            work[new] += time / (orders - 1)

    mean_time = sum(work.values()) / (orders * sum(sizes))
    order_rows = []
    for job in jobs:
        release = random.randint(0, 20)
        due = round(work[job] + (orders - 1) * mean_time * random.random())
        order_rows.append({"order": job, "product": job, "release": release, "due": due})
    return {
        "machines": _machine_rows(stages),
        "routings": routings,
        "orders": order_rows,
        "setups": setups,
        "settings": {"objective": "0.05*makespan + 0.95*tardy_orders"},
    }


def _jungwattanakit_stage_count(orders: int) -> int:
    """Larger instances have more stages."""
    if orders < 20:
        return 5
    return 10 if orders < 40 else 20
