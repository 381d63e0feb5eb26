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
