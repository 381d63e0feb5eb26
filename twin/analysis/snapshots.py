"""The floor at one moment of a simulated run, read off its event table."""

from collections.abc import Sequence
from typing import NamedTuple

from optimizer.model.entities import Machine
from optimizer.model.problem import Problem
from optimizer.model.working_time import WorkingTime
from twin.floor import events

_STATES = (
    events.PROCESSING,
    events.SETUP,
    events.BLOCKED,
    events.AWAITS_CREW,
    events.AWAITS_TOOL,
    events.STARVED,
)


class MachineNow(NamedTuple):
    """`state` is an event's name, `off shift` or `idle`. `queue` lists the waiting orders.

    A lot is named as in `A/2`. For a batch that is being processed, `order` lists all members.
    """

    machine: str
    state: str
    order: str | None
    queue: list[str]


def snapshot(problem: Problem, run: Sequence[events.Event], time: float) -> list[MachineNow]:
    """Return what each machine is doing at a time in the plant's unit, given a run's events."""
    current = [event for event in run if event.start <= time < event.end]
    tick = max(0, problem.clock.ticks_down(time))
    return [
        _machine_now(machine, [event for event in current if event.machine == machine.name], tick)
        for machine in problem.machines
    ]


def _machine_now(machine: Machine, current: list[events.Event], tick: int) -> MachineNow:
    in_hand = next((event for event in current if event.event in _STATES), None)
    held = [in_hand] if in_hand else []
    if machine.batch_capacity is not None:
        held = [event for event in current if event.event == events.PROCESSING] or held
    names = [_name(event) for event in held]
    state = _reason_to_stand(machine, current, tick) or (in_hand.event if in_hand else "idle")
    queued = [_name(event) for event in current if event.event == events.QUEUED]
    queue = [name for name in queued if name not in names]
    return MachineNow(machine.name, state, ", ".join(names) or None, queue)


def _reason_to_stand(machine: Machine, current: list[events.Event], tick: int) -> str | None:
    if any(event.event == events.DOWN for event in current):
        return events.DOWN
    if tick < machine.available_from or WorkingTime.of(machine.calendar).next_open(tick) > tick:
        return "off shift"
    return None


def _name(event: events.Event) -> str:
    return f"{event.order}/{event.lot}" if event.lot else event.order or ""
