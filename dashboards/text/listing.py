"""A table of text, which the terminal, the reports and the web app each lay out their own way."""

from collections.abc import Sequence
from typing import NamedTuple


class Listing(NamedTuple):
    """A table whose cells are already formatted.

    Attributes:
        headings: A heading for each column.
        rows: The cells of each row.
        name_columns: How many columns at the left hold names. The rest hold figures, and are
            aligned to the right.
    """

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    name_columns: int = 1


def with_customers(listing: Listing, customers: Sequence[str | None]) -> Listing:
    """Return a listing of orders with each row's customer beside its name, if any has one."""
    if not any(customers):
        return listing
    first_heading, *other_headings = listing.headings
    rows = [
        (order, customer or "", *cells)
        for (order, *cells), customer in zip(listing.rows, customers, strict=True)
    ]
    return Listing((first_heading, "Customer", *other_headings), rows, listing.name_columns + 1)
