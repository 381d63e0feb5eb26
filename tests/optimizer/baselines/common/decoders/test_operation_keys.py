import numpy as np

from optimizer.baselines.common.population import OPERATION_KEYS
from tests import papers
from tests.optimizer.baselines.runs import latest_plan, run_on

MACHINE_KEYS = [0, 5, 79, 48, 26, 17, 53, 99, 9, 95, 0, 63, 52, 2, 31, 62]
RANK_KEYS = [0, 5, 55, 95, 51, 75, 54, 0, 99, 15, 0, 15, 16, 11, 79, 55]


def test_the_keys_of_lunardis_example_give_his_list_and_sequences():
    run = run_on(papers.lunardi())
    population = run.new_population(OPERATION_KEYS)
    population.keys[0] = np.array(MACHINE_KEYS + RANK_KEYS) / 100
    run.evaluate(population)
    steps = (population.sequences[0] + 1).tolist()
    assert steps == [1, 11, 2, 10, 12, 14, 13, 5, 7, 3, 6, 8, 15, 16, 4, 9]
    plan = latest_plan(run)
    sequences = [[int(row.step) for row in plan if row.machine == machine] for machine in "1234"]
    assert sequences == [[2, 14, 6, 9], [11, 5, 15, 4], [1, 12, 13, 7, 16], [10, 3, 8]]
