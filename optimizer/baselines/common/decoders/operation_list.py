"""The decoder for a list of all operations with their options. It alone handles fixed starts."""

from optimizer.baselines.common.placing import append, trial
from optimizer.baselines.common.workspace import Workspace
from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.records import Ints
from optimizer.compiled.timing import arrival_and_earliest_end, earliest, setup_before


@routine
def decode_list(workspace: Workspace, sequence: Ints, options: Ints) -> None:
    """Append in turn. An operation that would not leave room for a fixed one goes behind it."""
    flat = workspace.flat
    _reserve_fixed_starts(workspace)
    for number in sequence:
        if flat.operations[number].fixed_start == NONE:
            option = options[number]
            while _delays_next_fixed(workspace, number, option):
                _append_next_fixed(workspace, flat.options[option].machine)
            append(workspace, number, option)
    for machine in range(len(workspace.machines)):
        while workspace.machines[machine].next_fixed != NONE:
            _append_next_fixed(workspace, machine)


@inline
def _reserve_fixed_starts(workspace: Workspace) -> None:
    """Point each machine to its first fixed operation, and time all of those in advance.

    Their successors need those times, because they may be appended first.
    """
    flat = workspace.flat
    for machine in workspace.machines:
        machine.next_fixed = NONE
    for index in range(len(workspace.fixed) - 1, -1, -1):
        number = workspace.fixed[index]
        operation = flat.operations[number]
        option = flat.options[operation.first_option]
        workspace.machines[option.machine].next_fixed = index
        times = workspace.times[number]
        times.start, times.end, times.ready, _ = earliest(
            flat,
            flat.machines[option.machine].first_window,
            option,
            setup=0,
            free=operation.fixed_start,
            arrival=0,
            not_before=NONE,
            earliest_end=0,
        )


@inline
def _delays_next_fixed(workspace: Workspace, number: int, option: int) -> bool:
    """Return whether appending an operation would make the machine's next fixed one late."""
    flat = workspace.flat
    chosen = flat.options[option]
    machine = workspace.machines[chosen.machine]
    if machine.next_fixed == NONE:
        return False
    arrival, earliest_end = arrival_and_earliest_end(flat, workspace.times, number)
    fixed = flat.operations[workspace.fixed[machine.next_fixed]]
    fixed_option = flat.options[fixed.first_option]
    start, _, _, _ = earliest(
        flat,
        machine.window,
        fixed_option,
        setup=setup_before(flat, chosen.setup_class, fixed_option),
        free=trial(workspace, option, arrival, earliest_end).end,
        arrival=fixed.release,
        not_before=fixed.fixed_start,
        earliest_end=0,
    )
    return bool(start > fixed.fixed_start)


@inline
def _append_next_fixed(workspace: Workspace, machine: int) -> None:
    flat = workspace.flat
    index = workspace.machines[machine].next_fixed
    number = workspace.fixed[index]
    append(workspace, number, flat.operations[number].first_option)
    workspace.machines[machine].next_fixed = NONE
    if index + 1 < len(workspace.fixed):
        following = flat.operations[workspace.fixed[index + 1]]
        if flat.options[following.first_option].machine == machine:
            workspace.machines[machine].next_fixed = index + 1
