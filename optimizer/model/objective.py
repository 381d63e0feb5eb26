"""The objective: a weighted sum of measures."""

import re
from dataclasses import astuple, dataclass, fields

from optimizer.model.names import suggest

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_TERM = re.compile(
    rf"\s*(?:(?P<before>{_NUMBER})\s*\*?\s*)?(?P<name>[a-z_][a-z_ ]*?)"
    rf"\s*(?:\*\s*(?P<after>{_NUMBER})\s*)?(?:\+(?=.)|$)"
)
_LARGEST_WEIGHT = 1e12


@dataclass(frozen=True)
class Objective:
    """The weight of each measure. Times count in the plant's unit."""

    makespan: float = 0.0
    total_tardiness: float = 0.0
    max_tardiness: float = 0.0
    tardy_orders: float = 0.0
    total_earliness: float = 0.0
    total_flow_time: float = 0.0
    total_time_in_shop: float = 0.0
    total_setup: float = 0.0
    total_cost: float = 0.0

    @classmethod
    def parse(cls, text: str) -> "Objective":
        """Read a sum such as `total_tardiness + 0.1*makespan`, or raise ValueError."""
        weights: dict[str, float] = {}
        rest = text.strip().lower()
        while rest or not weights:
            term = _TERM.match(rest)
            if term is None:
                raise ValueError(
                    f"cannot read the objective '{text}'. Write a sum with positive weights, "
                    "such as total_tardiness + 0.1*makespan."
                )
            name = term["name"].replace(" ", "_")
            if name not in MEASURES:
                raise ValueError(f"there is no measure '{name}'. {suggest(name, MEASURES)}")
            weight = float(term["before"] or 1) * float(term["after"] or 1)
            weights[name] = weights.get(name, 0.0) + weight
            rest = rest[term.end() :]
        if not 0 < max(weights.values()) <= _LARGEST_WEIGHT:
            raise ValueError(f"the objective '{text}' needs a weight above 0 and none above 1e12.")
        return cls(**weights)

    @property
    def weights(self) -> dict[str, float]:
        """The measures that count, with their weights."""
        return {name: value for name, value in zip(MEASURES, astuple(self), strict=True) if value}

    @property
    def rewards_waiting(self) -> bool:
        """Whether starting an operation later than possible can lower the objective."""
        return self.total_earliness > 0 or self.total_time_in_shop > 0

    def __str__(self) -> str:
        terms = sorted(self.weights.items(), key=lambda term: -term[1])
        return " + ".join(name if value == 1 else f"{value:g}*{name}" for name, value in terms)


MEASURES = tuple(field.name for field in fields(Objective))
