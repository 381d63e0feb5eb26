"""The small pieces that every view is made of. Dash shows all strings as plain text."""

from collections.abc import Iterable
from typing import Any

from dash import dcc, html

from dashboards.charts.theme import CONFIG, Figure
from dashboards.text.listing import Listing

Element = Any
"""A Dash component. Dash has no type annotations."""

_MOST_ROWS = 200


def card(title: str, *children: Element, **properties: Any) -> Element:
    """Return a box with a heading."""
    return html.Section([html.H2(title), *children], **properties)


def row(*children: Element) -> Element:
    """Return controls side by side."""
    return html.Div(list(children), className="row")


def entry(control_id: str, label: str, value: object = None, example: str = "") -> Element:
    """Return a box to type in. It takes only numbers if its first `value` is one."""
    kind = "number" if isinstance(value, int | float) else "text"
    return _labelled(label, dcc.Input(id=control_id, value=value, type=kind, placeholder=example))


def choice(
    control_id: str, label: str, options: dict[str, str] | None = None, optional: bool = False
) -> Element:
    """Return a list to choose from.

    Args:
        control_id: The id by which callbacks know it.
        label: The words above it.
        options: The words shown for each value. Without them, a callback fills the list.
        optional: Whether it may be blank. If not, the first option is chosen to begin with.
    """
    value = None if optional or not options else next(iter(options))
    dropdown = dcc.Dropdown(
        id=control_id, options=options or {}, value=value, clearable=optional, placeholder="Choose"
    )
    return _labelled(label, dropdown)


def _labelled(label: str, control: Element) -> Element:
    return html.Div([html.Label(label, htmlFor=control.id), control], className="field")


def button(control_id: str | dict[str, str], label: str, main: bool = False) -> Element:
    """Return a button. The `main` one of a form stands out."""
    return html.Button(label, id=control_id, className="main" if main else "")


def hint(text: str) -> Element:
    """Return a quiet line of help."""
    return html.P(text, className="hint")


def empty(text: str) -> Element:
    """Return what stands in for a result that is not there yet."""
    return html.P(text, className="empty")


def answer(sentence: str) -> Element:
    """Return the sentence that heads a result."""
    return html.Section([html.P(sentence)], className="answer")


def tile(label: str, value: str, detail: str, class_name: str = "tile") -> Element:
    """Return a small box with a value in bold, between a label and a detail."""
    return html.Div([html.Span(label), html.B(value), html.Span(detail)], className=class_name)


def tiles(children: list[Element]) -> Element:
    """Return a grid of tiles."""
    return html.Div(children, className="tiles small")


def graph(figure: Figure) -> Element:
    """Return a chart."""
    return dcc.Graph(figure=figure, config=CONFIG, style=style_for(figure))


def style_for(figure: Figure) -> dict[str, Any]:
    """Return the style that gives a chart its height, since a responsive one fills its box."""
    return {"height": figure["layout"]["height"]}


def table(listing: Listing) -> Element:
    """Return a table. A long one is cut short, and says so."""

    def table_row(cell_tag: Any, texts: Iterable[str]) -> Element:
        cells = [
            cell_tag(text, className="" if column < listing.name_columns else "figure")
            for column, text in enumerate(texts)
        ]
        return html.Tr(cells)

    head = html.Thead(table_row(html.Th, listing.headings))
    body = html.Tbody([table_row(html.Td, texts) for texts in listing.rows[:_MOST_ROWS]])
    parts = [html.Table([head, body])]
    if len(listing.rows) > _MOST_ROWS:
        parts.append(hint(f"These are the first {_MOST_ROWS} of {len(listing.rows):,} rows."))
    return html.Div(parts, className="listing")


def problems(messages: Iterable[str]) -> Element:
    """Return an alert that lists what the planner has to mend."""
    listed = list(messages)
    if len(listed) == 1:
        title = "This needs mending"
    else:
        title = f"These {len(listed):,} things need mending"
    items = [html.Li(message) for message in listed[:_MOST_ROWS]]
    return card(title, html.Ul(items), className="problems", role="alert")
