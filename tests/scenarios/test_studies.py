import json
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress

import pytest

from scenarios.bundled import bundled_path
from shoptwin import InputError, compare, read_plant, study

PLANT = {
    "machines": [
        {"machine": "A", "stage": "Line", "calendar": "Days"},
        {"machine": "B", "stage": "Line", "calendar": "Days"},
    ],
    "routings": [{"product": "P", "step": 1, "machine": "Line", "time_per_unit": 3}],
    "orders": [{"order": f"O{number}", "product": "P"} for number in range(6)],
    "setups": [{"machine": "*", "from": "(start)", "to": "*", "time": 2, "crew": "Setters"}],
    "crews": [{"crew": "Setters", "size": 2}],
    "shifts": [{"calendar": "Days", "days": "Mon-Fri", "from": "00:00", "to": "10:00"}],
    "settings": {"time_unit": "hours"},
}


def run(*variants, plant=PLANT, **settings):
    return study({"plant": plant, "iterations": 200, "variant": list(variants), **settings})


def means(comparison):
    return [each.measures["objective"].mean for each in comparison.variants]


@pytest.mark.parametrize(
    ("change", "makespan"),
    [
        ({"add_machine": {"name": "C", "like": "A"}, "crews": {"Setters": 3}}, 8),
        ({"remove_machine": "B"}, 34),
        ({"speed": {"Line": 1.25}}, 2 + 3 * 2.4),
        ({"speed": {"*": 1, "A": 2}}, 8),
        ({"setups": {"*": 0.25}}, 9.5),
        ({"add_shift": {"calendar": "Days", "days": "Mon", "from": "15:00", "to": "20:00"}}, 16),
        ({"calendar": {"Line": ""}}, 11),
        ({"crews": {"Setters": 1}}, 27),
        ({"demand": 0.5}, 6.5),
        ({"add_orders": [{"order": "X", "product": "P", "quantity": 2}]}, 28),
        ({"objective": "total_setup"}, 2),
        ({"policy": "dispatch:fifo", "buffers": {"Line": 0}}, 25),
    ],
)
def test_each_kind_of_change_has_the_effect_worked_out_by_hand(change, makespan):
    # The base needs 2 + 3 * 3 hours on each machine, which spills one hour into Tuesday.
    assert means(run({"name": "Changed", **change})) == pytest.approx([25, makespan])


def test_demand_repeats_orders_where_times_ignore_quantity():
    plant = {**PLANT, "routings": [{"product": "P", "step": 1, "machine": "Line", "time": 1}]}
    assert means(run({"name": "Demand", "demand": [2, 1 / 3]}, plant=plant)) == [5, 8, 3]


def test_failures_and_repairs_follow_the_closed_form():
    plant = {
        "machines": [{"machine": "M"}],
        "routings": [{"product": "P", "step": 1, "machine": "M", "time": 10}],
        "orders": [{"order": "O", "product": "P"}],
        "failures": [
            {"machine": "M", "time_between": "exponential(20)", "repair": "exponential(8)"}
        ],
    }
    variants = [
        {"name": "Fewer", "failures": {"M": 0.5}, "cost": 4},
        {"name": "Quicker", "repairs": {"M": 0.25}},
        {"name": "Same", "speed": 1},
    ]
    comparison = run(*variants, plant=plant, replications=20_000)
    assert means(comparison) == pytest.approx([14, 12, 11, 14], rel=0.015)
    assert [(each.name, each.verdict) for each in comparison.ranking] == [
        ("Quicker", "better"),
        ("Fewer", "better"),
        ("Same", "no clear difference"),
    ]
    assert comparison.variants[1].gain_per_cost == pytest.approx(0.5, rel=0.1)

    alone = run(variants[0], plant=plant, replications=20_000).variants[1].measures["objective"]
    among_three = comparison.variants[1].measures["objective"]
    assert among_three.difference == alone.difference
    assert among_three.ci95[1] > alone.ci95[1]


def test_grids_expand_to_every_combination():
    comparison = run(
        {"name": "Grid", "speed": {"A": [1, 2]}, "setups": [0, 1], "cost": [1, 2, 3, 4]}
    )
    assert [(each.name, each.variant.cost) for each in comparison.variants[1:3]] == [
        ("Grid: speed of A 1, setups 0", 1),
        ("Grid: speed of A 1, setups 1", 2),
    ]
    assert means(comparison) == [25, 9, 25, 6, 8]


def test_sensitivity_ranks_the_bottlenecks_speed_first():
    plant = {
        "machines": [{"machine": "Quick"}, {"machine": "Slow"}],
        "routings": [
            {"product": "P", "step": step, "machine": name, "time": time}
            for step, name, time in ((1, "Quick", 2), (2, "Slow", 12))
        ],
        "orders": PLANT["orders"],
        "failures": [{"machine": "*", "time_between": "exponential(100)", "repair": 5}],
    }
    ranking = study({"plant": plant, "sensitivity": True, "iterations": 50}).ranking
    assert [each.name for each in ranking[:2]] == ["Slow: 20% faster", "Slow: 20% fewer failures"]


def test_the_luck_of_the_search_does_not_pass_for_an_effect():
    """The same plant with its orders listed backwards gets other plans, and nothing else."""
    plant = read_plant(bundled_path("tiles"))
    backwards = plant.with_orders(plant.orders[::-1])
    verdicts = {
        seeds: [
            compare(
                [plant, backwards], iterations=300, replications=400, plan_seeds=seeds, seed=10 * n
            )
            .variants[1]
            .verdict
            for n in range(8)
        ]
        for seeds in (1, 5)
    }
    assert verdicts[1].count("no clear difference") <= 3
    assert verdicts[5].count("no clear difference") >= 7


