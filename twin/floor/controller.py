"""What the floor asks of a policy, and what it tells it. `twin.policies` has the answers."""

# The methods that only bring news are empty on purpose.
# ruff: noqa: B027

from abc import ABC, abstractmethod
from collections.abc import Sequence

from twin.floor.agenda import Phase
from twin.floor.context import Context
from twin.floor.machines import LiveMachine
from twin.floor.orders import Batch, LiveOperation, LiveOrder

STABILITY = ("replans", "start_shifts", "machine_changes", "changed_promises")
"""The measures of how much a policy changed its plan in a run."""


class Controller(ABC):
    """One replication's decision maker. It may use only what the floor knows by now.

    Attributes:
        stability: The count so far of each of `STABILITY`.
        makes_batches: Whether it may put operations into batches, which takes `SharingStation`s.
    """

    makes_batches = False

    def __init__(self, context: Context) -> None:
        self.context = context
        self.stability = dict.fromkeys(STABILITY, 0)
        self._deciding = False

    # What a station asks.

    @abstractmethod
    def choose(self, machine: LiveMachine) -> LiveOperation | None:
        """Return the operation that the machine would turn to next, without settling anything."""

    def take(self, machine: LiveMachine) -> LiveOperation | None:
        """Give the machine its next operation, with the `option` set to that machine."""
        return self.choose(machine)

    @abstractmethod
    def still_wants(self, machine: LiveMachine, operation: LiveOperation) -> bool:
        """Return whether the machine should go on preparing the operation that it took."""

    # What a `SharingStation` asks besides. From `take`, it expects an operation with its `batch`.

    def goes_on_with(self, machine: LiveMachine, work: Sequence[LiveOperation]) -> bool:
        """Return whether the machine is to run next all this work, which has no buffer place."""
        first = self.choose(machine)
        members = first.batch.members if first and first.batch else [first]
        return all(operation in members for operation in work)

    def take_on_lane(self, machine: LiveMachine, operation: LiveOperation) -> None:
        """Do what `take` does, for any operation in the queue of a machine with no limit.

        An operation that may no longer run there is left without a machine.
        """
        operation.assign(operation.option_on(machine.number))

    def held_until(self, batch: Batch, start: int) -> int:
        """Return when a batch that could start at `start` should, given its maximum waits."""
        return start

    # What the floor tells. A policy overrides those that it acts on.

    def begin(self) -> None:
        """The floor is built, and no order is known yet."""

    def order_known(self, order: LiveOrder) -> None:
        """An order has become known."""

    def arrived(self, operation: LiveOperation) -> None:
        """An operation has all that it needs."""

    def finished(self, operation: LiveOperation) -> None:
        """An operation has ended."""

    def dropped(self, operation: LiveOperation) -> None:
        """An operation will never start, because its order is cancelled."""
        batch = operation.batch
        if batch and not batch.waiting:
            self.context.forgo_turns(batch)

    def disrupted(self) -> None:
        """A machine has gone down, or an order was cancelled or has a new due date."""

    def repaired(self, machine: LiveMachine) -> None:
        """A machine is up again."""

    # Acting once on all the news of an instant.

    def decide_soon(self) -> None:
        """Have `decide` called after this instant's news, and before the machines choose."""
        if not self._deciding:
            self._deciding = True
            self.context.agenda.call(self.context.now, Phase.PLANNING, self._decide_now)

    @abstractmethod
    def decide(self) -> None:
        """Act on the news of this instant."""

    def _decide_now(self) -> None:
        self._deciding = False
        self.decide()
