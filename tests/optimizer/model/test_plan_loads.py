from optimizer.model.plan_loads import plan_loads
from shoptwin import Plan
from tests.optimizer.checking.floors import row
from tests.optimizer.checking.test_batches import GOOD, bakery
from tests.optimizer.checking.test_sharing import tended


def test_a_crews_load_adds_up_its_work_and_leaves_out_pauses():
    builder = tended(0.5)
    builder.add_downtime("M", 2, 6)
    plan = Plan((row("A1", "M", 0, 8), row("B1", "N", 1, 5), row("C1", "O", 8, 12)))
    (load,) = plan_loads(builder.build(), plan)
    assert load.levels == [(0, 1, 0.5), (1, 2, 1), (2, 5, 0.5), (6, 12, 0.5)]


def test_a_batch_uses_its_crew_and_its_tool_once():
    crew, tool = plan_loads(bakery(), Plan(GOOD.values()))
    batch = (GOOD["A"], GOOD["B"])
    assert crew.stints == [(0, 2, 1, batch, True), (2, 10, 1, batch, False)]
    assert (tool.kind, tool.name, tool.levels) == ("tool", "Tray", [(0, 10, 1)])
