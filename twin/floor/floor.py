"""One replication in SimPy: builds the parts of the floor, and runs them."""

from __future__ import annotations

from collections.abc import Callable

from optimizer.model.features import REPLAN_PRICES, WHOLE_FLOOR, Feature, require_support
from optimizer.model.working_time import NEVER
from twin.floor.agenda import Phase
from twin.floor.arrivals import OrderStream
from twin.floor.context import Context
from twin.floor.controller import Controller
from twin.floor.deadlock import Watchdog
from twin.floor.flow import OrderFlow
from twin.floor.machines import LiveMachine
from twin.floor.resumed import take_up_work_in_progress
from twin.floor.sharing import SharingStation
from twin.floor.station import Station
from twin.floor.unlimited import SharingUnlimitedStation, UnlimitedMachine, UnlimitedStation
from twin.model.simulation_model import SimulationModel

SUPPORTS = (
    WHOLE_FLOOR
    | REPLAN_PRICES
    | {
        Feature.VARIABILITY,
        Feature.FAILURES,
        Feature.EVENTS,
        Feature.ARRIVALS,
        Feature.REPAIR_CREWS,
    }
)
"""The floor's features are listed one by one, so that a new one is refused until it is built."""


class Floor:
    """Call `run`, and then read `context.log` and the orders in `flow`.

    Args:
        model: The plant in grains.
        new_controller: Makes the policy's controller. The floor that it is given is complete only
            from the controller's `begin` on.
        seed: With `replication`, it sets every random draw.
        replication: The replication's number, counted from 1.

    Raises:
        InputError: If the plant has a feature that this engine does not support.
    """

    def __init__(
        self,
        model: SimulationModel,
        new_controller: Callable[[Floor], Controller],
        seed: int,
        replication: int,
    ) -> None:
        plant = model.plant
        require_support("the SimPy engine", plant.features, SUPPORTS)
        context = Context(model, seed, replication)
        self.model = model
        self.context = context
        self.machines = [
            UnlimitedMachine(context, number) if machine.unlimited else LiveMachine(context, number)
            for number, machine in enumerate(plant.machines)
        ]
        self.controller = new_controller(self)
        self.flow = OrderFlow(context, self.machines, self.controller)
        self.watchdog = Watchdog(context, self.machines, self.flow, self.controller)

        # Events of one instant and phase come in the order in which they are scheduled here.
        for machine in self.machines:
            kind = _station_for(machine, self.controller.makes_batches)
            kind(context, machine, self.flow, self.controller, self.watchdog).begin()
        self._streams = [OrderStream(context, self.flow, arrivals) for arrivals in plant.arrivals]
        self.flow.schedule_news(plant.events)
        if self.controller.makes_batches:
            take_up_work_in_progress(context, self.machines, self.flow)
        self.controller.begin()
        for order in self.flow.orders:
            self.flow.announce(order, order.definition.known_at * model.tick)

    def run(self) -> None:
        """Run until all work is done.

        Raises:
            InfeasibleError: If the work cannot be finished. A DeadlockError is one.
        """
        context = self.context
        env = context.env
        flow = self.flow
        while flow.open_operations or self._has_work_left():
            coming = env.peek()
            if coming >= NEVER:
                raise self.watchdog.explain_standstill()
            context.now = coming  # type: ignore[assignment]
            env.step()
        for machine in self.machines:
            machine.outages.close()

    def run_until(self, time: int) -> None:
        """Run up to and including the instant `time`, so that the floor can be looked at then."""
        context = self.context
        context.agenda.call(time, Phase.WORK_ENDS, lambda: None, moves_work=False)
        while (coming := context.env.peek()) <= time:
            context.now = int(coming)
            context.env.step()

    def _has_work_left(self) -> bool:
        """Return whether orders are still to arrive, or a setup for a dropped one goes on."""
        if any(stream.active for stream in self._streams):
            return True
        return any(machine.activity for machine in self.machines)


def _station_for(machine: LiveMachine, is_sharing: bool) -> type[Station]:
    if machine.unlimited:
        return SharingUnlimitedStation if is_sharing else UnlimitedStation
    return SharingStation if is_sharing else Station
