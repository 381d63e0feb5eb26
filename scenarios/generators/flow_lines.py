"""Flow lines with parallel machines, as three of the papers draw them."""

from itertools import permutations
from random import Random
from typing import Any

from optimizer.model.setups import START

Row = dict[str, Any]
Rows = list[Row]


def _machines(sizes: list[int]) -> list[list[str]]:
    return [[f"M{stage}.{n}" for n in range(1, size + 1)] for stage, size in enumerate(sizes, 1)]


def _machine_rows(stages: list[list[str]]) -> Rows:
    return [
        {"machine": name, "stage": f"S{n}"} for n, names in enumerate(stages, 1) for name in names
    ]


def _visits(random: Random, stages: int, skip: float) -> list[int]:
    visited = [stage for stage in range(stages) if random.random() >= skip]
    return visited or [random.randrange(stages)]


def _step(job: str, stage: int, machine: str, time: float) -> Row:
    return {"product": job, "step": stage, "machine": machine, "time": time}


def _setup(machine: str, old: str, new: str, time: int, anticipatory: bool = False) -> Row:
    return {"machine": machine, "from": old, "to": new, "time": time, "anticipatory": anticipatory}


def urlings(random: Random, orders: int) -> dict[str, Any]:
    """One cell of the design of Urlings (2010), section 5.6, chosen by the seed."""
    large = orders > 15
    size = random.choice((2, 4) if large else (1, 3))
    stages = _machines([size] * random.choice((4, 8) if large else (2, 3)))
    skip = random.choice((0, 0.5))
    eligible = random.choice((0.5, 1))
    linked = random.choice((False, True))
    anticipatory = random.uniform(0.5, 1)
    routings: Rows = []
    users: dict[str, list[str]] = {name: [] for names in stages for name in names}
    for job in (f"J{n}" for n in range(1, orders + 1)):
        steps: list[Rows] = []
        for stage in _visits(random, len(stages), skip):
            names = [name for name in stages[stage] if random.random() < eligible]
            names = names or [random.choice(stages[stage])]
            steps.append([_step(job, stage + 1, name, random.randint(1, 99)) for name in names])
        for rows, following in zip(steps, [*steps[1:], []], strict=True):
            for row in rows:
                users[row["machine"]].append(job)
                if following:
                    row["lag"] = max(
                        random.randint(-99, 99), -min(each["time"] for each in (row, *following))
                    )
            routings += rows
    # His graphs are shallow, so only some orders wait, and only for orders that do not.
    free = max(1, orders * 2 // 3) if linked else orders
    waits = {
        n: random.sample(range(1, free + 1), min(free, random.randint(1, 5 if large else 3)))
        for n in range(free + 1, orders + 1)
    }
    return {
        "machines": [
            {**row, "available_from": random.randint(1, 200)} for row in _machine_rows(stages)
        ],
        "routings": routings,
        "orders": [
            {
                "order": f"J{n}",
                "product": f"J{n}",
                "after": [f"J{each}" for each in waits.get(n, ())],
            }
            for n in range(1, orders + 1)
        ],
        "setups": [
            _setup(name, old, new, random.randint(75, 125), random.random() < anticipatory)
            for name, jobs in users.items()
            for old, new in permutations(jobs, 2)
        ],
    }


def gravdal(random: Random, orders: int) -> dict[str, Any]:
    """One cell of the design of Naderi, Ruiz and Zandieh (2010), as Gravdal and Weidemann use."""
    varied = random.choice((False, True))
    stages = _machines(
        [random.randint(1, 4) if varied else 2 for _ in range(random.choice((2, 4, 8)))]
    )
    longest, skip = random.choice((25, 50, 99, 125)), random.choice((0.1, 0.4))
    visits = {f"J{n}": _visits(random, len(stages), skip) for n in range(1, orders + 1)}
    return {
        "machines": _machine_rows(stages),
        "routings": [
            _step(job, stage + 1, f"S{stage + 1}", random.randint(1, 99))
            for job, own in visits.items()
            for stage in own
        ],
        "orders": [{"order": job, "product": job} for job in visits],
        "setups": [
            _setup(f"S{stage + 1}", START if old == new else old, new, random.randint(1, longest))
            for stage in range(len(stages))
            for old in visits
            for new in visits
            if stage in visits[old] and stage in visits[new]
        ],
    }


def jungwattanakit(random: Random, orders: int) -> dict[str, Any]:
    """The instances of Jungwattanakit et al. (2008), section 8, with their weight lambda at 0.05.

    The paper gives no machine counts, so each stage has 1 to 3. Its mean time for due dates is
    taken per order and machine, which is the reading that reproduces its counts of late orders.
    """
    sizes = [random.randint(1, 3) for _ in range(5 if orders < 20 else 10 if orders < 40 else 20)]
    sizes[random.randrange(len(sizes))] = random.randint(2, 3)
    stages, jobs = _machines(sizes), [f"J{n}" for n in range(1, orders + 1)]
    routings: Rows = []
    setups: Rows = []
    work = dict.fromkeys(jobs, 0.0)
    for number, names in enumerate(stages, 1):
        for job in jobs:
            standard = random.randint(10, 100)
            work[job] += standard
            for name in names:
                time = round(standard / random.uniform(0.7, 1.3), 2)
                routings.append(_step(job, number, name, time))
                setups.append(_setup(name, START, job, random.randint(0, 50)))
        for old, new in permutations(jobs, 2):
            setups.append(_setup(f"S{number}", old, new, random.randint(0, 50)))
            work[new] += setups[-1]["time"] / (orders - 1)
    mean = sum(work.values()) / (orders * sum(sizes))
    return {
        "machines": _machine_rows(stages),
        "routings": routings,
        "orders": [
            {
                "order": job,
                "product": job,
                "release": random.randint(0, 20),
                "due": round(work[job] + (orders - 1) * mean * random.random()),
            }
            for job in jobs
        ],
        "setups": setups,
        "settings": {"objective": "0.05*makespan + 0.95*tardy_orders"},
    }
