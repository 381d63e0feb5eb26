import pytest

from optimizer.model.objective import Objective


def test_objective_text():
    assert Objective.parse("Total_Tardiness*2 + 1e-1 makespan+makespan") == Objective(
        total_tardiness=2, makespan=1.1
    )
    for text in ("", "makespan +", "makespan - total_setup", "0*makespan", "__import__('os')"):
        with pytest.raises(ValueError, match="objective"):
            Objective.parse(text)
