"""A plant: the planning problem, with everything that only the twin knows about."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from optimizer import display
from optimizer.building.products import Product
from optimizer.model.features import Feature
from optimizer.model.problem import Problem, ProblemBasics

# A plant that release 32dca9c pickled looks for `Crew` here.
from optimizer.model.resources import Crew as Crew
from twin import old_pickles
from twin.model.distributions import Distribution

old_pickles.register()


class Failures(NamedTuple):
    """A machine's random failures. Times are in the plant's unit.

    Attributes:
        time_between: The time from the end of a repair to the next failure.
        repair: The length of a repair.
        on_busy_time: Whether `time_between` counts only setups and processing, or all time.
        restarts: Whether an outage undoes the processing so far.
        crew: The folded name of the crew that repairs it, or None if a repair begins at once.
    """

    time_between: Distribution
    repair: Distribution
    on_busy_time: bool = True
    restarts: bool = False
    crew: str | None = None


class Behaviour(NamedTuple):
    """How a machine departs from the plan: factors on its times, and its failures."""

    processing: Distribution | None = None
    setup: Distribution | None = None
    lag: Distribution | None = None
    failures: Failures | None = None

    @property
    def factors(self) -> tuple[Distribution | None, ...]:
        """The factors on processing, setups and lags. None means the planned time."""
        return self.processing, self.setup, self.lag

    def with_only(self, features: Collection[Feature]) -> "Behaviour":
        """Return the behaviour without the factors or the failures, unless they are listed."""
        varying = self if Feature.VARIABILITY in features else Behaviour()
        return varying._replace(failures=self.failures if Feature.FAILURES in features else None)


class ScriptedEvent(NamedTuple):
    """Something that happens in every replication. Times are in the plant's unit.

    Attributes:
        time: When it happens. Before that, no policy knows of it.
        event: `breakdown`, `cancel` or `due`.
        target: The name of the machine that breaks down, or of the order.
        value: The length of the breakdown, or the new due date.
    """

    time: float
    event: str
    target: str
    value: float = 0.0


class Arrivals(NamedTuple):
    """A stream of random orders for one product. Times are in the plant's unit.

    Attributes:
        product: What is ordered.
        time_between: The time from one order to the next.
        quantity: The units in an order.
        due_in: The time from an order's arrival to its due date, or None for no due date.
        until: No order arrives after this.
    """

    product: Product
    time_between: Distribution
    quantity: Distribution
    due_in: Distribution | None
    until: float


@dataclass(frozen=True)
class _Disturbances(ProblemBasics):
    """As a base, it puts these fields before `crews`, where programs pass them by position."""

    behaviours: Mapping[str, Behaviour] = field(default_factory=dict)
    events: tuple[ScriptedEvent, ...] = ()
    arrivals: tuple[Arrivals, ...] = ()


@dataclass(frozen=True, repr=False)
class Plant(Problem, _Disturbances):
    """A plant: its machines and orders, and how its floor departs from a plan.

    Make one with `Builder`, `read_plant` or `bundled_plant`, which validate it. It never changes:
    methods such as `with_objective` return another.

    The fields up to `stability` are the planning problem. Times within them are *ticks*, which
    `clock.time` turns into the plant's time unit. Times in the other fields are in that unit.

    Attributes:
        machines: The machines, each with its calendar and setups.
        orders: The orders, each with its operations.
        objective: The weighted sum of measures that a plan should lower.
        clock: The time unit, the length of a tick, and the date of time 0.
        setups_pause: Whether a planned stop may break a setup, or part it from its operation.
        name: The plant's name, for reports.
        earliest_makespan: In a replan, the end of the work that is under way.
        pins_may_slip: In a replan, whether a fixed start may be late as a last resort.
        stability: In a replan, the price of departing from the old plan.
        behaviours: Each machine's random factors and failures, by the machine's name.
        events: The scripted breakdowns, cancellations and new due dates, in order of time.
        arrivals: The streams of random orders.
        crews: The crews, by their names in lower case.
        buffers: The places in front of each stage that has a limit, by the stage's name.
        notes: Warnings about the input.
        settings: The settings table, as it was read.
        begins: When a run begins. It is later than 0 for a run from work in progress.
        running: The order and step of each operation that is being processed at that time. These
            go on before anything else.
        tools: The moulds, dies and fixtures that machines share.
        reservations: In a replan, what begun work holds of the crews and tools, in ticks.
    """

    notes: tuple[str, ...] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    begins: float = 0.0
    running: frozenset[tuple[str, str]] = frozenset()

    def _find_features(self) -> set[Feature]:
        behaviours = self.behaviours.values()
        findings = {
            Feature.VARIABILITY: any(any(behaviour.factors) for behaviour in behaviours),
            Feature.FAILURES: any(behaviour.failures for behaviour in behaviours),
            Feature.EVENTS: bool(self.events),
            Feature.ARRIVALS: bool(self.arrivals),
            Feature.REPAIR_CREWS: any(
                behaviour.failures and behaviour.failures.crew for behaviour in behaviours
            ),
        }
        found = {feature for feature, present in findings.items() if present}
        return super()._find_features() | found

    def _repr_html_(self) -> str:
        clock = self.clock
        sizes = (
            display.counted(len(self.machines), "machine"),
            display.counted(len(self.orders), "order"),
            display.counted(len(self.operations), "operation"),
        )
        since = f" from {clock.start:%a %d %b %Y %H:%M}" if clock.start else ""
        summary = f"{', '.join(sizes)}. Objective: {self.objective}. Times are {clock.unit}{since}."
        rows = []
        for order in self.orders:
            due = "" if order.due is None else clock.describe(clock.time(order.due))
            rows.append((order.name, order.product, f"{order.quantity:.12g}", order.customer, due))
        return display.card(
            f"Plant: {self.name}",
            display.paragraph(summary),
            display.table(("order", "product", "quantity", "customer", "due"), rows),
            display.table(("note",), [(note,) for note in self.notes]),
        )

    def on_paper(self, *, keeping: Collection[Feature] = ()) -> Self:
        """Return the plant without what only the floor has, so that a plan runs as planned.

        Args:
            keeping: The features of the floor that stay, such as `Feature.FAILURES`.
        """
        behaviours = {
            name: behaviour.with_only(keeping) for name, behaviour in self.behaviours.items()
        }
        return replace(
            self,
            behaviours=behaviours,
            events=self.events if Feature.EVENTS in keeping else (),
            arrivals=self.arrivals if Feature.ARRIVALS in keeping else (),
        )

    def behaviour_of(self, machine: str) -> Behaviour:
        """Return a machine's random factors and failures.

        Args:
            machine: The machine's name, spelt as in `machines`.
        """
        return self.behaviours.get(machine, Behaviour())

    @property
    def is_random(self) -> bool:
        """Whether two replications can differ."""
        return any(distribution.kind != "constant" for distribution in self.distributions)

    @property
    def unplanned_features(self) -> list[str]:
        """Notes on limits that only the twin knows of. The optimizer plans them all, so none."""
        return []

    @property
    def size(self) -> float:
        """The expected number of operations in a run."""
        arriving = sum(
            len(stream.product.steps) / stream.time_between.mean * stream.until
            for stream in self.arrivals
        )
        return len(self.operations) + arriving

    @property
    def distributions(self) -> list[Distribution]:
        """All that a run draws from, with repeats."""
        found: list[Distribution | None] = []
        for behaviour in self.behaviours.values():
            found.extend(behaviour.factors)
            if behaviour.failures:
                found.extend((behaviour.failures.time_between, behaviour.failures.repair))
        for stream in self.arrivals:
            found.extend((stream.time_between, stream.quantity, stream.due_in))
        return [distribution for distribution in found if distribution is not None]
