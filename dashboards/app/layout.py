"""The page: all of its controls, and the places that the views fill in.

Every tab is always on the page, and all but the chosen one are hidden. So a callback can read any
control, and what is typed on one tab is still there after a visit to another.
"""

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
REPLAY_STEPS = 1000
"""The replay's slider goes from the start of a run to its end in so many steps."""

_POLL_MILLISECONDS = 400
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
    "crews": "Add one person to the crew",
    "tools": "Add one more of the tool",
    "speed": "Change the speed of",
    "setups": "Change the setup times of",
    "failures": "Change the failure rate of",
    "repairs": "Change the repair times of",
    "demand": "Change the demand",
}


def page() -> Element:
    """Return the whole page, before any callback has filled it in."""
    tab_contents = {
        "plant": _plant_tab(),
        "plan": _plan_tab(),
        "risk": _risk_tab(),
        "replay": _replay_tab(),
        "floor": _replan_tab(),
        "what-if": _what_if_tab(),
        "files": _download_tab(),
    }
    views = [html.Div(tab_contents[name], id=f"view-{name}", hidden=True) for name in TABS]
    main = html.Main([html.Div(id="message"), _progress_panel(), *views])
    return html.Div([*_unseen_parts(), _header(), main])


def _unseen_parts() -> list[Element]:
    """Return what a browser tab remembers across a reload, and the means to poll and download."""
    return [
        dcc.Location(id="address", refresh=False),
        dcc.Store(id="task", storage_type="session"),
        dcc.Store(id="results", storage_type="session", data={}),
        dcc.Interval(id="ticker", interval=_POLL_MILLISECONDS, disabled=True),
        dcc.Download(id="download"),
    ]


def _header() -> Element:
    tabs = [
        dcc.Tab(label=label, value=name, className="tab", selected_className="chosen")
        for name, label in TABS.items()
    ]
    tab_bar = dcc.Tabs(
        tabs,
        id="tab",
        value="plant",
        className="tabs",
        persistence=True,
        persistence_type="session",
        mobile_breakpoint=0,
    )
    brand = html.Span("Shoptwin", className="brand")
    return html.Header(html.Div([brand, html.H1(id="title"), html.P(id="subtitle"), tab_bar]))


def _progress_panel() -> Element:
    status = row(html.B(id="activity"), html.Progress(id="share", max="1"), button("stop", "Stop"))
    return html.Section([status, html.Div(id="trace")], id="progress", hidden=True)


def _plant_tab() -> list[Element]:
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


def _plan_tab() -> list[Element]:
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
    pin_advice = html.P(id="pin-advice", className="hint")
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
            [html.Div(id="order-story"), html.H2("Pin an operation"), pin, pin_advice],
            id="order-panel",
            hidden=True,
        ),
    ]


def _risk_tab() -> list[Element]:
    controls = row(
        choice("policy", "How the floor reacts", _POLICIES),
        entry("replications", "Replications", 200),
        button("stress", "Stress the plan", main=True),
    )
    return [html.Section(controls), html.Div(id="risk-result")]


def _replay_tab() -> list[Element]:
    slider = dcc.Slider(
        id="moment",
        min=0,
        max=REPLAY_STEPS,
        step=1,
        value=300,
        marks=None,
        updatemode="mouseup",
        allow_direct_input=False,
    )
    heading = row(entry("replication", "Replication", 1), html.H2(id="moment-label"))
    chart = html.Section([heading, slider, dcc.Graph(id="run-gantt", config=CONFIG)])
    player = html.Div([chart, html.Div(id="snapshot")], id="player", hidden=True)
    return [html.Div(id="replay-empty"), player]


def _replan_tab() -> list[Element]:
    upload = dcc.Upload(
        html.Span(ACTUALS_PROMPT, id="actuals-label"),
        id="actuals",
        max_size=MOST_BYTES,
        className="drop",
    )
    time_and_breakdown = row(
        entry("now", "The time now"),
        choice("down-machine", "Machine that is down", optional=True),
        entry("down-for", "Down for", example="4 h"),
    )
    rush_order = row(
        choice("rush-product", "Rush order for", optional=True),
        entry("rush-order", "Its name", "Rush 1"),
        entry("rush-quantity", "Quantity", 1),
        entry("rush-due", "Due"),
    )
    submit = row(
        entry("change-price", "Price on each change", 0),
        button("propose", "See what would change", main=True),
    )
    decision = row(
        button("accept", "Accept the new plan", main=True),
        button("reject", "Keep the old one"),
    )
    advice = hint("Fill in the time, and whichever of the rest applies.")
    return [
        card("What has happened?", advice, time_and_breakdown, rush_order, upload, submit),
        html.Div(id="proposal-answer"),
        html.Div(decision, id="decision", hidden=True),
        html.Div(id="proposal"),
    ]


def _what_if_tab() -> list[Element]:
    controls = row(
        choice("change", "Change", _CHANGES),
        choice("target", "Machine, stage, crew or tool"),
        entry("amount", "To this % of today's", 50),
        button("compare", "Compare with the base", main=True),
    )
    method = hint(
        "Both are planned afresh from time 0, five times each, and meet the same disruptions."
    )
    return [html.Section([controls, method]), html.Div(id="what-if-result")]


def _download_tab() -> list[Element]:
    def offer(file: str, title: str, description: str) -> Element:
        download = button(f"get-{file}", f"Download the {file}", main=True)
        return card(title, hint(description), download)

    return [
        offer("workbook", "Plant workbook", "The plant's tables, with your pins and rush orders."),
        offer(
            "plan", "Plan", "A workbook with the whole plan, and a dispatch list for each machine."
        ),
        offer("report", "Report", "The results of the Risk tab, as one page that opens offline."),
    ]
