"""Decoders for lines: order by order, or stage by stage."""

from optimizer.baselines.common.decoders.assignment_rules import assign, visit
from optimizer.baselines.common.heaps import sort_by
from optimizer.baselines.common.placing import append, needs, trial
from optimizer.baselines.common.workspace import (
    FIRST_COMPLETION,
    MDDR,
    TASK_KEYS,
    Population,
    Workspace,
)
from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.lookups import operations_of, options_of
from optimizer.compiled.records import Ints


@routine
def order_by_order(workspace: Workspace, population: Population, row: int, size: int) -> None:
    """Place all stages of one order before the next, as Urlings (2010) does."""
    items = population.items[row]
    for index in range(size):
        order, rule = items[index], population.rules[row, items[index]]
        for stage in range(len(workspace.groups.bounds)):
            number = visit(workspace, stage, order)
            if number != NONE and rule:
                append(
                    workspace,
                    number,
                    assign(workspace, number, rule, stage, items[index + 1 : size]),
                )
            elif number != NONE:
                append(workspace, number, population.options[row, number])


@routine
def stage_by_stage(workspace: Workspace, items: Ints, first_stage: int, by_arrival: bool) -> None:
    """Take the orders as they arrive, or in the same order throughout, or by first completion."""
    groups, decoder, queue = (
        workspace.groups,
        workspace.control[0].decoder,
        workspace.queue[: len(items)],
    )
    for index in range(len(items)):
        queue[index] = items[index]
    for stage in range(first_stage, len(groups.bounds)):
        if stage and by_arrival:
            _sort_by_arrival(workspace, queue, stage)
        if decoder == MDDR or (decoder == FIRST_COMPLETION and stage):
            while _place_soonest(workspace, stage, queue, False):
                pass
            continue
        for index in range(len(queue)):
            for _ in _tasks(workspace, stage, queue[index]):
                _place_soonest(workspace, stage, queue[index : index + 1], decoder > MDDR)


@inline
def _tasks(workspace: Workspace, stage: int, order: int) -> range:
    """Return the places of an order's operations in a stage, in `workspace.waves.members`."""
    return range(workspace.groups.bounds[stage, order], workspace.groups.bounds[stage, order + 1])


@inline
def _sort_by_arrival(workspace: Workspace, queue: Ints, stage: int) -> None:
    """The sort is stable. Witsen's decoders start each stage from the orders' own sequence."""
    arrivals, is_witsens = workspace.numbers, workspace.control[0].decoder > MDDR
    for index in range(len(queue)):
        order, arrival = queue[index], 0
        for number in operations_of(workspace.flat, order):
            times = workspace.times[number]
            if times.end != NONE:
                arrival = max(arrival, times.ready) if is_witsens else times.ready
        key = arrival + (order / len(queue) if is_witsens else 0.0)
        while index and arrivals[index - 1] > key:
            queue[index], arrivals[index] = queue[index - 1], arrivals[index - 1]
            index -= 1
        queue[index], arrivals[index] = order, key


@inline
def _place_soonest(workspace: Workspace, stage: int, orders: Ints, by_work: bool) -> bool:
    """Of these orders' open operations in the stage, place the one that can end first."""
    lowest, chosen, chosen_option = (1 << 62, 0, 0, 0), NONE, NONE
    for place in range(len(orders)):
        for member in _tasks(workspace, stage, orders[place]):
            number = workspace.groups.members[member]
            if workspace.times[number].end == NONE:
                end, work, machine, option = _soonest_option(workspace, number, by_work)
                key = (end, work, place if not by_work else number, machine)
                if key < lowest:
                    lowest, chosen, chosen_option = key, number, option
    if chosen != NONE:
        append(workspace, chosen, chosen_option)
    return chosen != NONE


@inline
def _soonest_option(workspace: Workspace, number: int, by_work: bool) -> tuple[int, int, int, int]:
    """Return (end, work, machine, option). Ties go to less work if `by_work`, then by machine."""
    lowest = (1 << 62, 0, 0, 0)
    arrival, earliest_end = needs(workspace, number)
    for option in options_of(workspace.flat, number):
        _, end, _, setup = trial(workspace, option, arrival, earliest_end)
        chosen = workspace.flat.options[option]
        key = (end, setup + chosen.time if by_work else 0, chosen.machine, option)
        lowest = key if key < lowest else lowest
    return lowest


@routine
def first_tasks_then_stages(workspace: Workspace, population: Population, row: int) -> None:
    """Witsen's (2019) decoders. A key's whole part picks the option, and its fraction the turn."""
    tasks = workspace.first_tasks
    if workspace.control[0].decoder == TASK_KEYS:
        keys, turns = population.keys[row], workspace.marks[: len(tasks)]
        for index in range(len(tasks)):
            turns[index], workspace.numbers[index] = index, keys[index] % 1
        sort_by(turns, workspace.numbers)
        for index in turns:
            first_option = workspace.flat.operations[tasks[index]].first_option
            append(workspace, tasks[index], first_option + int(keys[index]))
    else:
        for index in population.items[row]:
            append(workspace, tasks[index], _soonest_option(workspace, tasks[index], True)[3])
    orders = workspace.marks[: len(workspace.flat.orders)]
    for order in range(len(orders)):
        orders[order] = order
    stage_by_stage(workspace, orders, 1, True)
