"""Random plants from a seed, as tables. All are synthetic, and say so in their settings.

A seed must go on giving the same plant, so no generator may change the order of its draws.
"""

from collections.abc import Callable
from random import Random
from typing import Any, NamedTuple

from optimizer.errors import InputError
from optimizer.model.names import fold, suggest
from scenarios.generators import flow_lines, mattresses, mixed, mixed_floor, print_shop

_MOST_ORDERS = 50_000
_MOST_ORDERS_WITH_OWN_SETUPS = 300
"""With a setup between each pair of orders, the tables grow with the square of their number."""


class Generator(NamedTuple):
    """One kind of random plant.

    Attributes:
        draw: Takes the random numbers and the number of orders, and returns the tables.
        description: What the plant is.
        usual_orders: The number of orders by default.
        most_orders: The largest number of orders allowed.
    """

    draw: Callable[[Random, int], dict[str, Any]]
    description: str
    usual_orders: int
    most_orders: int = _MOST_ORDERS_WITH_OWN_SETUPS


KINDS = {
    "urlings": Generator(flow_lines.urlings, "tile line after Urlings (2010)", 50),
    "lunardi": Generator(print_shop.lunardi, "print shop after Lunardi (2020)", 20, _MOST_ORDERS),
    "gravdal": Generator(flow_lines.gravdal, "flow line after Gravdal and Weidemann (2022)", 50),
    "witsen": Generator(mattresses.week, "mattress week after Witsen (2019)", 1300, _MOST_ORDERS),
    "witsen-small": Generator(mattresses.small, "small mattress shop after Witsen (2019)", 5),
    "jungwattanakit": Generator(
        flow_lines.jungwattanakit, "textile line after Jungwattanakit et al. (2008)", 30
    ),
    "mixed": Generator(mixed.mixed, "plant that mixes every feature of the model", 4, _MOST_ORDERS),
    "mixed-floor": Generator(
        mixed_floor.mixed_floor, "mixed plant with rules of the whole floor", 4, _MOST_ORDERS
    ),
}


def generate(kind: str, orders: int | None = None, seed: int = 0) -> dict[str, Any]:
    """Return a random, synthetic plant as tables. The same arguments give the same plant.

    Args:
        kind: `urlings`, `lunardi`, `gravdal`, `witsen`, `witsen-small` or `jungwattanakit` to
            draw an instance as that author does, `mixed` for a small plant with every rule of
            timing, or `mixed-floor` for one that also has crews, tools, batches and the like.
        orders: How many orders: up to 50,000 for `lunardi`, `witsen` and the mixed kinds, and
            up to 300 for the others. None means a size that is usual for the kind.
        seed: The seed of all random draws.

    Returns:
        Lists of rows by table name, which `read_plant` takes. `settings` is one mapping of keys
        to values. Times are hours for the mixed kinds, and minutes for the others.

    Raises:
        InputError: There is no such kind, or the number of orders is out of range.
    """
    name = fold(kind)
    if name not in KINDS:
        raise InputError(f"there is no kind of plant '{kind}'. {suggest(kind, KINDS)}")
    generator = KINDS[name]
    count = generator.usual_orders if orders is None else orders
    if not 1 <= count <= generator.most_orders:
        raise InputError(
            f"orders: it must be from 1 to {generator.most_orders:,} for this kind, not {count}."
        )
    tables = generator.draw(Random(seed), count)
    about = {
        "name": f"{name}-{count}-{seed}",
        "description": f"A synthetic {generator.description}.",
    }
    return {**tables, "settings": {**about, **tables.get("settings", {})}}
