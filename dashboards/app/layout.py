"""The page: all of its controls, and the places that the views fill in."""

from dash import dcc, html

from dashboards.app.widgets import Element, button, card, choice, entry, hint, row
from dashboards.charts.theme import CONFIG
from scenarios.bundled import NAMES
from scenarios.files.text import MOST_BYTES

TABS = {
    "plant": "Plant",
    "plan": "Plan",
    "risk": "Risk",
    "replay": "Replay",
    "floor": "Replan",
    "what-if": "What if",
    "files": "Download",
}
ACTUALS_PROMPT = (
    "Drop a file of actuals here. Without one, the floor is taken to have followed the plan."
)
_POLICIES = {
    "follow": "Keep the sequences",
    "timetable": "Keep the start times",
    "reactive": "Replan on disruptions",
    "dispatch:atcs": "No plan: dispatch by rule",
}
_CHANGES = {
    "add_machine": "Add a machine like",
    "remove_machine": "Remove the machine",
    "calendar": "Work around the clock on",
    "speed": "Change the speed of",
    "setups": "Change the setup times of",
    "failures": "Change the failure rate of",
    "repairs": "Change the repair times of",
    "demand": "Change the demand",
}


def page() -> Element:
    views = {
        "plant": _plant(),
        "plan": _plan(),
        "risk": _risk(),
        "replay": _replay(),
        "floor": _floor(),
        "what-if": _what_if(),
        "files": _files(),
    }
    tabs = dcc.Tabs(
        [
            dcc.Tab(label=label, value=name, className="tab", selected_className="chosen")
            for name, label in TABS.items()
        ],
        id="tab",
        value="plant",
        className="tabs",
        persistence=True,
        persistence_type="session",
        mobile_breakpoint=0,
    )
    progress = html.Section(
        [
            row(html.B(id="activity"), html.Progress(id="share", max="1"), button("stop", "Stop")),
            html.Div(id="trace"),
        ],
        id="progress",
        hidden=True,
    )
    return html.Div(
        [
            dcc.Location(id="address", refresh=False),
            dcc.Store(id="task", storage_type="session"),
            dcc.Store(id="results", storage_type="session", data={}),
            dcc.Interval(id="ticker", interval=400, disabled=True),
            dcc.Download(id="download"),
            html.Header(
                html.Div(
                    [
                        html.Span("Shoptwin", className="brand"),
                        html.H1(id="title"),
                        html.P(id="subtitle"),
                        tabs,
                    ]
                )
            ),
            html.Main(
                [
                    html.Div(id="message"),
                    progress,
                    *(
                        html.Div(view, id=f"view-{name}", hidden=True)
                        for name, view in views.items()
                    ),
                ]
            ),
        ]
    )


def _plant() -> list[Element]:
    bundled = (button({"bundled": name}, name.replace("-", " ").capitalize()) for name in NAMES)
    upload = dcc.Upload(
        "Drop a workbook, a JSON file or a set of CSV files here, or click to choose",
        id="upload",
        multiple=True,
        max_size=MOST_BYTES,
        className="drop",
    )
    return [
        html.Div(id="plant-summary"),
        card(
            "Open a plant",
            upload,
            hint("Or start from a blank workbook, or try one of the synthetic plants."),
            row(button("get-template", "Blank workbook"), *bundled),
        ),
        html.Div(id="recent"),
    ]


def _plan() -> list[Element]:
    controls = row(
        entry("seconds", "Search time (s)", 10),
        button("make-plan", "Plan", main=True),
        html.Span(className="spacer"),
        choice("rows", "Rows", {"machine": "By machine", "order": "By order"}),
        choice("order", "Follow an order", optional=True),
    )
    pin = row(
        choice("pin-step", "Step"),
        choice("pin-machine", "Machine"),
        entry("pin-start", "Start (optional)"),
        button("pin", "Pin and replan", main=True),
        button("unpin", "Unpin"),
    )
    chart = html.Div(
        [
            hint("Drag to zoom, double-click to go back, and click a bar to follow its order."),
            dcc.Graph(id="gantt", config=CONFIG),
        ],
        id="chart",
        hidden=True,
    )
    return [
        html.Div(id="plan-answer"),
        html.Section([controls, chart]),
        html.Section(
            [html.Div(id="order-story"), html.H2("Pin an operation"), pin],
            id="order-panel",
            hidden=True,
        ),
    ]


def _risk() -> list[Element]:
    controls = row(
        choice("policy", "How the floor reacts", _POLICIES),
        entry("replications", "Replications", 200),
        button("stress", "Stress the plan", main=True),
    )
    return [html.Section(controls), html.Div(id="risk-result")]


def _replay() -> list[Element]:
    slider = dcc.Slider(
        id="moment",
        min=0,
        max=1000,
        step=1,
        value=300,
        marks=None,
        updatemode="mouseup",
        allow_direct_input=False,
    )
    player = [
        html.Section(
            [
                row(entry("replication", "Replication", 1), html.H2(id="moment-label")),
                slider,
                dcc.Graph(id="run-gantt", config=CONFIG),
            ]
        ),
        html.Div(id="snapshot"),
    ]
    return [html.Div(id="replay-empty"), html.Div(player, id="player", hidden=True)]


def _floor() -> list[Element]:
    upload = dcc.Upload(
        html.Span(ACTUALS_PROMPT, id="actuals-label"),
        id="actuals",
        max_size=MOST_BYTES,
        className="drop",
    )
    return [
        card(
            "What has happened?",
            hint("Fill in the time, and whichever of the rest applies."),
            row(
                entry("now", "The time now"),
                choice("down-machine", "Machine that is down", optional=True),
                entry("down-for", "Down for", example="4 h"),
            ),
            row(
                choice("rush-product", "Rush order for", optional=True),
                entry("rush-order", "Its name", "Rush 1"),
                entry("rush-quantity", "Quantity", 1),
                entry("rush-due", "Due"),
            ),
            upload,
            row(
                entry("change-price", "Price on each change", 0),
                button("propose", "See what would change", main=True),
            ),
        ),
        html.Div(id="proposal-answer"),
        html.Div(
            row(
                button("accept", "Accept the new plan", main=True),
                button("reject", "Keep the old one"),
            ),
            id="decision",
            hidden=True,
        ),
        html.Div(id="proposal"),
    ]


def _what_if() -> list[Element]:
    controls = row(
        choice("change", "Change", _CHANGES),
        choice("target", "Machine or stage"),
        entry("amount", "To this % of today's", 50),
        button("compare", "Compare with the base", main=True),
    )
    return [
        html.Section(
            [
                controls,
                hint(
                    "Both are planned afresh from time 0, five times each, "
                    "and meet the same disruptions."
                ),
            ]
        ),
        html.Div(id="what-if-result"),
    ]


def _files() -> list[Element]:
    kinds = (
        ("workbook", "Plant workbook", "The plant's tables, with your pins and rush orders."),
        ("plan", "Plan", "A workbook with the whole plan, and a dispatch list for each machine."),
        ("report", "Report", "The results of the Risk tab, as one page that opens offline."),
    )
    return [
        card(label, hint(about), button(f"get-{name}", f"Download the {name}", main=True))
        for name, label, about in kinds
    ]
