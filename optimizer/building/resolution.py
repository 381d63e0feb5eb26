"""Chooses the length of a tick, so that the plant's figures are whole numbers of ticks."""

import math
from collections.abc import Collection, Iterable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from optimizer.building.products import Product
from optimizer.errors import Faults, Place
from optimizer.model.clock import LARGEST_TIME, Clock, finest_resolution
from optimizer.model.entities import lot_quantities

_LARGEST_TICKS = 1 << 42
_QUOTIENT_TICKS_PER_UNIT = 100
"""A time from a division is kept to this part of the unit, or to a second if that is less."""


class Lot(NamedTuple):
    """A quantity of a product, and the row that asks for it."""

    place: Place
    product: Product
    quantity: float


def choose_resolution(
    other_figures: Iterable[float],
    lots: Iterable[Lot],
    stated: float | None,
    clock: Clock,
    faults: Faults,
) -> Fraction:
    """Return the length of a tick in the plant's unit, and report times that are too long.

    Args:
        other_figures: The plant's times, besides those of its steps.
        lots: What is to be made.
        stated: The setting `resolution`, if there is one.
        clock: Gives the time unit.
        faults: Where times that are too long are recorded.
    """
    figures = set(other_figures)
    quotients: set[float] = set()
    longest = 0.0
    culprit = Place("orders")
    for lot in lots:
        sizes = set(lot_quantities(lot.quantity, lot.product.lot_size))
        own_figures = {figure for size in sizes for figure in lot.product.figures(size)}
        own_quotients = {quotient for size in sizes for quotient in lot.product.quotients(size)}
        figures |= own_figures
        quotients |= own_quotients
        own_longest = max(own_figures | own_quotients, default=0)
        if own_longest > longest:
            longest = own_longest
            culprit = lot.place
    if stated is None:
        resolution = _refined(finest_resolution(figures), quotients, clock)
    else:
        resolution = Fraction(stated).limit_denominator(10**6)
    if longest > LARGEST_TIME:
        faults.add(culprit, "quantity", f"a step would take {longest:g} {clock.unit}.")
    elif max(map(abs, figures | quotients), default=0) / resolution > _LARGEST_TICKS:
        message = "the plant's times are too long for so fine a tick. Set a larger resolution."
        faults.add(Place("settings"), None, message)
    return resolution


def _refined(resolution: Fraction, quotients: Collection[float], clock: Clock) -> Fraction:
    """Return a whole part of `resolution` that is fine enough for the times from a division.

    A few speeds such as 85% and 93% have no common measure of a useful size. So such times are
    exact only where that is cheap, and are else rounded up.
    """
    enough = max(_QUOTIENT_TICKS_PER_UNIT, clock.unit_seconds)
    rounding = resolution / math.ceil(enough * resolution)
    exact = Fraction(1, math.lcm(resolution.denominator, finest_resolution(quotients).denominator))
    in_ticks = map(replace(clock, resolution=exact).ticks, quotients)
    if exact >= rounding and all(ticks == round(ticks) for ticks in in_ticks):
        return exact
    return rounding
