"""The papers' worked examples as plants and plans. Orders and machines are named from 1."""

import json
from itertools import accumulate, permutations, product
from pathlib import Path

from shoptwin import Builder, Plan, PlanRow, read_plant
from tests.plants import plan_of

EXAMPLES = json.loads((Path(__file__).parent / "paper_examples.json").read_text())

GRAVDAL_CASES = [
    ("skip", "fifo"),
    ("small", "fifo"),
    ("small", "first_completion"),
    ("small", "mddr"),
]
"""Each example of Gravdal and Weidemann, with each decoder whose plan for it is known."""


def urlings(number):
    """Return one of Urlings' four examples."""
    data = EXAMPLES[f"urlings {number}"]
    builder = Builder(objective="makespan")
    jobs = range(len(data["predecessors"]))
    for job in jobs:
        due = data["due_dates"][job] if "due_dates" in data else None
        awaited = list(map(str, data["predecessors"][job]))
        builder.add_order(job + 1, job + 1, due=due, after=awaited)
    for machine, stage in enumerate(data["machine_stage"]):
        release = data["machine_release"][machine]
        builder.add_machine(machine + 1, f"stage {stage}", available_from=release)
        for job in jobs:
            if time := data["processing"][machine][job]:
                lag = data["lag"][machine][job] or 0
                builder.add_step(job + 1, stage, machine + 1, time, lag=lag)
        for old, new in permutations(jobs, 2):
            if time := data["setup"][machine][old][new]:
                anticipatory = bool(data["anticipatory"][machine][old][new])
                builder.add_setup(machine + 1, old + 1, new + 1, time, anticipatory=anticipatory)
    return builder.build()


def urlings_plan(number, case):
    rows = EXAMPLES[f"urlings {number}"]["cases"][case]["schedule"]
    return plan_of(
        *((str(job), stage, str(machine), start, end) for job, stage, machine, start, end in rows)
    )


def gravdal(name, folder):
    """Return an example, read from a file in the authors' format that is written to the folder."""
    (folder / "example.json").write_text(json.dumps(EXAMPLES["gravdal"][name]["instance"]))
    return read_plant(folder / "example.json", "hffs")


def gravdal_plan(name, decoder):
    example = EXAMPLES["gravdal"][name]
    first_machines = list(accumulate(example["instance"]["machines"], initial=1))
    return Plan(
        PlanRow(str(job + 1), str(stage + 1), str(first_machines[stage] + machine), *times)
        for job, stage, machine, *times in example[decoder]
    )


def witsen(objective):
    """Return Witsen's example: three orders, with two operations in each of two stages."""
    data = EXAMPLES["witsen"]
    builder = Builder(objective=objective)
    for job in (1, 2, 3):
        builder.add_order(job, job)
    for stage, machine in product((1, 2), (1, 2)):
        name = f"{stage}/{machine}"
        times = data["processing"][stage - 1][machine - 1]
        setups = data["setup"][stage - 1][machine - 1]
        after = "none" if stage == 1 else "1/1, 1/2"
        builder.add_machine(name, f"stage {stage}")
        for index, (job, task) in enumerate(product((1, 2, 3), (1, 2))):
            step = f"{stage}/{task}"
            builder.add_step(job, step, name, times[index], family=f"F{index}", after=after)
        for old, new in permutations(range(len(times)), 2):
            builder.add_setup(name, f"F{old}", f"F{new}", setups[old][new])
    return builder.build()


def witsen_plan(encoding):
    rows = []
    for stage, (job, _, task), machine, start, end in EXAMPLES["witsen"][encoding]:
        rows.append((job, f"{stage}/{task}", f"{stage}/{machine}", start, end))
    return plan_of(*rows)


def lunardi():
    """Return the graph and the eligible machines of Lunardi's example, with all times 1."""
    arcs = "1-2 2-3 2-4 2-5 3-6 5-7 6-8 7-9 10-15 11-13 12-14 13-15 14-15 15-16"
    eligible = "3 1,2 3,4 2,4 2,4 1,2 1,3 3,4 1,2 3,4 2 1,3 1,3 1,2 2,4 1,3"
    pairs = [arc.split("-") for arc in arcs.split()]
    builder = Builder()
    for machine in "1234":
        builder.add_machine(machine)
    for step, machines in enumerate(eligible.split(), 1):
        feeders = [feeder for feeder, successor in pairs if successor == str(step)]
        builder.add_step("P", step, machines, 1, after=feeders)
    builder.add_order("O", "P")
    builder.add_fixed("O", 1, 3, 0)
    builder.add_fixed("O", 11, 2, 0)
    return builder.build()
