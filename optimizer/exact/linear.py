"""A mixed-integer linear model, which HiGHS can solve and which can be written as an LP file."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

Term = tuple[float, int]
"""A coefficient, and a variable's number."""
Terms = list[Term]
Sense = Literal[">=", "<=", "="]

_TERMS_PER_LINE = 6
"""Readers of LP files limit the length of a line."""


class _Variable(NamedTuple):
    name: str
    low: float
    high: float
    is_whole: bool


class _Constraint(NamedTuple):
    coefficients: dict[int, float]  # By the variable's number.
    sense: Sense
    bound: float


class LinearModel:
    """A sum of terms to minimise, under linear constraints. Variables are known by number.

    Attributes:
        objective: The terms to minimise.
        one: A variable that is always 1, for constant terms.
    """

    def __init__(self) -> None:
        self._variables: list[_Variable] = []
        self._constraints: list[_Constraint] = []
        self.objective: Terms = []
        self.one = self.variable("one", 1, 1)

    def variable(
        self, name: str, low: float = 0, high: float = math.inf, whole: bool = False
    ) -> int:
        """Add a variable, and return its number."""
        self._variables.append(_Variable(name, low, high, whole))
        return len(self._variables) - 1

    def binary(self, name: str) -> int:
        """Add a variable that is 0 or 1, and return its number."""
        return self.variable(name, 0, 1, whole=True)

    @property
    def whole_variables(self) -> list[int]:
        """The numbers of the variables that must be whole."""
        return [number for number, variable in enumerate(self._variables) if variable.is_whole]

    def require(self, terms: Iterable[Term], sense: Sense, bound: float = 0) -> None:
        """Add the constraint `terms sense bound`."""
        self._constraints.append(_Constraint(_collect(terms), sense, bound))

    def require_if(self, switches: Iterable[int], terms: Terms, big_m: float) -> None:
        """Add `terms >= 0`, to hold only when one of the binary switches is on.

        At most one may be on. `big_m` must be so large that `terms >= -big_m` always holds.
        """
        self.require([*terms, *((-big_m, switch) for switch in switches)], ">=", -big_m)

    def solve(self, **options: float) -> Any:
        """Return the result of SciPy's `milp`, which takes these options."""
        entries = [
            (value, row, column)
            for row, constraint in enumerate(self._constraints)
            for column, value in constraint.coefficients.items()
        ]
        values, rows, columns = zip(*entries, strict=True)
        shape = len(self._constraints), len(self._variables)
        matrix = coo_array((values, (rows, columns)), shape=shape, dtype=float)
        lows = [-math.inf if row.sense == "<=" else row.bound for row in self._constraints]
        highs = [math.inf if row.sense == ">=" else row.bound for row in self._constraints]
        costs = np.zeros(len(self._variables))
        for column, value in _collect(self.objective).items():
            costs[column] = value
        return milp(
            costs,
            constraints=LinearConstraint(matrix, lows, highs),
            bounds=Bounds(
                [variable.low for variable in self._variables],
                [variable.high for variable in self._variables],
            ),
            integrality=[variable.is_whole for variable in self._variables],
            options=options,
        )

    def as_lp(self) -> str:
        """Return the model in the CPLEX LP format."""
        lines = ["Minimize", f" objective: {self._as_sum(_collect(self.objective))}"]
        lines.append("Subject To")
        for number, constraint in enumerate(self._constraints, 1):
            terms = self._as_sum(constraint.coefficients)
            lines.append(f" c{number}: {terms} {constraint.sense} {constraint.bound:.15g}")
        lines.append("Bounds")
        for variable in self._variables:
            lines.append(f" {variable.low:.15g} <= {variable.name} <= {variable.high:+.15g}")
        lines.append("General")
        lines += [f" {variable.name}" for variable in self._variables if variable.is_whole]
        lines.append("End\n")
        return "\n".join(lines)

    def _as_sum(self, coefficients: dict[int, float]) -> str:
        if not coefficients:
            return "0 one"
        parts = [
            f"{value:+.15g} {self._variables[column].name}"
            for column, value in coefficients.items()
        ]
        firsts = range(0, len(parts), _TERMS_PER_LINE)
        return "\n   ".join(" ".join(parts[first : first + _TERMS_PER_LINE]) for first in firsts)


def total(variables: Iterable[int]) -> Terms:
    """Return the terms of a plain sum."""
    return [(1, variable) for variable in variables]


def _collect(terms: Iterable[Term]) -> dict[int, float]:
    """Add up each variable's coefficients, and drop those that come to 0."""
    sums: dict[int, float] = defaultdict(float)
    for coefficient, variable in terms:
        sums[variable] += coefficient
    return {variable: coefficient for variable, coefficient in sums.items() if coefficient}
