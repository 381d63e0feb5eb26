"""A plant: the planning problem, with everything that only the twin knows about."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from optimizer.building.products import Product
from optimizer.model.calendar import Calendar
from optimizer.model.features import Feature
from optimizer.model.problem import Problem
from twin import old_pickles
from twin.model.distributions import Distribution

old_pickles.register()


class Failures(NamedTuple):
    """`on_busy_time` is the clock that `time_between` runs on; the other is the calendar."""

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
        return self.processing, self.setup, self.lag

    def with_only(self, features: Collection[Feature]) -> "Behaviour":
        """Return the behaviour without the factors or the failures, unless they are listed."""
        varying = self if Feature.VARIABILITY in features else Behaviour()
        return varying._replace(failures=self.failures if Feature.FAILURES in features else None)


class ScriptedEvent(NamedTuple):
    """A `breakdown` of a machine for `value`, or `cancel` of an order, or its `due` date moved."""

    time: float
    event: str
    target: str
    value: float = 0.0


class Arrivals(NamedTuple):
    """A stream of random orders for one product, up to the time `until`."""

    product: Product
    time_between: Distribution
    quantity: Distribution
    due_in: Distribution | None
    until: float


class Crew(NamedTuple):
    name: str
    size: int
    calendar: Calendar


@dataclass(frozen=True, repr=False)
class Plant(Problem):
    """Times in the fields added here are in the plant's unit.

    `behaviours` is by machine name, `crews` by folded name and `buffers` by stage. `notes` are
    warnings about the input, and `settings` is its settings table.
    A plant that starts from work in progress `begins` later than 0,
    and its `running` operations, as (order, step), go on before anything else.
    """

    behaviours: Mapping[str, Behaviour] = field(default_factory=dict)
    events: tuple[ScriptedEvent, ...] = ()
    arrivals: tuple[Arrivals, ...] = ()
    crews: Mapping[str, Crew] = field(default_factory=dict)
    buffers: Mapping[str, int] = field(default_factory=dict)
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
            Feature.CREWS: bool(self.crews),
            Feature.BUFFERS: bool(self.buffers),
        }
        found = {feature for feature, present in findings.items() if present}
        return super()._find_features() | found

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
            crews=self.crews if Feature.CREWS in keeping else {},
            buffers=self.buffers if Feature.BUFFERS in keeping else {},
        )

    @property
    def is_random(self) -> bool:
        """Whether two replications can differ."""
        return any(each.kind != "constant" for each in self.distributions)

    @property
    def unplanned_features(self) -> list[str]:
        """A note, if the plant has limits that only the twin knows of."""
        names = " and ".join(name for name in ("crews", "buffers") if getattr(self, name))
        note = f"The optimizer does not plan {names}. The twin shows what they cost."
        return [note] if names else []

    @property
    def size(self) -> float:
        """The expected number of operations in a run."""
        rates = (len(each.product.steps) / each.time_between.mean for each in self.arrivals)
        return len(self.operations) + sum(
            rate * each.until for rate, each in zip(rates, self.arrivals, strict=True)
        )

    @property
    def distributions(self) -> list[Distribution]:
        found: list[Distribution | None] = []
        for behaviour in self.behaviours.values():
            found.extend(behaviour.factors)
            found.extend(behaviour.failures[:2] if behaviour.failures else ())
        for stream in self.arrivals:
            found.extend((stream.time_between, stream.quantity, stream.due_in))
        return [each for each in found if each is not None]
