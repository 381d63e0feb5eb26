"""`solve_robust`: a plan that does well under the plant's disruptions, not only on paper."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from optimizer import display
from optimizer.budget import Budget
from optimizer.checker import check
from optimizer.compiled.jit import working_clock
from optimizer.errors import InputError
from optimizer.model.entities import Machine
from optimizer.model.features import Feature, require_support
from optimizer.model.measures import Floats, has_costs
from optimizer.model.names import suggest
from optimizer.plan import Plan
from optimizer.search.auto import needs_whole_floor
from optimizer.solving import DEFAULT_SECONDS, Progress, Result, solve
from twin import robust_floor, robust_search
from twin.analysis.statistics import Interval, bootstrap_interval
from twin.model.randomness import SEEDS
from twin.plant import Plant
from twin.robust_search import CRITERIA, Found
from twin.simulation import simulate

_LEFT_OUT = frozenset({Feature.EVENTS, Feature.ARRIVALS})
"""What the search is documented not to see. Any other feature that it does not know is refused."""

_ORDINARY_SHARE = 0.25
"""The share of a time limit that goes to the ordinary plan."""

_BOUND_TOLERANCE = 1e-7
"""The share by which rounding may put an objective below a valid bound."""


class _Sample(NamedTuple):
    """Plans are judged on as many replications as make so many operations, within limits."""

    operations: int
    fewest: int
    most: int

    def size_for(self, plant: Plant) -> int:
        count = self.operations // max(1, len(plant.operations))
        return max(self.fewest, min(self.most, count))


_REPLAY_SAMPLE = _Sample(operations=200_000, fewest=200, most=2000)
_SIMPY_SAMPLE = _Sample(operations=6000, fewest=30, most=200)


@dataclass(frozen=True, repr=False, kw_only=True)
class RobustResult(Result):
    """The result of `solve_robust`: a plan, with its criterion beside that of the ordinary plan.

    The fields of `Result` describe the plan on paper, so its `objective` is often higher than the
    ordinary plan's. If nothing better was found, the two plans are the same.

    Attributes:
        criterion: What was lowered: `mean`, `p90` or `cvar`.
        value: The plan's criterion, on replications that the search never saw.
        ordinary_value: The ordinary plan's criterion, on the same replications.
        ci95: The 95% interval for `value - ordinary_value`, by a paired bootstrap.
        replications: How many replications those were.
        ordinary: The result of the ordinary search, which the robust one started from.
    """

    criterion: str
    value: float
    ordinary_value: float
    ci95: Interval
    replications: int
    ordinary: Result

    @property
    def improved(self) -> bool:
        """Whether the plan is another than the ordinary one."""
        return self.plan != self.ordinary.plan

    def summary(self) -> dict[str, Any]:
        """Return the comparison with the ordinary plan, as values that JSON can hold."""
        return {
            "criterion": self.criterion,
            "value": self.value,
            "ordinary_value": self.ordinary_value,
            "ci95": self.ci95,
            "replications": self.replications,
            "improved": self.improved,
            "difference": self.value - self.ordinary_value,
            "ordinary_objective": self.ordinary.objective,
        }

    def _more_html(self) -> str:
        return display.paragraph(
            f"In {self.replications:,} replications, the objective's {self.criterion} is "
            f"{display.figure(self.value)}, against {display.figure(self.ordinary_value)} "
            "for the ordinary plan."
        )


def solve_robust(
    plant: Plant,
    criterion: str = "p90",
    *,
    objective: str | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int = 2,
    seed: int = 0,
    warm_start: Plan | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> RobustResult:
    """Plan the orders that are known at time 0, for a floor that follows the plan's sequences.

    It makes an ordinary plan first, and then searches for one that does better in simulation. That
    search sees variability and failures, but not scripted events or arrivals. Nor does it see crews
    that only do repairs, on a plant that plans with machines alone. Ctrl-C ends it with the best
    plan so far.

    Args:
        plant: The plant.
        criterion: What to lower of the objective: its `mean`, its 90th percentile `p90`, or `cvar`,
            the mean of its worst tenth.
        objective: A weighted sum of measures, such as `total_tardiness + 0.1*makespan`, in place
            of the plant's own.
        time_limit: Seconds for both searches, of which the ordinary one gets a quarter. The
            default is 10.
        iterations: In place of a time limit, the iterations of each thread in each search. This
            gives the same result every time.
        threads: How many searches run side by side.
        seed: The seed of the searches and of the replications.
        warm_start: A plan for the ordinary search to start from.
        progress: Called now and then with the share of the budget that is spent, the best value so
            far and the seconds taken.

    Returns:
        The better of the two plans by the criterion, and the figures of both.

    Raises:
        InputError: If an argument is out of range or unknown, both limits are given, or the plant
            has a feature that the search does not support.
        InfeasibleError: If no plan keeps the plant's rules, or the ordinary plan's work can never
            be finished on the floor.
    """
    if criterion not in CRITERIA:
        raise InputError(
            f"there is no robust criterion '{criterion}'. {suggest(criterion, CRITERIA)}"
        )
    plant = plant.with_objective(objective)
    require_support("the robust search", plant.features - _LEFT_OUT, robust_floor.SUPPORTS)
    seconds = DEFAULT_SECONDS if time_limit is None else time_limit
    by_iterations = iterations is not None and time_limit is None
    show = progress or (lambda _: None)
    ordinary = solve(
        plant,
        time_limit=None if by_iterations else seconds * _ORDINARY_SHARE,
        iterations=iterations,
        threads=threads,
        seed=seed,
        warm_start=warm_start,
        progress=lambda now: show(now._replace(share=now.share * _ORDINARY_SHARE)),
    )

    plant = plant.known_at_start().on_paper(keeping=robust_floor.SUPPORTS)
    search = robust_floor.search
    sample = _SIMPY_SAMPLE
    if not needs_whole_floor(plant):
        plant = _for_the_replay(plant)
        search = robust_search.search
        sample = _REPLAY_SAMPLE
    before = _simulated_objectives(plant, ordinary.plan, sample, seed)
    began = working_clock()
    found = Found(ordinary.plan, ordinary.interrupted)
    if plant.is_random and plant.orders and not ordinary.interrupted:
        budget = Budget(seconds * (1 - _ORDINARY_SHARE), iterations)

        def show_search(spent: float, best: float) -> None:
            share = _ORDINARY_SHARE + (1 - _ORDINARY_SHARE) * spent
            show(Progress(share, best, ordinary.seconds + budget.elapsed))

        found = search(
            plant, ordinary.plan, criterion, len(before), budget, threads, seed % SEEDS, show_search
        )

    # Even a plan that loses to the ordinary one on the floor can show the bound to be wrong.
    measures = check(ordinary.plant or plant, found.plan).measures
    status = _status(measures["objective"], ordinary)
    statistic = CRITERIA[criterion]
    plan = found.plan
    after = before if plan is ordinary.plan else _simulated_objectives(plant, plan, sample, seed)
    if statistic(after) >= statistic(before):
        plan = ordinary.plan
        after = before
        measures = ordinary.measures
        status = ordinary.status
    return RobustResult(
        plan=Plan(plan, clock=plant.clock),
        measures=measures,
        lower_bound=ordinary.lower_bound,
        status=status,
        seconds=ordinary.seconds + working_clock() - began,
        interrupted=found.interrupted,
        left_out=ordinary.left_out,
        plant=ordinary.plant,
        criterion=criterion,
        value=statistic(after),
        ordinary_value=statistic(before),
        ci95=bootstrap_interval(after, before, statistic),
        replications=len(before),
        ordinary=ordinary,
    )


def _for_the_replay(plant: Plant) -> Plant:
    """Return a plant whose repairs need no crew, and without costs, which its objective lacks."""
    behaviours = dict(plant.behaviours)
    for name, behaviour in plant.behaviours.items():
        if behaviour.failures:
            behaviours[name] = behaviour._replace(failures=behaviour.failures._replace(crew=None))
    machines = tuple(map(_free_of_cost, plant.machines)) if has_costs(plant) else plant.machines
    return replace(plant, behaviours=behaviours, machines=machines)


def _free_of_cost(machine: Machine) -> Machine:
    setups = tuple(rules.scaled(cost=0) for rules in machine.setups)
    return replace(machine, setups=setups, cost_rate=0.0)


def _simulated_objectives(plant: Plant, plan: Plan, sample: _Sample, seed: int) -> Floats:
    """Return the objective in each of some replications, which are the same for every plan."""
    count = sample.size_for(plant)
    return simulate(plant, plan, replications=count, seed=seed).samples["objective"]


def _status(objective: float, ordinary: Result) -> str:
    """Return the status of a plan with this objective on paper.

    Raises:
        RuntimeError: If the plan beats the lower bound, which proves the bound wrong.
    """
    if objective < ordinary.lower_bound - _BOUND_TOLERANCE * max(1.0, abs(objective)):
        raise RuntimeError(
            f"a plan with the objective {objective:g} lies below the lower bound "
            f"{ordinary.lower_bound:g}, which is a bug."
        )
    return ordinary.status if objective <= ordinary.objective else "feasible"
