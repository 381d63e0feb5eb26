"""The papers' worked examples as plants."""

import json
from itertools import accumulate, permutations
from pathlib import Path

from shoptwin import Builder, Plan, PlanRow, read_plant
from tests.plants import plan_of

EXAMPLES = json.loads((Path(__file__).parent / "paper_examples.json").read_text())


def urlings(number):
    data, builder = EXAMPLES[f"urlings {number}"], Builder(objective="makespan")
    jobs = range(len(data["predecessors"]))
    for job in jobs:
        due = data["due_dates"][job] if "due_dates" in data else None
        builder.add_order(
            job + 1, job + 1, due=due, after=[str(each) for each in data["predecessors"][job]]
        )
    for machine, stage in enumerate(data["machine_stage"]):
        builder.add_machine(
            machine + 1, f"stage {stage}", available_from=data["machine_release"][machine]
        )
        for job in jobs:
            if time := data["processing"][machine][job]:
                builder.add_step(
                    job + 1, stage, machine + 1, time, lag=data["lag"][machine][job] or 0
                )
        for old, new in permutations(jobs, 2):
            if time := data["setup"][machine][old][new]:
                builder.add_setup(
                    machine + 1,
                    old + 1,
                    new + 1,
                    time,
                    anticipatory=bool(data["anticipatory"][machine][old][new]),
                )
    return builder.build()


def urlings_plan(number, case):
    rows = EXAMPLES[f"urlings {number}"]["cases"][case]["schedule"]
    return plan_of(
        *((str(job), stage, str(machine), start, end) for job, stage, machine, start, end in rows)
    )


def gravdal(name, folder):
    (folder / "example.json").write_text(json.dumps(EXAMPLES["gravdal"][name]["instance"]))
    return read_plant(folder / "example.json", "hffs")


def gravdal_plan(name, decoder):
    example = EXAMPLES["gravdal"][name]
    firsts = list(accumulate(example["instance"]["machines"], initial=1))
    return Plan(
        PlanRow(str(job + 1), str(stage + 1), str(firsts[stage] + machine), *times)
        for job, stage, machine, *times in example[decoder]
    )


def witsen(objective):
    data, builder = EXAMPLES["witsen"], Builder(objective=objective)
    tasks = [(job, task) for job in (1, 2, 3) for task in (1, 2)]
    for job in (1, 2, 3):
        builder.add_order(job, job)
    for stage in (1, 2):
        for machine in (1, 2):
            name = f"{stage}/{machine}"
            builder.add_machine(name, f"stage {stage}")
            for index, (job, task) in enumerate(tasks):
                time = data["processing"][stage - 1][machine - 1][index]
                after = "none" if stage == 1 else "1/1, 1/2"
                builder.add_step(
                    job, f"{stage}/{task}", name, time, family=f"F{index}", after=after
                )
            for old, new in permutations(range(6), 2):
                builder.add_setup(
                    name, f"F{old}", f"F{new}", data["setup"][stage - 1][machine - 1][old][new]
                )
    return builder.build()


def witsen_plan(encoding):
    rows = EXAMPLES["witsen"][encoding]
    return plan_of(
        *(
            (task[0], f"{stage}/{task[2]}", f"{stage}/{machine}", start, end)
            for stage, task, machine, start, end in rows
        )
    )
