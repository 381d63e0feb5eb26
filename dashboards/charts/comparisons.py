"""Figures of a comparison: the forest plot, sweeps, bottlenecks, and cost against stability."""

import math
from collections.abc import Sequence
from typing import Any

from dashboards.charts import theme
from dashboards.charts.theme import Figure, chart, height_for, row_axis, text, titled
from dashboards.wording import figure, interval, measure_label
from twin.comparison import NO_CLEAR_DIFFERENCE, Comparison, Contrast, Difference

_VERDICTS = {
    "better": (theme.BLUE, "circle"),
    NO_CLEAR_DIFFERENCE: (theme.GREY, "circle-open"),
    "worse": (theme.RED, "square"),
}
_MOST_MACHINES = 25


def _label(comparison: Comparison) -> str:
    return measure_label(comparison.measure, comparison.variants[0].simulation.plant.clock)


def _whiskers(results: Sequence[Difference], colour: str) -> dict[str, Any]:
    halves = [each.ci95[1] - each.difference for each in results]
    return {
        "array": [0 if math.isnan(half) else half for half in halves],
        "color": colour,
        "width": 4,
    }


def forest(comparison: Comparison) -> Figure:
    ranking, traces = comparison.ranking, []
    for verdict, (colour, symbol) in _VERDICTS.items():
        places = [place for place, each in enumerate(ranking) if each.verdict == verdict]
        results = [ranking[place].measures[comparison.measure] for place in places]
        if places:
            traces.append(
                {
                    "type": "scatter",
                    "mode": "markers",
                    "name": verdict.capitalize(),
                    "x": [each.difference for each in results],
                    "y": places,
                    "marker": {"color": colour, "size": 11, "symbol": symbol},
                    "error_x": _whiskers(results, colour),
                    "hovertext": [
                        f"{figure(each.difference, True)} ({interval(each.ci95, True)})"
                        for each in results
                    ],
                    "hoverinfo": "text",
                }
            )
    across = titled(f"{_label(comparison)}: difference from {text(comparison.variants[0].name)}")
    across.update(zerolinecolor=theme.INK, rangemode="tozero")
    return chart(
        traces,
        across,
        row_axis([each.name for each in ranking]),
        height_for(len(ranking), 32),
        showlegend=True,
    )


def sweeps(comparison: Comparison) -> dict[str, Figure]:
    """Return a figure for each sweep: its first value across, and lines for the others."""
    families: dict[str, dict[str, list[Contrast]]] = {}
    for each in comparison.variants:
        if each.variant.sweep:
            others = ", ".join(f"{name} {value}" for name, value in each.variant.sweep[1:])
            families.setdefault(each.variant.family, {}).setdefault(others, []).append(each)
    figures = {}
    for family, lines in families.items():
        traces = []
        for index, (name, points) in enumerate(lines.items()):
            colour = theme.SERIES[index % len(theme.SERIES)]
            results = [each.measures[comparison.measure] for each in points]
            values = [each.variant.sweep[0][1] for each in points]
            traces.append(
                {
                    "type": "scatter",
                    "mode": "lines+markers",
                    "name": text(name),
                    "x": [text(value) if isinstance(value, str) else value for value in values],
                    "y": [each.difference for each in results],
                    "line": {"color": colour},
                    "error_y": _whiskers(results, colour),
                }
            )
        up = titled(
            f"{_label(comparison)}: difference", zerolinecolor=theme.INK, rangemode="tozero"
        )
        figures[family] = chart(traces, titled(text(points[0].variant.sweep[0][0])), up)
    return figures


def loads(comparison: Comparison) -> Figure:
    """Draw each machine's load in each variant, with the bottleneck in bold."""
    shown = [comparison.variants[0], *comparison.ranking]
    by_variant = [
        {row["machine"]: row["load"] for row in each.simulation.machine_rows} for each in shown
    ]
    names = list(dict.fromkeys(name for each in by_variant for name in each))
    by_load = sorted(names, key=lambda name: -max(each.get(name, 0) for each in by_variant))
    names = [name for name in names if name in by_load[:_MOST_MACHINES]]

    def label(variant: Contrast, name: str, load: float | None) -> str:
        if load is None:
            return ""
        return f"<b>[ {load:.0%} ]</b>" if name == variant.simulation.bottleneck else f"{load:.0%}"

    trace = {
        "type": "heatmap",
        "z": [[each.get(name) for name in names] for each in by_variant],
        "text": [
            [label(v, name, each.get(name)) for name in names]
            for v, each in zip(shown, by_variant, strict=True)
        ],
        "texttemplate": "%{text}",
        "colorscale": [[0, "#ffffff"], [0.5, "#c4e2f5"], [1, theme.BLUE]],
        "zmin": 0,
        "zmax": 1,
        "showscale": False,
        "hoverinfo": "skip",
        "xgap": 2,
        "ygap": 2,
    }
    across = {
        **row_axis(names, "Machine: load as a share of open time"),
        "range": [-0.5, len(names) - 0.5],
    }
    return chart(
        [trace], across, row_axis([each.name for each in shown]), height_for(len(shown), 32)
    )


def cost_against(comparison: Comparison, measures: Sequence[str], title: str) -> Figure:
    """Draw the objective against the sum of some other measures.

    Variants that never replan all lie at zero, so only the baseline and the best of them are drawn.
    """
    baseline, *others = comparison.variants
    steady = [each for each in others if not each.measures["replans"].mean]
    steady.sort(key=lambda each: each.measures["objective"].mean)
    shown = [baseline, *steady[:1], *(each for each in others if each.measures["replans"].mean)]
    traces = []
    for index, each in enumerate(shown):
        summary = each.simulation.measures["objective"]
        colour = theme.SERIES[index % len(theme.SERIES)]
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": text(each.name),
                "x": [sum(each.measures[name].mean for name in measures)],
                "y": [summary.mean],
                "marker": {"color": colour, "size": 12, "symbol": index % 6},
                "error_y": _whiskers(
                    [Difference(summary.mean, summary.mean, summary.ci95)], colour
                ),
            }
        )
    # In a narrow chart the legend takes a line for each variant.
    height = 340 + 20 * len(shown)
    return chart(traces, titled(title), titled("Objective", rangemode="tozero"), height)
