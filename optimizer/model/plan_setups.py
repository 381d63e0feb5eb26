"""The setup before each row of a plan, recovered from the order of the rows on each machine.

This is apart from `plan_times` because the checker reports measures, which need the setups, and
it may not import the calendar arithmetic that plans are timed with.
"""

from collections.abc import Iterator
from typing import NamedTuple

from optimizer.model.problem import Problem
from optimizer.model.setups import NO_SETUP, Setup, SetupAttributes
from optimizer.plan import Plan, PlanRow


class RowWithSetup(NamedTuple):
    """A row of a plan, and what the problem says of it.

    Attributes:
        row: The row as the plan has it.
        operation: The operation's number in the problem.
        machine: The machine's number in the problem.
        setup: The changeover from the machine's previous row. Its time is in ticks.
    """

    row: PlanRow
    operation: int
    machine: int
    setup: Setup


def rows_with_setups(problem: Problem, plan: Plan) -> Iterator[RowWithSetup]:
    """Yield the plan's rows in order of time, each with its setup.

    The plan need not be feasible. A row that names an unknown operation or machine is passed
    over. A row on a machine that cannot run it has no setup, and leaves the machine as it was.
    """
    set_up_for: dict[int, SetupAttributes] = {}
    for row in plan:
        number = problem.find_operation(*row.key)
        machine = problem.find_machine(row.machine)
        if number is None or machine is None:
            continue
        operation = problem.operations[number]
        option = operation.option_on(machine)
        setup = NO_SETUP
        if option is not None:
            setup = problem.machines[machine].setup(set_up_for.get(machine), operation, option)
            set_up_for[machine] = option.setup_attributes
        yield RowWithSetup(row, number, machine, setup)
