import json
import shutil

import pytest

from tests.shoptwin.cli.conftest import QUICK, TABLES


def test_compare_gives_differences_from_the_baseline(cli, plant):
    # With eight orders, some are sure to be waiting for N when it fails.
    orders = [{"order": number, "product": "P"} for number in range(8)]
    plant.write_text(json.dumps({**TABLES, "orders": orders}))
    policies = ("--policy", "follow", "--policy", "reactive")
    outcome = cli("compare", plant, *policies, *QUICK, "--out", "out", "--json")
    base, other = outcome.json["variants"]
    assert (base["name"], other["name"]) == ("follow", "reactive")
    before = base["measures"]["objective"]
    after = other["measures"]["objective"]
    assert before["ci95"] == [0, 0]
    assert after["difference"] == pytest.approx(after["mean"] - before["mean"])
    low, high = after["ci95"]
    assert low < after["difference"] < min(0, high)


def variant_names(cli, *arguments):
    outcome = cli("compare", *arguments, *QUICK, "--replications", 2, "--plan-seeds", 1, "--json")
    return [variant["name"] for variant in outcome.json["variants"]]


def test_several_policies_may_follow_one_flag(cli, plant):
    names = variant_names(cli, plant, "--policy", "follow", "dispatch:edd")
    assert names == ["follow", "dispatch:edd"]


def test_copies_that_share_a_name_are_called_after_their_files(cli, plant):
    plant.write_text(json.dumps({**TABLES, "settings": {"name": "Works"}}))
    shutil.copy(plant, "edited.json")
    assert variant_names(cli, plant, "edited.json") == ["plant", "edited"]
