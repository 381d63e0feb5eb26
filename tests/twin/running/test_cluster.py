"""A scheduler and a worker of the test's own, on loopback, which go wrong in several ways."""

import os
import signal
import threading
import time
from functools import partial

import pytest

from shoptwin import InputError
from tests.scenarios.studies import test_running
from twin.running import cluster as clusters

distributed = pytest.importorskip("distributed", reason="the extra `cluster` is not installed")

cluster = test_running.cluster
launch = test_running.launch

QUICK_THEN_ENDLESS = {"quick": partial(abs, -1), "endless": partial(time.sleep, 600)}


def test_workers_with_other_code_are_refused(cluster):
    def alter():
        from twin.running import cluster

        cluster.code_digest.cache_clear()
        cluster._PACKAGES_ON_WORKERS = ("twin",)

    def remove():
        from twin.running import cluster

        del cluster.code_digest

    address, _ = cluster
    calls = {"one": partial(abs, -1)}
    with clusters.open_cluster(address) as pool, distributed.Client(address) as client:
        client.wait_for_workers(2)
        assert list(pool.run(calls, True)) == [("one", 1)]
        stranger = min(client.nthreads())
        for change in (alter, remove):
            client.run(change, workers=[stranger])
            with pytest.raises(InputError, match=f"other Shoptwin code, or none: {stranger}\\."):
                list(pool.run(calls, True))


def test_a_worker_that_joins_later_checks_the_code_itself():
    with pytest.raises(InputError, match="other Shoptwin code"):
        clusters._run_on_worker("another digest", "key", pytest.fail)


def test_the_loss_of_the_last_worker_and_of_the_scheduler_are_reported(cluster, monkeypatch, capfd):
    monkeypatch.setattr(clusters, "_REPLACEMENT_SECONDS", 0)
    monkeypatch.setattr(clusters, "_CONNECT_SECONDS", 2)
    address, workers = cluster
    with clusters.open_cluster(address) as pool:
        pool._client.wait_for_workers(2)
        results = pool.run(QUICK_THEN_ENDLESS, True)
        assert next(results) == ("quick", 1)
        for worker in workers:
            worker.kill()
        with pytest.raises(InputError, match="lost all its workers"):
            next(results)

        monkeypatch.setattr(clusters, "_REPLACEMENT_SECONDS", 600)
        scheduler = pool._client.run_on_scheduler(os.getpid)
        threading.Timer(0.5, os.kill, (scheduler, signal.SIGKILL)).start()
        with pytest.raises(InputError, match="was lost"):
            list(pool.run(QUICK_THEN_ENDLESS, True))
    assert "Traceback" not in capfd.readouterr().err
