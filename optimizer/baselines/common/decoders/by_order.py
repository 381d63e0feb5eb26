"""The decoder of Urlings (2010), which places all stages of one order before the next order."""

from optimizer.baselines.common.decoders.assignment_rules import assign
from optimizer.baselines.common.placing import append
from optimizer.baselines.common.population import NO_RULE, Population
from optimizer.baselines.common.workspace import Workspace, operation_in
from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import routine


@routine
def decode_by_order(workspace: Workspace, population: Population, row: int, size: int) -> None:
    """Place a row's first `size` orders, each by its rule or else on the row's own options."""
    orders = population.items[row]
    for place in range(size):
        order = orders[place]
        rule = population.rules[row, order]
        for stage in range(len(workspace.groups.bounds)):
            number = operation_in(workspace, stage, order)
            if number == NONE:
                continue
            if rule == NO_RULE:
                option = population.options[row, number]
            else:
                option = assign(workspace, number, rule, stage, orders[place + 1 : size])
            append(workspace, number, option)
