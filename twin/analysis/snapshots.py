"""The floor at one moment of a simulated run, read off its event table."""

from collections.abc import Sequence
from typing import NamedTuple

from optimizer.model.problem import Problem
from optimizer.model.working_time import WorkingTime
from twin.floor import events

_STATES = (events.PROCESSING, events.SETUP, events.BLOCKED, events.AWAITS_CREW, events.STARVED)


class MachineNow(NamedTuple):
    """`state` is an event's name, `off shift` or `idle`. `queue` lists the waiting orders."""

    machine: str
    state: str
    order: str | None
    queue: list[str]


def snapshot(problem: Problem, run: Sequence[events.Event], time: float) -> list[MachineNow]:
    current = [each for each in run if each.start <= time < each.end]
    tick, machines = max(0, problem.clock.ticks_down(time)), []
    for machine in problem.machines:
        own = [each for each in current if each.machine == machine.name]
        state, order = next(
            ((each.event, each.order) for each in own if each.event in _STATES), ("idle", None)
        )
        if tick < machine.available_from or WorkingTime.of(machine.calendar).next_open(tick) > tick:
            state = "off shift"
        if any(each.event == events.DOWN for each in own):
            state = events.DOWN
        queue = [
            each.order or "" for each in own if each.event == events.QUEUED and each.order != order
        ]
        machines.append(MachineNow(machine.name, state, order, queue))
    return machines
