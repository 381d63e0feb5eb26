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
