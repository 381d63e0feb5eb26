"""A plant keeps the digest that the first release gave it, unless its meaning has changed."""

import pytest

from scenarios.files.reading import tables_from_rows
from scenarios.studies.digests import digest_of
from tests.scenarios.files.samples import small_plant, with_cells


@pytest.mark.parametrize(
    ("table", "cells", "released", "means_the_same"),
    [
        ("routings", {}, "f11b19f275ecc405", True),
        ("routings", {"lag": 5}, "6be275217689be71", False),
        ("machines", {"speed": "50%"}, "b67fb9bd635b95dd", False),
    ],
)
def test_the_digest_follows_the_meaning(table, cells, released, means_the_same):
    tables = with_cells(small_plant(), table, cells)
    assert digest_of(tables_from_rows({**tables, "format_version": 1})).startswith(released)
    assert digest_of(tables_from_rows(tables)).startswith(released) == means_the_same
