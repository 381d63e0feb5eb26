"""Whole studies: the luck of the search, clusters and interruptions."""

import json
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress

import pytest

from scenarios.bundled import bundled_path
from shoptwin import compare, read_plant, study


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
    path, expected = long_study
    address, workers = cluster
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
