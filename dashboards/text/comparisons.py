"""How variants fare against their baseline, in words and tables."""

from dashboards.text.formats import format_interval, format_number, in_words, measure_label
from dashboards.text.listing import Listing
from dashboards.text.simulations import simulation_sentence
from twin.comparison import Comparison, Contrast

_COST_UNIT = 1000
"""Gains are given for this much of a variant's cost, since for 1 they would be tiny."""
_STABILITY_MEASURES = (
    "objective",
    "replans",
    "start_shifts",
    "machine_changes",
    "changed_promises",
)


def baseline_of(comparison: Comparison) -> Contrast:
    """Return the variant that the others are compared with."""
    return comparison.variants[0]


def ever_replans(contrast: Contrast) -> bool:
    """Return whether a variant replanned in any run. Only then has it a stability to show."""
    return bool(contrast.measures["replans"].mean)


def compared_measure_label(comparison: Comparison) -> str:
    """Return the heading for the measure that the variants are ranked by."""
    return measure_label(comparison.measure, baseline_of(comparison).simulation.plant.clock)


def comparison_sentence(comparison: Comparison) -> str:
    """Say which variant is best and by how much, if any is clearly better than the baseline."""
    baseline = baseline_of(comparison)
    ranking = comparison.ranking
    if not ranking:
        return simulation_sentence(baseline.simulation)
    for contrast in ranking:
        if contrast.verdict == "better":
            return _gain_sentence(baseline, contrast, comparison.measure)
    measure = in_words(comparison.measure)
    if any(contrast.verdict == "worse" for contrast in ranking):
        return f"Nothing is clearly better than {baseline.name} in the {measure}."
    return f"There is no clear difference from {baseline.name} in the {measure}."


def _gain_sentence(baseline: Contrast, best: Contrast, measure: str) -> str:
    before = baseline.measures[measure].mean
    after = best.measures[measure]
    verb = "lowers" if after.difference < 0 else "raises"
    by_share = f" by {abs(after.difference / before):.0%}" if before else ""
    return (
        f"Against {baseline.name}, {best.name} {verb} the {in_words(measure)}{by_share}, "
        f"from {format_number(before)} to {format_number(after.mean)} "
        f"(95% interval: {format_interval(after.ci95, signed=True)})."
    )


def ranking_listing(comparison: Comparison) -> Listing:
    """List the baseline and then the others, best first. Costs are shown if any variant has one."""
    baseline = baseline_of(comparison)
    has_costs = any(contrast.variant.cost for contrast in comparison.variants)
    label = compared_measure_label(comparison)
    headings = ["Variant", "Verdict", "Bottleneck", label, "Difference", "95% interval"]
    if has_costs:
        headings += ["Cost", f"Gain per {_COST_UNIT:,}"]
    rows = []
    for contrast in (baseline, *comparison.ranking):
        result = contrast.measures[comparison.measure]
        bottleneck = contrast.simulation.bottleneck or ""
        row = [contrast.name, contrast.verdict, bottleneck, format_number(result.mean)]
        if contrast is baseline:
            row += ["", ""]
        else:
            row.append(format_number(result.difference, signed=True))
            row.append(format_interval(result.ci95, signed=True))
        if has_costs:
            row += _cost_cells(contrast)
        rows.append(row)
    return Listing(headings, rows, name_columns=3)


def _cost_cells(contrast: Contrast) -> list[str]:
    """Return a variant's cost, and its gain for that cost if the gain is clear."""
    if contrast.gain_per_cost is None:
        return ["", ""]
    cost = format_number(contrast.variant.cost)
    if contrast.verdict != "better":
        return [cost, ""]
    return [cost, format_number(_COST_UNIT * contrast.gain_per_cost)]


def stability_listing(comparison: Comparison) -> Listing:
    """List each variant's objective beside how much its replans change."""
    clock = baseline_of(comparison).simulation.plant.clock
    rows = []
    for contrast in comparison.variants:
        means = (format_number(contrast.measures[name].mean) for name in _STABILITY_MEASURES)
        rows.append((contrast.name, *means))
    labels = (measure_label(name, clock) for name in _STABILITY_MEASURES)
    return Listing(("Variant", *labels), rows)