@pytest.mark.parametrize(
    ("variant", "complaint"),
    [
        ({"sped": 2}, "Did you mean 'speed'"),
        ({"speed": {"Lin": 2}}, "variant 'V', speed: there is no machine or stage 'Lin'"),
        ({"speed": 0}, "a factor must be"),
        ({"remove_machine": ["A", "B"]}, "only B can run order O0"),
        ({"add_machine": {"name": "A", "like": "B"}}, "in use"),
        ({"add_orders": {"order": "X", "product": "Q"}}, "add_orders, row 1, column product"),
        ({"failures": 0.5}, "failures table"),
        ({"demand": [1, 2], "cost": [1]}, "cost"),
        ({"policy": "best"}, "variant 'V', policy"),
    ],
)
def test_bad_variants_are_named(variant, complaint):
    with pytest.raises(InputError, match=complaint):
        run({"name": "V", **variant})


def test_the_archive_is_reused_for_the_same_inputs_only(tmp_path):
    def again(plant=PLANT, speed=2, **settings):
        return study(
            {
                "plant": plant,
                "iterations": 50,
                "variant": [{"name": "V", "speed": speed}],
                **settings,
            },
            out=tmp_path,
        )

    first = again()
    assert (first.resumed, again().resumed, again().rows) == (0, 10, first.rows)
    assert (again(speed=3).resumed, again(seed=1).resumed, again(iterations=60).resumed) == (
        5,
        0,
        0,
    )
    fewer = again({**PLANT, "orders": PLANT["orders"][:2]})
    assert (fewer.resumed, means(fewer)) == (0, [5, 3.5])
    with closing(sqlite3.connect(tmp_path / "study.sqlite")) as connection:
        connection.execute("PRAGMA user_version = 2")
    with pytest.raises(InputError, match="Upgrade Shoptwin"):
        again()


def test_a_study_with_more_plan_seeds_does_not_reuse_a_plan_made_without_a_margin(tmp_path):
    variant = {"name": "Reliable", "failures": 0.5}
    definition = {"plant": "tiles", "iterations": 300, "replications": 4, "variant": [variant]}
    study(definition, plan_seeds=1, out=tmp_path)
    resumed, fresh = (study(definition, plan_seeds=2, out=out) for out in (tmp_path, None))
    assert resumed.rows == fresh.rows


@pytest.fixture(scope="module")
def long_study(tmp_path_factory):
    """A study on the SimPy engine, and its table from an undisturbed run in one process."""
    path = tmp_path_factory.mktemp("study") / "study.toml"
    path.write_text(
        'plant = "tiles"\npolicy = "timetable"\niterations = 100\nreplications = '
        '400\n[[variant]]\nname = "Roomy"\nbuffers = { Kiln = [50, 60] }\n'
    )
    return path, json.loads(json.dumps(study(path, workers=1).to_dict()))["variants"]


@pytest.fixture
def launch():
    started = []

    def start(*arguments):
        started.append(
            subprocess.Popen(
                [sys.executable, "-m", *map(str, arguments)],
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
        )
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture
def cluster(launch, tmp_path):
    pytest.importorskip("distributed", reason="the extra `cluster` is not installed")
    card = tmp_path / "scheduler.json"
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    launch("distributed.cli.dask_scheduler", "--port", 0, "--scheduler-file", card, *local)
    wait_until(lambda: json.loads(card.read_text()))
    address = json.loads(card.read_text())["address"]
    return address, [
        launch(
            "distributed.cli.dask_worker",
            address,
            "--no-nanny",
            "--nthreads",
            1,
            "--local-directory",
            tmp_path,
            *local,
        )
        for _ in range(2)
    ]


def wait_until(condition):
    for _ in range(2400):
        with suppress(OSError, ValueError, sqlite3.Error):
            if condition():
                return
        time.sleep(0.05)
    pytest.fail("waited in vain")


def stored(folder):
    with closing(sqlite3.connect(f"file:{folder}/study.sqlite?mode=ro", uri=True)) as connection:
        return connection.execute("SELECT total(count) FROM replications").fetchone()[0]


def test_a_killed_worker_changes_nothing(long_study, cluster, launch, tmp_path):
    (path, expected), (address, workers) = long_study, cluster
    process = launch(
        "shoptwin", "study", path, "--cluster", address, "--out", tmp_path / "out", "--json"
    )
    wait_until(lambda: stored(tmp_path / "out") > 450)
    workers[0].kill()
    assert stored(tmp_path / "out") < 1200
    assert json.loads(process.communicate(timeout=120)[0])["variants"] == expected


@pytest.mark.parametrize("where", ["local", "cluster"])
def test_a_killed_study_resumes_to_the_same_table(where, long_study, launch, tmp_path, request):
    path, expected = long_study
    place = (
        ("--workers", 2)
        if where == "local"
        else ("--cluster", request.getfixturevalue("cluster")[0])
    )
    command = ("shoptwin", "study", path, *place, "--out", tmp_path / "out", "--json")
    process = launch(*command)
    wait_until(lambda: stored(tmp_path / "out") > 450)
    process.kill()
    assert process.wait() == -signal.SIGKILL
    result = json.loads(launch(*command).communicate(timeout=120)[0])
    assert 450 < result["resumed"] < 1200
    assert result["variants"] == expected
