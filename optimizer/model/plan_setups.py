"""The option and the setup of each row of a plan, for those who need no more than that."""

from collections.abc import Iterator
from typing import NamedTuple

from optimizer.model.entities import Option
from optimizer.model.plan_runs import PlanRuns
from optimizer.model.problem import Problem
from optimizer.model.setups import NO_SETUP, Setup
from optimizer.plan import Plan, PlanRow


class RowWithSetup(NamedTuple):
    """A row of a plan, and what the problem says of it.

    Attributes:
        row: The row as the plan has it.
        operation: The operation's number in the problem.
        machine: The machine's number in the problem.
        setup: The changeover from the machine's previous row. Its time is in ticks. In a batch,
            only the first row has one.
        option: The way in which it is run, with its crew even where the row names none.
    """

    row: PlanRow
    operation: int
    machine: int
    setup: Setup
    option: Option


def rows_with_setups(problem: Problem, plan: Plan) -> Iterator[RowWithSetup]:
    """Yield the plan's rows in order of time, each with its option and its setup.

    The plan need not be feasible. A row that names an unknown operation or machine is passed
    over. A row on a machine that cannot run it has no setup, and leaves the machine as it was.
    """
    read = PlanRuns(problem, plan)
    setups = {run.members[0]: run.setup for run in read.runs}
    members = (*read.member_of.values(), *read.improvised())
    for member in sorted(members, key=lambda member: (member.row.start, member.row.end)):
        number, option, row = member
        yield RowWithSetup(row, number, option.machine, setups.get(member, NO_SETUP), option)
