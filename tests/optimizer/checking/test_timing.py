from shoptwin import Plan, check
from tests.optimizer.checking.floors import add_job, faults, message, row, shop, with_operation


def with_lunch(**settings):
    """The crew is away from 10 to 20."""
    builder = shop("M", "N", **settings)
    builder.add_crew("Team", 1)
    builder.add_downtime("Team", 10, 20)
    return builder


def test_work_and_its_handover_count_only_while_the_crew_is_there():
    builder = with_lunch()
    builder.add_step("A", 1, "M", 8, crew="Team", overlap=0.5)
    builder.add_step("A", 2, "N", 20)
    builder.add_order("A", "A")
    plant = builder.build()
    second = row("A2", "N", 30, 50)
    assert faults(plant, row("A1", "M", 8, 26), row("A2", "N", 22, 42)) == []
    assert faults(plant, row("A1", "M", 8, 26), row("A2", "N", 21, 41)) == ["overlap A2"]
    assert faults(plant, row("A1", "M", 8, 16), second) == ["duration A1"]
    assert faults(plant, row("A1", "M", 15, 28), second) == ["crew A1"]
    assert faults(plant, row("A1", "M", 2, 12), second) == ["crew A1"]


def test_a_row_runs_with_the_crew_that_it_names_or_whose_time_it_has():
    builder = shop("M")
    builder.add_crew("Old hands", 1)
    builder.add_crew("Learners", 1)
    builder.add_step("A", 1, "M", 4, crew="Old hands")
    builder.add_step("A", 1, "M", 6, crew="Learners")
    builder.add_order("A", "A")
    plant = builder.build()
    assert faults(plant, row("A1", "M", 0, 6)) == []
    assert faults(plant, row("A1", "M", 0, 6, crew="learners")) == []
    assert faults(plant, row("A1", "M", 0, 6, crew="Old hands")) == ["duration A1"]
    assert faults(plant, row("A1", "M", 0, 5)) == ["duration A1"]
    assert message(plant, row("A1", "M", 0, 4, crew="")) == (
        "it may not run on M with no crew, only with crew Old hands or crew Learners"
    )


def set_up_by_the_crew(**settings):
    builder = with_lunch(**settings)
    add_job(builder, "A", ("M", 8))
    add_job(builder, "B", ("M", 1))
    builder.add_setup("M", "A", "B", 4, crew="Team")
    return builder.build()


def test_a_setup_needs_its_time_within_the_crews_hours():
    plant = set_up_by_the_crew()
    first = row("A1", "M", 0, 8)
    assert faults(plant, first, row("B1", "M", 22, 23, setup=8)) == []
    assert faults(plant, first, row("B1", "M", 22, 23)) == []
    assert faults(plant, first, row("B1", "M", 21, 22, setup=8)) == ["crew B1"]
    assert faults(plant, first, row("B1", "M", 21, 22)) == ["crew B1"]
    assert faults(plant, first, row("B1", "M", 11, 12)) == ["setup B1"]


def test_a_setup_that_may_not_pause_may_not_wait_for_its_crew_half_done():
    plant = set_up_by_the_crew(setups_pause=False)
    first = row("A1", "M", 0, 8)
    assert faults(plant, first, row("B1", "M", 30, 31, setup=8)) == ["crew B1"]
    assert faults(plant, first, row("B1", "M", 30, 31, setup=20)) == []


def test_work_that_may_not_pause_lies_in_one_period_of_its_joint_hours():
    builder = with_lunch()
    add_job(builder, "A", ("M", 8), crew="Team", pauses=False)
    plant = builder.build()
    assert faults(plant, row("A1", "M", 2, 10)) == []
    assert faults(plant, row("A1", "M", 3, 21)) == ["pauses A1"]


def test_a_maximum_wait_binds_only_within_the_order():
    builder = shop("M", "N")
    builder.add_step("A", 1, "M", 2, max_wait=3)
    builder.add_step("A", 2, "N", 2)
    builder.add_order("A", "A")
    builder.add_step("B", 1, "M", 1)
    builder.add_order("B", "B", after="A")
    plant = builder.build()
    others = (row("A1", "M", 0, 2), row("B1", "M", 50, 51))
    assert faults(plant, *others, row("A2", "N", 5, 7)) == []
    assert message(plant, *others, row("A2", "N", 6, 8)) == (
        "it starts 4 minutes after order A step 1 ends, but the maximum wait is 3 minutes"
    )
    overdue = with_operation(plant, "A2", latest_start=1)
    assert check(overdue, Plan((*others, row("A2", "N", 5, 7)))).feasible
