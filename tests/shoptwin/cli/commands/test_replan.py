from tests.shoptwin.cli.conftest import QUICK


def test_without_actuals_the_floor_has_followed_the_plan(cli, plant):
    cli("solve", plant, *QUICK, "--out", "plan.csv")
    outcome = cli("replan", plant, "--plan", "plan.csv", "--now", 5, *QUICK, "--json")
    assert "no --actuals" in outcome.err
    # Had nothing begun by time 5, the work would end at 25.
    assert outcome.json["measures"]["makespan"] == 20


def test_actuals_overrule_the_plan(cli, plant, at_5_with_actuals):
    cli("solve", plant, *QUICK, "--out", "plan.csv")
    outcome = cli("replan", plant, "--plan", "plan.csv", *at_5_with_actuals, *QUICK, "--json")
    assert "no --actuals" not in outcome.err
    assert outcome.json["measures"]["makespan"] == 5 + 30
