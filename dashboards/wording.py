"""The names under which `benchmarks.policies` imports two formats of `dashboards.text.formats`."""

from collections.abc import Sequence

from dashboards.text.formats import format_interval, format_number

figure = format_number


def interval(bounds: Sequence[float], signed: bool = False) -> str:
    """Return a low and a high bound as "1 to 2"."""
    return format_interval(bounds, signed=signed)
