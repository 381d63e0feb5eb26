"""A mixed-integer linear model, which HiGHS can solve and which can be written as an LP file."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

Terms = list[tuple[float, int]]
"""Pairs of a coefficient and a variable's number."""


class LinearModel:
    def __init__(self) -> None:
        self._variables: list[tuple[str, float, float, bool]] = []
        self._rows: list[tuple[dict[int, float], str, float]] = []
        self.objective: Terms = []
        self.one = self.variable("one", 1, 1)

    def variable(
        self, name: str, low: float = 0, high: float = math.inf, whole: bool = False
    ) -> int:
        self._variables.append((name, low, high, whole))
        return len(self._variables) - 1

    def binary(self, name: str) -> int:
        return self.variable(name, 0, 1, whole=True)

    def require(self, terms: Iterable[tuple[float, int]], sense: str, bound: float = 0) -> None:
        """Add `terms sense bound`, where the sense is >=, <= or =."""
        self._rows.append((_collect(terms), sense, bound))

    def require_if(self, switches: Iterable[int], terms: Terms, bound: float, big: float) -> None:
        """Add `terms >= bound`, to hold only when one of the binary switches is on."""
        self.require([*terms, *((-big, each) for each in switches)], ">=", bound - big)

    def solve(self, **options: float) -> Any:
        entries = [
            (value, row, column)
            for row, (terms, _, _) in enumerate(self._rows)
            for column, value in terms.items()
        ]
        values, rows, columns = zip(*entries, strict=True)
        matrix = coo_array(
            (values, (rows, columns)), shape=(len(self._rows), len(self._variables)), dtype=float
        )
        lows = [-math.inf if sense == "<=" else bound for _, sense, bound in self._rows]
        highs = [math.inf if sense == ">=" else bound for _, sense, bound in self._rows]
        costs = np.zeros(len(self._variables))
        for column, value in _collect(self.objective).items():
            costs[column] = value
        _, low, high, whole = zip(*self._variables, strict=True)
        return milp(
            costs,
            constraints=LinearConstraint(matrix, lows, highs),
            bounds=Bounds(low, high),
            integrality=whole,
            options=options,
        )

    def as_lp(self) -> str:
        """Return the model in the CPLEX LP format."""

        def written(terms: dict[int, float]) -> str:
            parts = [
                f"{value:+.15g} {self._variables[column][0]}" for column, value in terms.items()
            ] or ["0 one"]
            # Readers limit the length of a line.
            return "\n   ".join(
                " ".join(parts[first : first + 6]) for first in range(0, len(parts), 6)
            )

        rows = (
            f" c{number}: {written(terms)} {sense} {bound:.15g}"
            for number, (terms, sense, bound) in enumerate(self._rows, 1)
        )
        bounds = (
            f" {low:.15g} <= {name} <= {high:+.15g}" for name, low, high, _ in self._variables
        )
        wholes = (f" {name}" for name, _, _, whole in self._variables if whole)
        return "\n".join(
            (
                "Minimize",
                f" objective: {written(_collect(self.objective))}",
                "Subject To",
                *rows,
                "Bounds",
                *bounds,
                "General",
                *wholes,
                "End\n",
            )
        )


def _collect(terms: Iterable[tuple[float, int]]) -> dict[int, float]:
    totals: dict[int, float] = defaultdict(float)
    for coefficient, variable in terms:
        totals[variable] += coefficient
    return {variable: total for variable, total in totals.items() if total}
