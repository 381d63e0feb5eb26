"""Witsen's decoders on his own example."""

import numpy as np

from optimizer.baselines.common.population import FIRST_STAGE_KEYS, FIRST_STAGE_PERMUTATION
from tests import papers
from tests.optimizer.baselines.runs import latest_plan, run_on
from tests.plants import times_of


def test_a_permutation():
    run = run_on(papers.witsen("makespan"))
    run.evaluate(run.new_population(FIRST_STAGE_PERMUTATION), 0, np.array([3, 1, 0, 5, 2, 4]))
    assert times_of(latest_plan(run)) == times_of(papers.witsen_plan("permutation"))


def test_random_keys():
    run = run_on(papers.witsen("makespan"))
    population = run.new_population(FIRST_STAGE_KEYS)
    for index, printed in enumerate([1.56, 2.63, 2.42, 2.53, 1.12, 1.06]):
        # His whole part counts machines from 1, and ours counts options from the fastest.
        operation = run.flat.operations[run.workspace.first_stage[index]]
        machines = run.flat.options["machine"][operation.first_option : operation.end_option]
        population.keys[0, index] = machines.tolist().index(int(printed) - 1) + printed % 1
    run.evaluate(population)
    assert times_of(latest_plan(run)) == times_of(papers.witsen_plan("random keys"))
