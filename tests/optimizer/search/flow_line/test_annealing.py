import random

import numpy as np
import pytest

from optimizer.budget import Budget
from optimizer.compiled.records import zeros
from optimizer.search.flow_line.annealing import LineParams, anneal_line
from optimizer.search.flow_line.line import as_line, solution_from_ends
from optimizer.search.flow_line.queues import queues_for
from optimizer.search.order_list.groups import decoding_groups
from optimizer.search.sequencing import searcher_holding
from optimizer.search.translation import to_plan
from shoptwin import (
    Builder,
    Plan,
    check,
    solve,
)
from tests.plants import line


@pytest.mark.parametrize("seed", range(6))
def test_plain_lines_reach_the_optimum_of_johnsons_rule(seed):
    draw = random.Random(seed)
    rows = [[draw.randint(1, 50), draw.randint(1, 50)] for _ in range(70)]
    ranked = sorted(rows, key=lambda row: (0, row[0]) if row[0] <= row[1] else (1, -row[1]))
    optimum = max(
        sum(row[0] for row in ranked[: k + 1]) + sum(row[1] for row in ranked[k:])
        for k in range(len(rows))
    )
    assert solve(line(*rows).build(), iterations=20_000).objective == optimum


@pytest.mark.parametrize("seed", range(8))
def test_the_lines_own_decoder_agrees_with_the_checker(seed):
    draw = random.Random(seed)
    builder = Builder()
    for stage in range(4):
        for machine in range(draw.randint(1, 3)):
            builder.add_machine(f"M{stage}-{machine}", f"S{stage}")
    for order in range(12):
        builder.add_order(order, order)
        for stage in range(4):
            if order == 0 or stage == 1 or draw.random() < 0.8:
                builder.add_step(order, stage, f"S{stage}", draw.randint(1, 30))
    plant = builder.build()
    searcher = searcher_holding(plant, Plan(), Budget(iterations=0))
    as_a_line = as_line(searcher.flat, decoding_groups(plant, by_stage=True))
    queues = queues_for(as_a_line, np.arange(12))
    params = zeros(LineParams)
    params[0].best = 10**9
    params[0].bias_share = 0.5
    params[0].temperature = 1
    makespans = []
    for moves in (0, 2000):
        anneal_line(as_a_line, queues, params, moves)
        solution = solution_from_ends(searcher.flat, as_a_line, queues.best_ends)
        verdict = check(plant, to_plan(plant, searcher, solution))
        assert verdict.feasible
        assert verdict.objective == params[0].best
        makespans.append(verdict.objective)
    assert makespans[1] < makespans[0]
