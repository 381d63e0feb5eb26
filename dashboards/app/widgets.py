"""The small pieces that every view is made of. Dash shows all strings as plain text."""

from collections.abc import Iterable
from typing import Any

from dash import dcc, html

from dashboards.charts.theme import CONFIG, Figure
from dashboards.wording import Listing

Element = Any
_MOST_ROWS = 200


def card(title: str, *children: Element, **properties: Any) -> Element:
    return html.Section([html.H2(title), *children], **properties)


def row(*children: Element) -> Element:
    return html.Div(list(children), className="row")


def field(label: str, control: Element) -> Element:
    return html.Div([html.Label(label, htmlFor=control.id), control], className="field")


def entry(name: str, label: str, value: object = None, example: str = "") -> Element:
    kind = "number" if isinstance(value, int | float) else "text"
    return field(label, dcc.Input(id=name, value=value, type=kind, placeholder=example))


def choice(
    name: str, label: str, options: dict[str, str] | None = None, optional: bool = False
) -> Element:
    value = None if optional or not options else next(iter(options))
    return field(
        label,
        dcc.Dropdown(
            id=name, options=options or {}, value=value, clearable=optional, placeholder="Choose"
        ),
    )


def button(name: str | dict[str, str], label: str, main: bool = False) -> Element:
    return html.Button(label, id=name, className="main" if main else "")


def hint(text: str) -> Element:
    return html.P(text, className="hint")


def empty(text: str) -> Element:
    return html.P(text, className="empty")


def answer(*sentences: str) -> Element:
    return html.Section([html.P(each) for each in sentences], className="answer")


def graph(figure: Figure, **properties: Any) -> Element:
    return dcc.Graph(
        figure=figure, config=CONFIG, style={"height": figure["layout"]["height"]}, **properties
    )


def table(listing: Listing) -> Element:
    def cells(tag: Any, values: Iterable[str]) -> Element:
        return html.Tr(
            [
                tag(value, className="figure" * (index >= listing.labels))
                for index, value in enumerate(values)
            ]
        )

    body = html.Tbody([cells(html.Td, each) for each in listing.rows[:_MOST_ROWS]])
    parts = [html.Table([html.Thead(cells(html.Th, listing.headings)), body])]
    if len(listing.rows) > _MOST_ROWS:
        parts.append(hint(f"These are the first {_MOST_ROWS} of {len(listing.rows):,} rows."))
    return html.Div(parts, className="listing")


def problems(messages: Iterable[str]) -> Element:
    listed = list(messages)
    title = (
        "This needs mending" if len(listed) == 1 else f"These {len(listed):,} things need mending"
    )
    return card(
        title,
        html.Ul([html.Li(each) for each in listed[:_MOST_ROWS]]),
        className="problems",
        role="alert",
    )
