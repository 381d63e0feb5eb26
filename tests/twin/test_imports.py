"""The twin's layout. Imports count wherever they stand, in a function or for type checking too."""

from graphlib import TopologicalSorter

import grimp
import pytest


@pytest.fixture(scope="module")
def graph():
    return grimp.build_graph("twin", "optimizer", cache_dir=None)


def test_no_modules_of_the_twin_import_each_other_in_a_circle(graph):
    modules = graph.find_descendants("twin")
    imports = {module: graph.find_modules_directly_imported_by(module) for module in modules}
    # Sorting raises CycleError, which names the modules in the circle.
    ordered = list(TopologicalSorter(imports).static_order())
    assert ordered.index("twin.floor.station") < ordered.index("twin.floor.floor")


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
