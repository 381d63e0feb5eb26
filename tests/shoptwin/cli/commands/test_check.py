import json
from pathlib import Path


def test_an_infeasible_plan_exits_with_1_and_names_the_rule(cli, plant):
    Path("plan.csv").write_text("order,step,machine,start,end\n'=1+1,1,N,0,9\n")
    outcome = cli("check", plant, "plan.csv")
    assert outcome.status == 1
    assert "[duration]" in outcome.out
    assert "[missing]" in outcome.out
    assert cli("simulate", plant, "--plan", "plan.csv").status == 1


def test_a_plant_alone_gets_its_sizes_and_no_verdict(cli, plant):
    checked = cli("check", plant, "--json").json
    assert (checked["machines"], checked["orders"], checked["operations"]) == (2, 3, 3)
    assert (checked["feasible"], checked["violations"]) == (None, [])


def test_a_plant_alone_is_told_back_in_words_and_in_json(cli, plant):
    told = cli("check", plant).out
    assert "3 orders, for 3 units in all. The due date is 15 minutes." in told
    assert "The orders have no quantity column, or it is empty, so each is 1." in told
    understood = cli("check", plant, "--json").json["understood"]
    assert [row["hours_a_week"] for row in understood["machines"]] == [168, 168]
    # Each machine has half of the 30 minutes of work, and 15 minutes until the due date.
    assert [row["load"] for row in understood["stages"]] == [1, 1]


def test_a_plan_that_ignores_its_crew_is_infeasible_with_a_note_and_still_runs(cli, tmp_path):
    tables = {
        "machines": [{"machine": "M"}, {"machine": "N"}],
        "routings": [{"product": "P", "step": 1, "machine": "*", "time": 10}],
        "orders": [{"order": name, "product": "P"} for name in "AB"],
        "setups": [{"machine": "*", "from": "(start)", "to": "*", "time": 30, "crew": "Setters"}],
        "crews": [{"crew": "Setters", "size": 1}],
    }
    (tmp_path / "plant.json").write_text(json.dumps(tables))
    (tmp_path / "old.csv").write_text("order,step,machine,start,end\nA,1,M,30,40\nB,1,N,30,40\n")
    checked = cli("check", "plant.json", "old.csv", "--json")
    assert checked.status == 1
    assert "can still be simulated" in checked.json["notes"][-1]
    simulated = cli("simulate", "plant.json", "--plan", "old.csv", "--json")
    assert "ignores the plant's crews" in simulated.err
    measures = simulated.json["measures"]
    assert measures["makespan"]["mean"] == 30 + 30 + 10
    assert measures["total_cost"]["mean"] == measures["waits_exceeded"]["mean"] == 0
