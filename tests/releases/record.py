"""Writes the folder that holds one release to its promises.

Run it once for a release, with that release's code first on the path:

    PYTHONPATH=RELEASE_CHECKOUT python tests/releases/record.py tests/releases/COMMIT

The folder is never written again. This script uses the internal names of commit 32dca9c for
`plans.sqlite`, so a later release may need those lines brought up to date.
"""

import csv
import json
import pickle
import shutil
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

import surface

import shoptwin

TABLES = {
    "settings": """key,value
name,Synthetic joinery
description,A synthetic plant that uses every table and column.
start,2027-03-22 06:00
timezone,Europe/Oslo
objective,total_tardiness + 0.1*makespan + 0.5*total_setup""",
    "machines": """machine,stage,calendar,available_from,initial_family
Säge 1,Saw,Days,0,oak
Säge 2,Saw,Days,30,
Lathe,Turn,Days,0,
Booth,Paint,,0,""",
    "routings": """product,step,machine,time,time_per_unit,family,lag,overlap,after,release,colour
Table,Cut,Saw,20,2.5,oak,,0.5,,,
Table,Legs,Lathe,15,4,oak,,,none,10,
Table,Paint,Booth,30,1,oak,,,"Cut, Legs",,white
Stool,Cut,Säge 1,10,1.5,pine,15,,,,
Stool,Cut,Säge 2,12,2,pine,15,,,,
Stool,Turn,Lathe,10,3,pine,-5,,,,
Stool,Paint,Booth,20,0.5,pine,,,,,black""",
    "orders": """order,product,quantity,release,due,weight,after,known_at
007,Table,20,0,2027-03-22 10:00,2,,
A-2,Stool,40,0,2027-03-22,1,,
A-3,Table,30,60,2027-03-22 13:00,1,007,
A-4,Stool,60,2027-03-22 08:00,2027-03-23 09:00,3,,
A-5,Stool,50,0,2027-03-23 10:00,1,,
A-6,Table,10,0,2027-03-24,1,,600""",
    "setups": """machine,from,to,time,anticipatory,attribute,crew
Saw,*,*,12,yes,,Setters
Saw,(start),*,5,yes,,
Lathe,oak,pine,20,no,,Setters
Booth,white,black,10,yes,colour,
Booth,black,white,45,yes,colour,""",
    "shifts": """calendar,days,from,to
Days,Mon-Fri,06:00,14:00
Days,2027-03-27,08:00,12:00""",
    "downtime": """machine,start,end
Lathe,2027-03-22 09:00,2027-03-22 09:30""",
    "fixed": """order,step,machine,start
A-2,Cut,Säge 2,2027-03-22 07:00
A-5,Cut,Säge 1,""",
    "variability": """machine,what,factor
*,processing,"lognormal(1, 0.2)"
Saw,setup,"uniform(0.8, 1.4)"
*,lag,"triangular(0.9, 1, 1.5)" """,
    "failures": """machine,time_between,repair,clock,on_failure,crew
Lathe,exponential(8 h),"gamma(30, 0.5)",busy,resume,Setters
Booth,"weibull(40 h, 1.5)",20,calendar,restart,""",
    "events": """time,event,target,value
520,breakdown,Säge 2,45
700,due,A-4,2027-03-23 12:00
900,cancel,A-6,""",
    "arrivals": """product,time_between,quantity,due_in,until
Stool,exponential(12 h),5,1 d,2027-03-23 06:00""",
    "crews": """crew,size,calendar
Setters,1,Days""",
    "buffers": """stage,capacity
Paint,4""",
}
STUDY = """plant = "plant"
replications = 4
plan_seeds = 2
iterations = 20

[[variant]]
name = "Third saw"
add_machine = { name = "Säge 3", like = "Säge 1" }
cost = 1000

[[variant]]
name = "Second setter"
crews = { Setters = 2 }

[[variant]]
name = "Faster repairs"
repairs = { Lathe = [0.5, 0.8] }
"""
NOW = 500


def write_plants(folder):
    with tempfile.TemporaryDirectory() as typed:
        for name, text in TABLES.items():
            Path(typed, f"{name}.csv").write_text(text.strip() + "\n", encoding="utf-8")
        for target in ("plant", "plant.xlsx", "plant.json"):
            shoptwin.convert(typed, folder / target)
    return shoptwin.read_plant(folder / "plant")


def write_rows(path, header, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def write_plans(folder, plant, plan):
    for ending in ("csv", "xlsx", "json"):
        shoptwin.write_plan(plan, plant, folder / f"plan.{ending}")
    shoptwin.write_plan(shoptwin.Plan(plan.rows[1:]), plant, folder / "broken-plan.csv")
    begun = [(*row[:5], row.end if row.end <= NOW else None) for row in plan if row.start < NOW]
    write_rows(folder / "actuals.csv", shoptwin.PlanRow._fields, begun)


def write_log(folder):
    """Write a small synthetic production log: a saw and a lathe, for six weeks."""
    rows = []
    for number in range(42):
        start = datetime(2027, 1, 4, 8) + timedelta(days=number)
        for step, machine in enumerate(("Saw", "Lathe")):
            end = start + timedelta(minutes=40 + 10 * step + number % 7)
            rows.append((f"L{number}", "Stool", machine, machine, start, end))
            start = end
    write_rows(folder / "log.csv", ("order", "product", "step", "machine", "start", "end"), rows)


def write_revisions(folder, plan, state):
    from dashboards.app.revisions import Edition, Revisions
    from scenarios.files.reading import read_tables

    revisions = Revisions(folder)
    edition = Edition(read_tables(folder / "plant"))
    opened = revisions.add("Opened", edition)
    planned = revisions.add("Planned", edition, plan, parent=revisions.get(opened))
    replanned = revisions.add("Replanned", edition, plan, state, revisions.get(planned))
    return {"Opened": opened, "Planned": planned, "Replanned": replanned}


def record(folder):
    folder.mkdir()
    plant = write_plants(folder)
    result = shoptwin.solve(plant, iterations=200)
    write_plans(folder, plant, result.plan)
    write_log(folder)
    state = shoptwin.read_state(plant, folder / "actuals.csv", NOW)
    (folder / "study.toml").write_text(STUDY, encoding="utf-8")
    comparison = shoptwin.study(folder / "study.toml", out=folder, workers=1)
    simulation = shoptwin.simulate(plant, result.plan, replications=5)
    (folder / "objects.pickle").write_bytes(pickle.dumps((plant, result, state)))
    stored = {
        "plant": surface.plant_facts(plant),
        "plan": result.plan.rows,
        "measures": result.measures,
        "simulated_objectives": simulation.samples["objective"].tolist(),
        "state": {"now": state.now, "work": state.work},
        "study": comparison.to_dict(),
        "revisions": write_revisions(folder, result.plan, state),
    }
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copytree(folder, Path(scratch, "copy"))
        interface = {
            "python": surface.python_names(),
            "commands": surface.commands(),
            "json": surface.json_outputs(copy),
            "methods": surface.methods(),
        }
    for name, content in (("stored", stored), ("interface", interface)):
        text = json.dumps(content, ensure_ascii=False, separators=(",", ":"))
        (folder / f"{name}.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
