"""The files that the app's download buttons give."""

import tempfile
from pathlib import Path
from typing import NamedTuple

from dashboards.app.revisions import SavedRevision
from dashboards.reports import simulation_report
from optimizer.errors import InputError
from scenarios.files.writing import as_workbook
from scenarios.plan_files import plan_bytes
from scenarios.plant_files import outputs_of
from scenarios.template import write_template
from twin.results import Simulation


class Download(NamedTuple):
    """A file for the browser to save."""

    filename: str
    content: bytes


def template_file() -> Download:
    """Return the commented workbook to fill in."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "plant.xlsx"
        write_template(path)
        return Download(path.name, path.read_bytes())


def plant_file(revision: SavedRevision) -> Download:
    """Return the revision's tables as a workbook, with its pins and rush orders."""
    return Download("plant.xlsx", as_workbook(outputs_of(revision.edition.tables)))


def plan_file(revision: SavedRevision) -> Download:
    """Return the revision's plan as a workbook, or raise InputError if it has none."""
    path = Path("plan.xlsx")
    return Download(path.name, plan_bytes(revision.require_plan(), revision.plant, path))


def report_file(simulation: Simulation | None) -> Download:
    """Return the report of the Risk tab's simulation, or raise InputError if there is none."""
    if simulation is None:
        raise InputError(
            "The report shows the results of the Risk tab. Stress the plan there first."
        )
    return Download("report.html", simulation_report(simulation).render())
