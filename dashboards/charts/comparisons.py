"""Charts of a comparison: the ranking, sweeps, bottlenecks, and cost against stability."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from dashboards.charts import theme
from dashboards.charts.theme import Figure, PlotlyTrace, axis, chart, escape, height_for, row_axis
from dashboards.text.comparisons import baseline_of, compared_measure_label, ever_replans
from dashboards.text.formats import format_interval, format_number
from twin.comparison import NO_CLEAR_DIFFERENCE, Comparison, Contrast, Difference

_VERDICT_STYLES = {
    "better": (theme.BLUE, "circle"),
    NO_CLEAR_DIFFERENCE: (theme.GREY, "circle-open"),
    "worse": (theme.RED, "square"),
}
"""The colour and the marker symbol of each verdict."""
_MOST_MACHINES = 25
_VARIANT_ROW_PIXELS = 32
_LEGEND_LINE_PIXELS = 20


def _whiskers(half_widths: Sequence[float], colour: str) -> dict[str, Any]:
    """Return Plotly's error bars. A single replication gives no interval, and so no bar."""
    lengths = [0 if math.isnan(half_width) else half_width for half_width in half_widths]
    return {"array": lengths, "color": colour, "width": 4}


def _half_widths(results: Sequence[Difference]) -> list[float]:
    half_widths = []
    for result in results:
        _, high = result.ci95
        half_widths.append(high - result.difference)
    return half_widths


def ranking_chart(comparison: Comparison) -> Figure:
    """Draw a forest plot: each variant's difference from the baseline, with its interval."""
    ranking = comparison.ranking
    traces = []
    for verdict in _VERDICT_STYLES:
        places = [place for place, contrast in enumerate(ranking) if contrast.verdict == verdict]
        results = [ranking[place].measures[comparison.measure] for place in places]
        if places:
            traces.append(_verdict_trace(verdict, results, places))
    baseline = escape(baseline_of(comparison).name)
    title = f"{compared_measure_label(comparison)}: difference from {baseline}"
    return chart(
        traces,
        axis(title, zerolinecolor=theme.INK, rangemode="tozero"),
        row_axis([contrast.name for contrast in ranking]),
        height_for(len(ranking), _VARIANT_ROW_PIXELS),
        showlegend=True,
    )


def _verdict_trace(verdict: str, results: Sequence[Difference], places: list[int]) -> PlotlyTrace:
    colour, symbol = _VERDICT_STYLES[verdict]
    hover_texts = [
        f"{format_number(result.difference, signed=True)} "
        f"({format_interval(result.ci95, signed=True)})"
        for result in results
    ]
    return {
        "type": "scatter",
        "mode": "markers",
        "name": verdict.capitalize(),
        "x": [result.difference for result in results],
        "y": places,
        "marker": {"color": colour, "size": 11, "symbol": symbol},
        "error_x": _whiskers(_half_widths(results), colour),
        "hovertext": hover_texts,
        "hoverinfo": "text",
    }


def sweep_charts(comparison: Comparison) -> dict[str, Figure]:
    """Draw each sweep, by its name.

    The first setting that a sweep varies runs across. Each combination of the others is a line.
    """
    sweeps: dict[str, dict[str, list[Contrast]]] = {}
    for contrast in comparison.variants:
        if contrast.variant.sweep:
            _, *other_settings = contrast.variant.sweep
            line_name = ", ".join(f"{setting} {value}" for setting, value in other_settings)
            lines = sweeps.setdefault(contrast.variant.family, {})
            lines.setdefault(line_name, []).append(contrast)
    return {name: _sweep_chart(comparison, lines) for name, lines in sweeps.items()}


def _sweep_chart(comparison: Comparison, lines: Mapping[str, Sequence[Contrast]]) -> Figure:
    traces = []
    setting = ""
    for index, (name, contrasts) in enumerate(lines.items()):
        colour = theme.series_colour(index)
        results = [contrast.measures[comparison.measure] for contrast in contrasts]
        values = []
        for contrast in contrasts:
            setting, value = contrast.variant.sweep[0]
            values.append(escape(value) if isinstance(value, str) else value)
        trace = {
            "type": "scatter",
            "mode": "lines+markers",
            "name": escape(name),
            "x": values,
            "y": [result.difference for result in results],
            "line": {"color": colour},
            "error_y": _whiskers(_half_widths(results), colour),
        }
        traces.append(trace)
    title = f"{compared_measure_label(comparison)}: difference"
    y_axis = axis(title, zerolinecolor=theme.INK, rangemode="tozero")
    return chart(traces, axis(escape(setting)), y_axis)


