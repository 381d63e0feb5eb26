"""Runs the replay kernel from Python, and unrolls its calendars as far as the runs need."""

from optimizer.compiled.flattening import flatten
from optimizer.compiled.records import Ints
from optimizer.compiled.solution import Solution, to_solution
from optimizer.model.features import CLASSIC_SHOP, REPLAN_PRICES, Feature, require_support
from optimizer.plan import Plan
from twin.model.simulation_model import SimulationModel
from twin.replay.arrays import (
    blank_results,
    blank_state,
    end_of_calendars,
    replay_model,
    with_calendars,
)
from twin.replay.kernel import replay
from twin.replay.records import ReplayResults

SUPPORTS = (
    CLASSIC_SHOP
    | REPLAN_PRICES
    | {
        Feature.VARIABILITY,
        Feature.FAILURES,
        Feature.EVENTS,
        Feature.FINAL_LAGS,
        Feature.UNLIMITED_MACHINES,
        Feature.LOTS,
    }
)

_FIRST_REACH = 2
"""The calendars first reach this many times as far as the plan."""
_GROWTH = 4
"""By what factor they grow when a run gets to their end."""


class UnfinishedError(Exception):
    """A replication cannot finish. The SimPy engine can say why."""

    def __init__(self, replication: int) -> None:
        super().__init__(replication)
        self.replication = replication


class Replay:
    """A plant and a plan, ready to be replayed. It is safe to run from several threads at once.

    Args:
        model: The plant.
        plan: A valid plan with all of its operations.
        keeps_times: Whether no operation starts before its planned start.

    Raises:
        InputError: If the plant has a feature that the replay does not support.
    """

    def __init__(self, model: SimulationModel, plan: Plan, keeps_times: bool) -> None:
        require_support("the fast engine", model.plant.features, SUPPORTS)
        self._model = model
        # The replay has calendars of its own, in grains, so the flat problem's need no length.
        self._flat = flatten(model.plant, horizon=0)
        self._solution = to_solution(model.plant, self._flat, plan)
        end = model.grains(max((row.end for row in plan), default=0))
        self._arrays = replay_model(model, plan if keeps_times else Plan(), _FIRST_REACH * end)

    def run(self, seed: int, replications: Ints, solution: Solution | None = None) -> ReplayResults:
        """Run these replications of the plan, or of another solution for the same plant.

        Raises:
            UnfinishedError: If one of them cannot finish.
        """
        solution = solution or self._solution
        state = blank_state(self._model)
        results = blank_results(self._model, len(replications))
        while True:
            arrays = self._arrays
            done = replay(
                self._flat,
                arrays,
                state,
                solution.sequence,
                solution.options,
                seed,
                replications,
                results,
            )
            if done == len(replications):
                return results
            known_until = int(arrays.settings[0].known_until)
            if known_until >= end_of_calendars(self._model):
                raise UnfinishedError(int(replications[done]))
            self._arrays = with_calendars(arrays, self._model, _GROWTH * known_until)
