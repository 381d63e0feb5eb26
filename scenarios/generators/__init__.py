"""Random plants from a seed, as tables. All are synthetic, and say so in their settings."""

from collections.abc import Callable
from random import Random
from typing import Any

from optimizer.errors import InputError
from optimizer.model.names import fold, suggest
from scenarios.generators import flow_lines, mattresses, mixed, print_shop

Tables = dict[str, Any]
_MOST_ORDERS = 50_000

KINDS: dict[str, tuple[Callable[[Random, int], Tables], int, str]] = {
    "urlings": (flow_lines.urlings, 50, "tile line after Urlings (2010)"),
    "lunardi": (print_shop.lunardi, 20, "print shop after Lunardi (2020)"),
    "gravdal": (flow_lines.gravdal, 50, "flow line after Gravdal and Weidemann (2022)"),
    "witsen": (mattresses.week, 1300, "mattress week after Witsen (2019)"),
    "witsen-small": (mattresses.small, 5, "small mattress shop after Witsen (2019)"),
    "jungwattanakit": (
        flow_lines.jungwattanakit,
        30,
        "textile line after Jungwattanakit et al. (2008)",
    ),
    "mixed": (mixed.mixed, 4, "plant that mixes every feature of the model"),
}
"""Each kind's generator, its usual number of orders, and what it is."""


def generate(kind: str, orders: int | None = None, seed: int = 0) -> Tables:
    """Return a random plant as lists of rows by table name, which `read_plant` takes."""
    if fold(kind) not in KINDS:
        raise InputError(f"there is no kind of plant '{kind}'. {suggest(kind, KINDS)}")
    generator, usual, what = KINDS[fold(kind)]
    count = usual if orders is None else orders
    most = _MOST_ORDERS if fold(kind) in ("witsen", "lunardi", "mixed") else 300
    if not 1 <= count <= most:
        raise InputError(f"orders: it must be from 1 to {most:,} for this kind, not {count}.")
    tables = generator(Random(seed), count)
    about = {"name": f"{fold(kind)}-{count}-{seed}", "description": f"A synthetic {what}."}
    return {**tables, "settings": {**about, **tables.get("settings", {})}}
