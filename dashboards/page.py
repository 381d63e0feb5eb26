"""A report page: one HTML file with everything in it, so that it opens offline."""

from collections.abc import Sequence
from importlib import resources
from typing import NamedTuple

import jinja2

from dashboards.charts.theme import CONFIG, TEMPLATES, Figure
from dashboards.wording import Listing


class Section(NamedTuple):
    """A `folded` table is shown on request."""

    title: str
    text: str = ""
    figures: Sequence[Figure] = ()
    table: Listing | None = None
    folded: bool = False


class Page(NamedTuple):
    """`tiles` are headline figures, as (label, value, detail)."""

    title: str
    subtitle: str
    answer: Sequence[str]
    sections: Sequence[Section]
    tiles: Sequence[tuple[str, str, str]] = ()
    notes: Sequence[str] = ()

    def render(self) -> bytes:
        environment = jinja2.Environment(
            loader=jinja2.FileSystemLoader(TEMPLATES), autoescape=True, trim_blocks=True
        )
        library = (resources.files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8")
        figures = [figure for section in self.sections for figure in section.figures]
        page = environment.get_template("report.html")
        return page.render(page=self, figures=figures, config=CONFIG, library=library).encode(
            errors="replace"
        )
