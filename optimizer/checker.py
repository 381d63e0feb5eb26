"""The rules that a plan must keep, stated apart from any code that makes or runs plans.

The search computes times; the checker only tests given ones, by counting open hours. The rules
themselves are in `optimizer.checking`.
"""

from dataclasses import dataclass
from typing import NamedTuple

from optimizer import display
from optimizer.checking.batches import check_batches
from optimizer.checking.buffers import check_buffers
from optimizer.checking.rows import check_rows
from optimizer.checking.sharing import check_crews, check_tools
from optimizer.checking.timing import check_timing
from optimizer.model.features import REPLAN_PRICES, WHOLE_FLOOR, require_support
from optimizer.model.measures import measure_runs
from optimizer.model.plan_runs import PlanRuns
from optimizer.model.problem import Problem
from optimizer.plan import Plan

SUPPORTS = WHOLE_FLOOR | REPLAN_PRICES

_RULES = (check_rows, check_timing, check_batches, check_crews, check_tools, check_buffers)


class Violation(NamedTuple):
    """A rule that a plan breaks.

    Attributes:
        rule: The rule's short name, such as `precedence` or `calendar`.
        order: The name of the order that breaks it.
        step: The name of the step, with its lot if the order is split.
        message: What is wrong, in a sentence for the planner.
    """

    rule: str
    order: str
    step: str
    message: str

    def __str__(self) -> str:
        return f"order {self.order} step {self.step}: {self.message} [{self.rule}]"


@dataclass(frozen=True)
class Verdict:
    """What the checker found.

    Attributes:
        violations: Each rule that the plan breaks.
        measures: The `objective` and every measure by name, with times in the plant's unit. For
            an infeasible plan, they describe it as given.
    """

    violations: tuple[Violation, ...]
    measures: dict[str, float]

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every rule."""
        return not self.violations

    @property
    def objective(self) -> float:
        """The plant's weighted sum of measures, for this plan."""
        return self.measures["objective"]

    def _repr_html_(self) -> str:
        broken = display.counted(len(self.violations), "violation")
        return display.card(
            "The plan keeps every rule" if self.feasible else f"The plan has {broken}",
            display.table(Violation._fields, self.violations),
            display.measures_table({"value": self.measures}, None),
        )


def check(problem: Problem, plan: Plan) -> Verdict:
    """Test a plan against every rule of a plant, and measure it.

    Args:
        problem: The plant.
        plan: The plan. It may leave out the orders that become known after time 0.

    Returns:
        The verdict. A plan that breaks rules raises no error.

    Raises:
        InputError: If the plant has a feature that the checker has no rule for.
    """
    problem = problem.known_at_start(also=(row.order for row in plan))
    require_support("the checker", problem.plan_features, SUPPORTS)
    read = PlanRuns(problem, plan)
    findings = (finding for rule in _RULES for finding in rule(read))
    violations = tuple(Violation(rule, *key, message) for rule, key, message in findings)
    return Verdict(violations, measure_runs(read))
