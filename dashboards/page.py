"""A report page: one HTML file with everything in it, so that it opens offline."""

from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from typing import NamedTuple

import jinja2

from dashboards.charts.theme import CONFIG, Figure
from dashboards.text.listing import Listing

TEMPLATES = Path(__file__).parent / "templates"


class Tile(NamedTuple):
    """A headline figure, with a label above it and a detail below."""

    label: str
    value: str
    detail: str


class Section(NamedTuple):
    """A part of a report.

    Attributes:
        title: Its heading.
        text: A paragraph on how to read it.
        figures: Its charts, side by side where there is room.
        listing: A table below the charts.
        folded: Whether the table is shown only on request.
    """

    title: str
    text: str = ""
    figures: Sequence[Figure] = ()
    listing: Listing | None = None
    folded: bool = False


class Page(NamedTuple):
    """A whole report.

    Attributes:
        title: The plant's name.
        subtitle: A line under the title.
        answer: The result in a sentence or two, which comes first.
        sections: The evidence.
        tiles: Headline figures, shown after the answer.
        notes: What to keep in mind, shown before the sections.
    """

    title: str
    subtitle: str
    answer: Sequence[str]
    sections: Sequence[Section]
    tiles: Sequence[Tile] = ()
    notes: Sequence[str] = ()

    def render(self) -> bytes:
        """Return the page as HTML in UTF-8, with Plotly's script inside it."""
        loader = jinja2.FileSystemLoader(TEMPLATES)
        environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
        plotly_script = resources.files("plotly") / "package_data" / "plotly.min.js"
        html = environment.get_template("report.html").render(
            page=self,
            figures=[figure for section in self.sections for figure in section.figures],
            config=CONFIG,
            library=plotly_script.read_text("utf-8"),
        )
        # A name from a user's file may hold a lone surrogate, which UTF-8 cannot encode.
        return html.encode(errors="replace")
