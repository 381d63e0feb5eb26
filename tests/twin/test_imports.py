"""What the engines may depend on. Imports in a function or for type checking count too."""

import grimp
import pytest


@pytest.fixture(scope="module")
def graph():
    return grimp.build_graph("twin", "optimizer", cache_dir=None)


@pytest.mark.parametrize(
    ("importer", "imported"),
    [
        ("twin.replay", "optimizer.search"),
        ("twin.replay", "twin.floor"),
        ("twin.floor", "twin.policies"),
        ("twin.floor", "twin.analysis"),
    ],
)
def test_an_engine_does_not_depend_on_what_lies_beside_or_above_it(graph, importer, imported):
    assert not graph.chain_exists(importer, imported, as_packages=True)
