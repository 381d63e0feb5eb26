"""The source keeps the shape that the architecture page describes."""

from graphlib import TopologicalSorter

import grimp

PACKAGES = ("optimizer", "twin", "scenarios", "dashboards", "shoptwin")


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions count, and so do those that are only for types."""
    graph = grimp.build_graph(*PACKAGES, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    # This raises CycleError, which names the circle.
    order = list(TopologicalSorter(imports).static_order())
    assert order.index("optimizer.plan") < order.index("shoptwin")