def loads_chart(comparison: Comparison) -> Figure:
    """Draw the busiest machines' loads in each variant, with the bottleneck in brackets."""
    shown = [baseline_of(comparison), *comparison.ranking]
    loads_by_variant = [
        {row["machine"]: row["load"] for row in contrast.simulation.machine_rows}
        for contrast in shown
    ]
    machines = _busiest_machines(loads_by_variant)
    cells = []
    labels = []
    for contrast, loads in zip(shown, loads_by_variant, strict=True):
        bottleneck = contrast.simulation.bottleneck
        cells.append([loads.get(name) for name in machines])
        labels.append([_load_label(loads.get(name), name == bottleneck) for name in machines])
    heatmap = {
        "type": "heatmap",
        "z": cells,
        "text": labels,
        "texttemplate": "%{text}",
        "colorscale": [[0, "#ffffff"], [0.5, "#c4e2f5"], [1, theme.BLUE]],
        "zmin": 0,
        "zmax": 1,
        "showscale": False,
        "hoverinfo": "skip",
        "xgap": 2,
        "ygap": 2,
    }
    x_axis = row_axis(machines, "Machine: load as a share of open time")
    x_axis["range"].reverse()  # Rows count downwards, but columns count from the left.
    y_axis = row_axis([contrast.name for contrast in shown])
    return chart([heatmap], x_axis, y_axis, height_for(len(shown), _VARIANT_ROW_PIXELS))


def _busiest_machines(loads_by_variant: Sequence[Mapping[str, float]]) -> list[str]:
    """Return the machines with the highest load in any variant, in the plants' own order."""
    highest: dict[str, float] = {}
    for loads in loads_by_variant:
        for machine, load in loads.items():
            highest[machine] = max(load, highest.get(machine, 0))
    busiest = sorted(highest, key=lambda machine: -highest[machine])[:_MOST_MACHINES]
    return [machine for machine in highest if machine in busiest]


def _load_label(load: float | None, is_bottleneck: bool) -> str:
    if load is None:
        return ""  # The variant does not have this machine.
    return f"<b>[ {load:.0%} ]</b>" if is_bottleneck else f"{load:.0%}"


def stability_chart(comparison: Comparison, measures: Sequence[str], title: str) -> Figure:
    """Draw the objective against the sum of some measures of change, which `title` names.

    Variants that never replan all lie at zero, so only the baseline and the best of them are drawn.
    """
    baseline, *others = comparison.variants
    replanning = [contrast for contrast in others if ever_replans(contrast)]
    steady = [contrast for contrast in others if not ever_replans(contrast)]
    steady.sort(key=lambda contrast: contrast.measures["objective"].mean)
    shown = [baseline, *steady[:1], *replanning]
    traces = []
    for index, contrast in enumerate(shown):
        objective = contrast.simulation.measures["objective"]
        low, high = objective.shown_ci95
        colour = theme.series_colour(index)
        whiskers = _whiskers([high - objective.mean], colour)
        whiskers["arrayminus"] = _whiskers([objective.mean - low], colour)["array"]
        trace = {
            "type": "scatter",
            "mode": "markers",
            "name": escape(contrast.name),
            "x": [sum(contrast.measures[name].mean for name in measures)],
            "y": [objective.mean],
            "marker": {"color": colour, "size": 12, "symbol": theme.series_symbol(index)},
            "error_y": whiskers,
        }
        traces.append(trace)
    # In a narrow chart the legend takes a line for each variant.
    height = theme.USUAL_HEIGHT + _LEGEND_LINE_PIXELS * len(shown)
    return chart(traces, axis(title), axis("Objective", rangemode="tozero"), height)
