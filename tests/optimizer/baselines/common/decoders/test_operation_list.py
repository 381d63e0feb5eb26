import pytest

from optimizer.compiled.solution import blank_solution
from tests.optimizer.baselines.runs import latest_plan, run_on
from tests.plants import one_machine


@pytest.mark.parametrize(("fixed_start", "start"), [(6, 0), (5, 9)])
def test_an_operation_goes_behind_a_fixed_one_unless_it_fits_with_the_setup(fixed_start, start):
    """O1 takes 4 and the setup 2, so O2 can start at 6. After an O2 from 5 to 7, O1 starts at 9."""
    builder = one_machine(4, 2)
    builder.add_setup("M", "*", "*", 2)
    builder.add_fixed("O2", 1, "M", fixed_start)
    run = run_on(builder.build())
    solution = blank_solution(run.flat)
    solution.sequence[:] = [0, 1]
    solution.options[:] = [0, 1]
    run.as_task_lists([solution])
    assert {row.order: row.start for row in latest_plan(run)} == {"O1": start, "O2": fixed_start}
