"""The workbook that `shoptwin new` writes: every table, with comments and a small example."""

from datetime import date, timedelta
from pathlib import Path
from typing import Any

from scenarios.files.output import Output
from scenarios.files.reading import tables_from_rows
from scenarios.plant_files import outputs_of, write_tables

_GUIDE = (
    ("", "The rows in this workbook are a synthetic example. Replace them with your own."),
    (
        "",
        "Only machines, routings and orders are needed. Point at a heading to read what it holds.",
    ),
    ("", "Times are minutes unless they carry a unit, such as 1.5 h. Lists in a cell use commas."),
    (
        "machines",
        "One row for each machine, or for a count of equal ones. A stage names a group of them.",
    ),
    (
        "routings",
        "The steps of each product, with a row for each machine or stage that can do a step.",
    ),
    ("orders", "What to make, how many, and by when."),
    (
        "setups",
        "Changeovers between families. A grid also works: from down the side, to across the top.",
    ),
    ("shifts", "Weekly or rotating working hours. A machine without a calendar is always open."),
    ("downtime", "Planned stops of machines or crews, such as maintenance or weekly cleaning."),
    ("holidays", "Whole days on which the plant, or one calendar, is closed."),
    ("holds", "Steps of single orders that wait for a delivery."),
    ("fixed", "Operations that must run on a given machine, or at a given time."),
    ("settings", "When time 0 is, the time zone, the time unit and the objective."),
    ("variability", "For the twin: how real times vary around the planned ones."),
    ("failures", "For the twin: how often machines fail, and for how long."),
    ("events", "For the twin: a breakdown, cancellation or new due date at a set time."),
    ("arrivals", "For the twin: random new orders."),
    ("crews", "The people who set up, run and repair machines."),
    ("tools", "Moulds, dies and fixtures that machines share."),
    ("buffers", "Limited space in front of a stage."),
)


def write_template(target: Path) -> None:
    """Write the guide and every table, with an example that begins next Monday."""
    today = date.today()
    monday = today + timedelta(days=7 - today.weekday())
    outputs = outputs_of(tables_from_rows(_example(monday)), every_column=True)
    guide = Output(("table", "what it is for"), _GUIDE)
    write_tables({"readme": guide, **outputs}, target)


def _example(monday: date) -> dict[str, Any]:
    tuesday = monday + timedelta(days=1)
    return {
        "machines": [
            {"machine": "Saw 1", "stage": "Sawing", "calendar": "Day shift"},
            {"machine": "Saw 2", "stage": "Sawing", "calendar": "Day shift"},
            {"machine": "Booth", "stage": "Painting", "calendar": "Day shift"},
        ],
        "routings": [
            {
                "product": "Shelf",
                "step": "Cut",
                "machine": "Sawing",
                "time": 10,
                "time_per_unit": 2,
            },
            {
                "product": "Shelf",
                "step": "Paint",
                "machine": "Booth",
                "time_per_unit": 1.5,
                "family": "white",
            },
            {"product": "Desk", "step": "Cut", "machine": "Sawing", "time": 15, "time_per_unit": 6},
            {
                "product": "Desk",
                "step": "Paint",
                "machine": "Booth",
                "time_per_unit": 4,
                "family": "black",
            },
        ],
        "orders": [
            {"order": "A-1", "product": "Shelf", "quantity": 80, "due": monday},
            {"order": "A-2", "product": "Desk", "quantity": 40, "due": tuesday},
            {"order": "A-3", "product": "Shelf", "quantity": 120, "due": tuesday},
        ],
        "setups": [{"machine": "Booth", "from": "*", "to": "*", "time": 30}],
        "shifts": [{"calendar": "Day shift", "days": "Mon-Fri", "from": "08:00", "to": "16:00"}],
        "settings": {
            "name": "My plant",
            "start": f"{monday} 08:00",
            "timezone": "UTC",
            "time_unit": "minutes",
        },
        "variability": [{"machine": "*", "what": "processing", "factor": "lognormal(1, 0.15)"}],
        "failures": [
            {
                "machine": "*",
                "time_between": "exponential(40 h)",
                "repair": "lognormal(90 min, 0.5)",
            }
        ],
    }
