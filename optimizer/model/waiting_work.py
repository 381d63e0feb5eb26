"""Where the work for an operation lies when a replan begins: on a machine, or in a buffer."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from optimizer.model.commitments import AnyProblem, with_operations
from optimizer.model.entities import Operation
from optimizer.model.preparations import Preparation
from optimizer.model.problem import Problem
from optimizer.plan import OperationKey


class Progress(NamedTuple):
    """How far the machines have got.

    Attributes:
        machine_of: For the number of each operation that has started, its machine's number.
        last_runs: For each machine that has started anything, the operations of its last run.
        preparations: The setups that have begun since.
    """

    machine_of: Mapping[int, int]
    last_runs: Mapping[int, Sequence[int]]
    preparations: Sequence[Preparation]


class Waiting(NamedTuple):
    """An operation that has not started, though work for it has.

    Attributes:
        operation: The operation.
        lies_on: The machines that have not gone on since they made that work.
        has_left: Whether some of it has had to leave its machine, and so needs a place.
        is_taken_on: Whether a setup that needs its order has begun.
    """

    operation: Operation
    lies_on: tuple[int, ...]
    has_left: bool
    is_taken_on: bool


def waiting_operations(problem: Problem, progress: Progress) -> Iterator[Waiting]:
    """Yield the operations whose work lies on a machine, or has left one."""
    setting_up = {prepared.machine: prepared.options for prepared in progress.preparations}
    taken_on = {
        key
        for prepared in progress.preparations
        if not prepared.setup.anticipatory
        for key in prepared.options
    }
    for number, operation in enumerate(problem.operations):
        if number in progress.machine_of:
            continue
        is_last_on = _sources(problem, progress, number)
        if not is_last_on and operation.stored_in is None:
            continue
        lies_on = tuple(
            machine
            for machine, is_last in is_last_on.items()
            if is_last and (machine not in setting_up or operation.key in setting_up[machine])
        )
        has_left = len(lies_on) < len(is_last_on)
        yield Waiting(operation, lies_on, has_left, operation.key in taken_on)


def _sources(problem: Problem, progress: Progress, number: int) -> dict[int, bool]:
    """Return the machines that have worked for an operation, and whether only in their last run."""
    operation = problem.operations[number]
    is_last_on = {machine: machine not in progress.last_runs for machine in operation.lies_on}
    for feeder in problem.predecessors[number] if operation.after else ():
        machine = progress.machine_of.get(feeder)
        if machine is not None and not problem.machines[machine].unlimited:
            is_last = feeder in progress.last_runs[machine]
            is_last_on[machine] = is_last and is_last_on.get(machine, True)
    return is_last_on


def with_waiting_work(
    problem: AnyProblem, waiting: Sequence[Waiting], stored: Mapping[OperationKey, str]
) -> AnyProblem:
    """Return the problem with `lies_on` and `stored_in` set.

    Args:
        problem: The problem.
        waiting: The operations that wait.
        stored: The places that are known to be held. Other work that has left its machine is
            taken to be in a buffer that has room for it. If none has, it lies wherever the floor
            has found room, and is in nobody's way.
    """
    free = Counter(problem.buffers)
    changed = {}
    for work in sorted(waiting, key=lambda work: _known_stage(work, stored) is None):
        operation = work.operation._replace(lies_on=(), stored_in=None)
        stages = _stages_for(problem, work, stored)
        if stage := next((stage for stage in stages if free[stage] > 0), None):
            free[stage] -= 1
            operation = _only_in(problem, operation._replace(stored_in=stage), stage)
        elif work.has_left:
            operation = _only_in(problem, operation, None)
        if operation.stored_in is None and not work.is_taken_on:
            operation = operation._replace(lies_on=work.lies_on)
        changed[operation.key] = operation
    return with_operations(problem, changed)


def _known_stage(work: Waiting, stored: Mapping[OperationKey, str]) -> str | None:
    return stored.get(work.operation.key, work.operation.stored_in)


def _stages_for(problem: Problem, work: Waiting, stored: Mapping[OperationKey, str]) -> list[str]:
    """Return the stages in whose buffer an operation may be holding a place."""
    if work.is_taken_on:
        return []
    if known := _known_stage(work, stored):
        return [known]
    stages = [problem.machines[option.machine].stage for option in work.operation.options]
    must_be_stored = work.has_left and all(stage in problem.buffers for stage in stages)
    return stages if must_be_stored else []


def _only_in(problem: Problem, operation: Operation, stage: str | None) -> Operation:
    """Keep an operation from the stages in whose buffer it should have had a place, but has not."""
    barred = problem.buffers.keys() - {stage}
    options = tuple(
        option
        for option in operation.options
        if problem.machines[option.machine].stage not in barred
    )
    return operation._replace(options=options) if options else operation
