"""Fronts of two measures against a published example and brute force."""

import itertools
import json

import moocore
import numpy as np
import pytest

from optimizer.pareto import hypervolume
from shoptwin import Builder, generate, solve_pareto
from tests import papers


@pytest.mark.parametrize("method", ["urlings-nsga2", "urlings-ripg"])
def test_fronts_of_the_stage_by_stage_decoder_on_urlings_example_4(method):
    assert solve_pareto(papers.urlings(4), method=method, iterations=20_000).points == [
        (121, 51),
        (125, 42),
        (126, 39),
    ]


def test_the_default_front_matches_brute_force_on_one_machine():
    jobs = [(4, 30, "A"), (7, 8, "B"), (2, 14, "A"), (5, 22, "B"), (3, 19, "C"), (6, 27, "C")]
    builder, points = Builder(), set()
    builder.add_machine("M")
    builder.add_setup("M", "*", "*", 2)
    for number, (time, due, family) in enumerate(jobs):
        builder.add_step(number, 1, "M", time, family=family)
        builder.add_order(number, number, due=due)
    for order in itertools.permutations(jobs):
        ends = np.cumsum(
            [
                job[0] + 2 * (job[2] != before[2])
                for before, job in zip((order[0], *order), order, strict=False)
            ]
        )
        points.add(
            (
                int(ends.sum()),
                sum(max(0, int(end) - job[1]) for end, job in zip(ends, order, strict=True)),
            )
        )
    exact = moocore.filter_dominated(np.array(sorted(points)))
    front = solve_pareto(
        builder.build(),
        ("total_flow_time", "total_tardiness"),
        iterations=30_000,
        reference=(200, 60),
    )
    assert len(exact) > 2
    assert front.hypervolume >= 0.99 * hypervolume(exact, (200, 60))
    assert (front.points[0], front.points[-1]) == (tuple(exact[0]), tuple(exact[-1]))


def test_the_command_line_lists_methods_and_writes_fronts(cli, tmp_path):
    listed = cli("methods", "--json").json["methods"]
    assert {"name", "source", "applies_to"} <= set(listed[0])
    assert (
        next(each for each in listed if each["name"] == "urlings-ig")["parameters"]["removed"] == 4
    )
    (tmp_path / "plant.json").write_text(json.dumps(generate("jungwattanakit", 6, 1)))
    front = cli(
        "solve",
        "plant.json",
        "--pareto",
        "makespan,total_tardiness",
        "--iterations",
        3000,
        "--out",
        "front",
        "--json",
    ).json["front"]
    assert (
        cli("check", "plant.json", f"front/plan-{len(front)}.csv", "--json").json["measures"]
        == front[-1]["measures"]
    )
    assert cli("solve", "plant.json", "--method", "gravdal-ga").status == 2
