"""Shoptwin: a production scheduler with a digital twin.

The names in `__all__` are the public interface. Each is imported on first use, which keeps the
command line quick to start.
"""

import importlib
from typing import TYPE_CHECKING, Any

from shoptwin._packages import require_own

if TYPE_CHECKING:
    from dashboards.plots import (
        plot_comparison,
        plot_front,
        plot_gantt,
        plot_machine_states,
        plot_order_risks,
        plot_spread,
        plot_wip,
    )
    from dashboards.reports import write_report
    from optimizer.checker import Verdict, Violation, check
    from optimizer.errors import InfeasibleError, InputError
    from optimizer.pareto import Front, solve_pareto
    from optimizer.plan import Plan, PlanRow
    from optimizer.solving import Result, solve
    from scenarios.actuals import read_state
    from scenarios.bundled import bundled_plant
    from scenarios.calibration.calibrating import Calibration, calibrate
    from scenarios.files.notes import InputWarning
    from scenarios.generators import generate
    from scenarios.plan_files import read_plan, write_plan
    from scenarios.plant_files import convert, read_plant
    from scenarios.studies.running import study
    from twin.builder import Builder
    from twin.comparison import Comparison, compare
    from twin.floor.deadlock import DeadlockError
    from twin.plant import Plant
    from twin.policies.rules import Candidate
    from twin.real_floor import Replan, replan
    from twin.results import Simulation
    from twin.robust import RobustResult, solve_robust
    from twin.simulation import simulate

_HOMES = {
    "dashboards.plots": (
        "plot_comparison",
        "plot_front",
        "plot_gantt",
        "plot_machine_states",
        "plot_order_risks",
        "plot_spread",
        "plot_wip",
    ),
    "dashboards.reports": ("write_report",),
    "optimizer.checker": ("Verdict", "Violation", "check"),
    "optimizer.errors": ("InfeasibleError", "InputError"),
    "optimizer.pareto": ("Front", "solve_pareto"),
    "optimizer.plan": ("Plan", "PlanRow"),
    "optimizer.solving": ("Result", "solve"),
    "scenarios.actuals": ("read_state",),
    "scenarios.bundled": ("bundled_plant",),
    "scenarios.calibration.calibrating": ("Calibration", "calibrate"),
    "scenarios.files.notes": ("InputWarning",),
    "scenarios.generators": ("generate",),
    "scenarios.plan_files": ("read_plan", "write_plan"),
    "scenarios.plant_files": ("convert", "read_plant"),
    "scenarios.studies.running": ("study",),
    "twin.builder": ("Builder",),
    "twin.comparison": ("Comparison", "compare"),
    "twin.floor.deadlock": ("DeadlockError",),
    "twin.plant": ("Plant",),
    "twin.policies.rules": ("Candidate",),
    "twin.real_floor": ("Replan", "replan"),
    "twin.results": ("Simulation",),
    "twin.robust": ("RobustResult", "solve_robust"),
    "twin.simulation": ("simulate",),
}

__all__ = [
    "Builder",
    "Calibration",
    "Candidate",
    "Comparison",
    "DeadlockError",
    "Front",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "Plan",
    "PlanRow",
    "Plant",
    "Replan",
    "Result",
    "RobustResult",
    "Simulation",
    "Verdict",
    "Violation",
    "bundled_plant",
    "calibrate",
    "check",
    "compare",
    "convert",
    "generate",
    "plot_comparison",
    "plot_front",
    "plot_gantt",
    "plot_machine_states",
    "plot_order_risks",
    "plot_spread",
    "plot_wip",
    "read_plan",
    "read_plant",
    "read_state",
    "replan",
    "simulate",
    "solve",
    "solve_pareto",
    "solve_robust",
    "study",
    "write_plan",
    "write_report",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            require_own(module.partition(".")[0])
            return getattr(importlib.import_module(module), name)
    raise AttributeError(f"module 'shoptwin' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
