"""The command `methods`."""

from collections.abc import Mapping
from itertools import groupby

from dashboards.text.listing import Listing
from shoptwin.cli import options
from shoptwin.cli.terminal import print_json, print_table


def methods(as_json: options.Json = False) -> None:
    """List the ways to find a plan, with their sources and parameters."""
    from optimizer.baselines.binding import defaults
    from optimizer.methods import METHODS

    if as_json:
        listed = [
            {
                "name": name,
                "source": method.source,
                "applies_to": method.applies_to,
                "parameters": defaults(name),
            }
            for name, method in METHODS.items()
        ]
        print_json({"methods": listed})
        return
    by_source = groupby(
        METHODS.values(), key=lambda method: f"{method.source}. For {method.applies_to}."
    )
    for title, group in by_source:
        rows = [(method.name, _describe(defaults(method.name))) for method in group]
        print_table(Listing(("Method", "Parameters"), rows, name_columns=2), title)


def _describe(parameters: Mapping[str, object]) -> str:
    """Return parameters as --param takes them. One without a default depends on the plant."""
    pairs = []
    for name, default in parameters.items():
        value = "by plant" if default is None else default
        pairs.append(f"{name}={value}")
    return ", ".join(pairs)
