"""Plans made from a priority list of orders, and simulated annealing on that list."""

from typing import NamedTuple

import numpy as np

from optimizer.compiled.flat_problem import NONE, FlatProblem
from optimizer.compiled.jit import Record, Records, inline, kernel, records, routine
from optimizer.compiled.random_numbers import below, exponential, uniform
from optimizer.compiled.records import Ints
from optimizer.compiled.solution import Solution
from optimizer.compiled.timing import earliest, setup_before, setup_time
from optimizer.model.clock import FOREVER
from optimizer.search.operations.costs import order_cost, order_strain
from optimizer.search.order_list.groups import DecodingGroups


class Workspace(NamedTuple):
    machines: Records
    operations: Records
    queue: Ints
    arrivals: Ints
    trial: Ints


def blank_workspace(flat: FlatProblem) -> Workspace:
    return Workspace(
        records(len(flat.machines), free="i8", setup_class="i8", window="i8"),
        records(len(flat.operations), end="i8", ready="i8"),
        *(np.zeros(len(flat.orders), np.int64) for _ in range(3)),
    )


@kernel
def anneal_orders(
    flat: FlatProblem,
    groups: DecodingGroups,
    space: Workspace,
    runs: Records,
    priority: Ints,
    best: Solution,
    scratch: Solution,
    moves_left: int,
) -> None:
    """Decode `priority`, then go on from it for a number of moves. `best` gets the best plan."""
    run, trial, count = runs[0], space.trial, len(priority)
    energy = np.inf
    for move in range(moves_left + 1):
        for index in range(count):
            trial[index] = priority[index]
        if move:
            perturb(trial, run, below(run, count))
        objective, new_energy, violation = _decode(flat, groups, space, run, scratch)
        if new_energy <= energy + run.temperature * exponential(run):
            energy = new_energy
            for index in range(count):
                priority[index] = trial[index]
            if violation < run.best_violation or (
                violation == run.best_violation and objective < run.best
            ):
                run.best, run.best_violation = objective, violation
                for index in range(len(scratch.sequence)):
                    best.sequence[index] = scratch.sequence[index]
                    best.options[index] = scratch.options[index]


@kernel
def look_ahead(
    flat: FlatProblem,
    groups: DecodingGroups,
    space: Workspace,
    runs: Records,
    priority: Ints,
    scratch: Solution,
    reach: int,
) -> None:
    """Reorder the list: of the next `reach` orders, take the one that suits the first wave.

    Each place that an order would jump counts against it, so none strays far from its turn.
    """
    run, turns = runs[0], space.trial
    _clear(flat, space)
    for index in range(len(priority)):
        turns[index] = index
    patience = (1 + run.work_price) * run.typical_time / reach
    for index in range(len(priority)):
        lowest, chosen = np.inf, index
        for place in range(index, min(len(priority), index + reach)):
            order = priority[place]
            members = groups.members[groups.bounds[0, order] : groups.bounds[0, order + 1]]
            score = patience * turns[place] if len(members) else -np.inf
            for number in members:
                score += _excess(flat, space, run, number) / len(members)
            if score < lowest:
                lowest, chosen = score, place
        order = priority[chosen]
        for place in range(chosen, index, -1):
            priority[place], turns[place] = priority[place - 1], turns[place - 1]
        priority[index] = order
        for member in range(groups.bounds[0, order], groups.bounds[0, order + 1]):
            _place(flat, space, run, scratch, groups.members[member], 0)


@inline
def _excess(flat: FlatProblem, space: Workspace, run: Record, number: int) -> float:
    """Return roughly the score that `_place` would find, less that of the fastest time alone."""
    operation, lowest = flat.operations[number], np.inf
    for option in flat.options[operation.first_option : operation.end_option]:
        machine = space.machines[option.machine]
        work = option.time + setup_time(setup_before(flat, machine.setup_class, option))
        lowest = min(lowest, max(machine.free, operation.release) + (1 + run.work_price) * work)
    return float(lowest - (1 + run.work_price) * flat.options[operation.first_option].time)


@inline
def _clear(flat: FlatProblem, space: Workspace) -> None:
    for number in range(len(flat.machines)):
        machine = space.machines[number]
        machine.free, machine.setup_class = flat.machines[number].available_from, NONE
        machine.window = flat.machines[number].first_window
    for number in range(len(flat.operations)):
        space.operations[number].end = NONE


