"""The ways to find a plan, and what each is given and must return."""

import importlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from optimizer.budget import Budget
from optimizer.errors import InputError
from optimizer.model.features import MEASURE_FEATURES, Features, require_support
from optimizer.model.names import suggest
from optimizer.model.problem import Problem
from optimizer.plan import Plan


@dataclass(frozen=True)
class Request:
    """What a method is given.

    Attributes:
        problem: What to plan. It has orders, and only features that the method supports.
        budget: When to stop.
        threads: How many threads it may use.
        seed: The seed of its random numbers.
        warm_start: A plan to start from, which may be out of date.
        report: To be called with the share of the budget spent and the best objective so far.
        method: The method's name.
        parameters: Values in place of a published method's defaults.
    """

    problem: Problem
    budget: Budget
    threads: int
    seed: int
    warm_start: Plan | None
    report: Callable[[float, float], None]
    method: str = "auto"
    parameters: Mapping[str, object] = field(default_factory=dict)


class Outcome(NamedTuple):
    """What a method returns. `solve` checks both the plan and the bound."""

    plan: Plan
    lower_bound: float
    interrupted: bool = False


class Method(NamedTuple):
    """A way to find a plan. Its module is imported, and so compiled, only when it is used.

    Attributes:
        name: What users call it.
        source: Who it is from.
        applies_to: The plants that it is for, in words.
        module: The module with its function `run(request)`, and its set `SUPPORTS`.
        paper: For a published method, the folder of `baselines`, whose module has `SUPPORTS`.
        recipe: For a published method, the name of its function there.
        preset: The arguments that this method's name fixes for that function.
    """

    name: str
    source: str
    applies_to: str
    module: str = "optimizer.baselines.binding"
    paper: str = ""
    recipe: str = ""
    preset: Mapping[str, str] = {}

    @property
    def finds_fronts(self) -> bool:
        return self.paper == "fronts"

    @property
    def recipe_module(self) -> str:
        if self.finds_fronts:
            return "optimizer.baselines.urlings.fronts"
        return f"optimizer.baselines.{self.paper}.methods"

    @property
    def supports(self) -> Features:
        """The features that the method's module declares."""
        module = importlib.import_module(self.recipe_module if self.paper else self.module)
        declared: Features = module.SUPPORTS
        return declared

    def require_support(self, problem: Problem) -> None:
        """Raise InputError if the problem has a feature that the method does not support."""
        advice = _advice(self.supports, problem.plan_features)
        require_support(f"method: {self.name}", problem.plan_features, self.supports, advice)

    def run(self, request: Request) -> Outcome:
        """Run the method, or raise InputError if it does not support the request."""
        if request.parameters and not self.paper:
            raise InputError(f"parameter: {self.name} takes none.")
        self.require_support(request.problem)
        outcome: Outcome = importlib.import_module(self.module).run(request)
        return outcome


def _advice(supported: Features, features: Features) -> str:
    """Return what to try in place of a method that supports only these features."""
    missing = features - supported
    if not missing or not features <= METHODS["auto"].supports:
        return ""
    return "Use auto, or the objective makespan." if missing <= MEASURE_FEATURES else "Use auto."


def _published(
    paper: str,
    source: str,
    applies_to: str,
    plain: str,
    *families: tuple[str, str, Mapping[str, str] | str],
) -> Iterator[Method]:
    """Yield a method for each `plain` recipe, and for each member of the families.

    A family is a recipe, one of its parameters, and that parameter's values by method name.
    """
    prefix = "urlings" if paper == "fronts" else paper
    method = partial(Method, source=source, applies_to=applies_to, paper=paper)
    for recipe, parameter, values in families:
        if isinstance(values, str):
            values = {value: value for value in values.split()}
        for name, value in values.items():
            yield method(f"{prefix}-{name}", recipe=recipe, preset={parameter: value})
    for recipe in plain.split():
        yield method(f"{prefix}-{recipe.replace('_', '-')}", recipe=recipe)


_LINES = "flow lines without fixed starts"
METHODS = {
    method.name: method
    for method in (
        Method("auto", "Shoptwin", "every plant, and --pareto", "optimizer.search.auto"),
        Method(
            "cp-sat",
            "OR-Tools CP-SAT",
            "small and medium plants of every kind",
            "optimizer.exact.cp_sat",
        ),
        Method(
            "mip",
            "The five papers' models, on HiGHS",
            "small plants without operations of zero length",
            "optimizer.exact.mip",
        ),
        *_published(
            "urlings",
            "Urlings (2010)",
            f"{_LINES}; makespan",
            "neh bga sga sgar sgam ega ma ils ig mga srs",
            ("neh", "rule", "fam est ect epns ecns fm njsm sct ab"),
            ("dispatching", "priority", "spt lpt lwr mwr mwr-ast"),
        ),
        *_published(
            "fronts", "Urlings (2010)", f"{_LINES} or order precedence; --pareto", "nsga2 ripg"
        ),
        *_published(
            "lunardi",
            "Lunardi (2020)",
            "plants whose fixed starts have no predecessors; makespan",
            "ls ga de ils ts ts_de",
        ),
        *_published(
            "gravdal",
            "Gravdal and Weidemann (2022)",
            f"{_LINES} or order precedence; makespan",
            "mddr neh gch ig ga",
            ("decode", "decoder", "fifo first-completion"),
        ),
        *_published(
            "witsen",
            "Witsen (2019)",
            f"{_LINES}, skips or order precedence; several operations a stage",
            "malp macp bounds",
            ("ga", "encoding", {"ga-keys": "keys", "ga-permutation": "permutation"}),
        ),
        *_published(
            "jungwattanakit",
            "Jungwattanakit et al. (2008)",
            f"{_LINES}, skips or order precedence; makespan and tardy orders",
            "ga",
            ("construct", "heuristic", "spt lpt erd edd mst sp hse pal cds gup dan neh"),
        ),
    )
}


def find_method(name: str) -> Method:
    """Return the method of this name in any letter case, or raise InputError."""
    if name.lower() not in METHODS:
        ending = [known for known in METHODS if known.endswith(f"-{name.lower()}")]
        hint = f"Did you mean {' or '.join(ending)}?" if ending else suggest(name, METHODS)
        raise InputError(f"method: there is no method '{name}'. {hint}")
    return METHODS[name.lower()]