@inline
def perturb(priority: Ints, run: Record, origin: int) -> None:
    """Shift an entry to or from this place, or swap it with another."""
    count = len(priority)
    target = below(run, count)
    if uniform(run) < run.near_share:
        distance = (1 + int(4 * exponential(run))) * (2 * below(run, 2) - 1)
        target = min(count - 1, max(0, origin + distance))
    if uniform(run) < 0.5:
        origin, target = target, origin
    moved = priority[origin]
    if uniform(run) < 0.5:
        priority[origin] = priority[target]
    else:
        step = 1 if target > origin else -1
        for index in range(origin, target, step):
            priority[index] = priority[index + step]
    priority[target] = moved


@routine
def _decode(
    flat: FlatProblem, groups: DecodingGroups, space: Workspace, run: Record, solution: Solution
) -> tuple[float, float, int]:
    """Place all operations by the trial list. Return the objective, the energy and the slip."""
    _clear(flat, space)
    queue, arrivals = space.queue, space.arrivals
    for index in range(len(queue)):
        queue[index], arrivals[index] = space.trial[index], 0

    placed = setups = violation = 0
    for number in groups.pinned:
        setup, start = _place(flat, space, run, solution, number, placed)
        placed, setups = placed + 1, setups + setup
        if flat.operations[number].fixed_start != NONE:
            violation += start - flat.operations[number].fixed_start
    for wave in range(len(groups.bounds)):
        for index in range(len(queue)):
            order, arrival = queue[index], arrivals[index]
            for member in range(groups.bounds[wave, order], groups.bounds[wave, order + 1]):
                number = groups.members[member]
                setup, start = _place(flat, space, run, solution, number, placed)
                if start == NONE:
                    return np.inf, np.inf, 1024 * FOREVER
                placed, setups = placed + 1, setups + setup
                arrival = max(arrival, space.operations[number].ready)
            # Sorting the orders already served puts them in line for the next wave.
            while wave + 1 < len(groups.bounds) and index and arrivals[index - 1] > arrival:
                queue[index], arrivals[index] = queue[index - 1], arrivals[index - 1]
                index -= 1
            queue[index], arrivals[index] = order, arrival
    objective, strain = _cost(flat, space, run)
    objective += flat.settings[0].total_setup * setups
    return objective, objective + strain + run.violation_price * violation, violation


@inline
def _place(
    flat: FlatProblem, space: Workspace, run: Record, solution: Solution, number: int, position: int
) -> tuple[int, int]:
    """Append an operation where it is done soonest, with a surcharge on the work that it takes.

    Return its setup and its start, which is NONE if a predecessor has not been placed.
    """
    operation, times = flat.operations[number], space.operations[number]
    arrival, earliest_end = operation.release, operation.earliest_end
    for link in range(operation.first_predecessor, operation.end_predecessor):
        feeder = space.operations[flat.links[link]]
        if feeder.end == NONE:
            return 0, NONE
        arrival, earliest_end = max(arrival, feeder.ready), max(earliest_end, feeder.end)
    lowest, chosen, chosen_setup, chosen_start, chosen_window = np.inf, 0, 0, 0, 0
    for index in range(operation.first_option, operation.end_option):
        option = flat.options[index]
        machine = space.machines[option.machine]
        setup = setup_before(flat, machine.setup_class, option)
        start, end, ready, window = earliest(
            flat,
            machine.window,
            option,
            setup,
            machine.free,
            arrival,
            operation.fixed_start,
            earliest_end,
        )
        score = max(end, ready) + run.work_price * (option.time + setup_time(setup))
        if score < lowest:
            lowest, chosen, chosen_setup, chosen_start = score, index, setup_time(setup), start
            times.end, times.ready, chosen_window = end, ready, window
    machine = space.machines[flat.options[chosen].machine]
    machine.free, machine.setup_class, machine.window = (
        times.end,
        flat.options[chosen].setup_class,
        chosen_window,
    )
    solution.sequence[position], solution.options[number] = number, chosen
    return chosen_setup, chosen_start


@inline
def _cost(flat: FlatProblem, space: Workspace, run: Record) -> tuple[float, float]:
    settings = flat.settings[0]
    cost = strain = worst = 0.0
    makespan = settings.earliest_makespan
    for order in flat.orders:
        completion = order.earliest_completion
        for number in range(order.first_operation, order.end_operation):
            completion = max(completion, space.operations[number].end)
        makespan = max(makespan, completion)
        if order.has_due:
            worst = max(worst, completion - order.due)
        cost += order_cost(settings, order, completion, completion)
        strain += order_strain(settings, order, completion, run.typical_time)
    return cost + settings.makespan * makespan + settings.max_tardiness * worst, strain
