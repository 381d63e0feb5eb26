from dataclasses import replace

from optimizer.model.resources import Reservation
from tests.optimizer.checking.floors import add_job, faults, message, row, shop


def tended(share):
    builder = shop("M", "N", "O")
    builder.add_crew("Team", 1)
    for order, machine in zip("ABC", "MNO", strict=True):
        add_job(builder, order, (machine, 4), crew="Team", crew_size=share)
    return builder


def test_one_person_tends_three_thirds_but_not_three_halves():
    together = (row("A1", "M", 0, 4), row("B1", "N", 0, 4))
    assert faults(tended(1 / 3).build(), *together, row("C1", "O", 3, 7)) == []
    assert faults(tended(0.5).build(), *together, row("C1", "O", 4, 8)) == []
    assert message(tended(0.5).build(), *together, row("C1", "O", 3, 7)) == (
        "it needs crew Team at 3, together with order B step 1 and order A step 1, "
        "but the crew has only 1"
    )


def test_a_crew_is_free_while_its_work_pauses():
    builder = tended(1)
    builder.add_downtime("M", 2, 6)
    others = (row("A1", "M", 0, 8), row("C1", "O", 20, 24))
    assert faults(builder.build(), *others, row("B1", "N", 2, 6)) == []
    assert faults(builder.build(), *others, row("B1", "N", 3, 7)) == ["crew A1"]


def test_a_setter_leaves_when_the_setup_is_over():
    builder = shop("M", "N")
    builder.add_crew("Setters", 1)
    add_job(builder, "A", ("M", 4))
    add_job(builder, "B", ("N", 4))
    builder.add_setup("*", "(start)", "*", 3, crew="Setters")
    plant = builder.build()
    early = row("A1", "M", 9, 13, setup=0)
    assert faults(plant, early, row("B1", "N", 6, 10, setup=3)) == []
    assert faults(plant, early, row("B1", "N", 6, 10, setup=2)) == ["crew B1"]
    assert faults(plant, row("A1", "M", 8, 12), row("B1", "N", 6, 10)) == ["crew A1"]


def moulding(copies):
    builder = shop("M", "N")
    builder.add_tool("Mould", copies)
    builder.add_downtime("M", 2, 12)
    builder.add_setup("N", "(start)", "*", 2)
    add_job(builder, "A", ("M", 4), tool="Mould")
    add_job(builder, "B", ("N", 4), tool="Mould")
    return builder.build()


def test_a_tool_is_held_from_the_setup_and_through_pauses():
    paused = row("A1", "M", 0, 14)
    assert faults(moulding(1), paused, row("B1", "N", 16, 20)) == []
    assert faults(moulding(1), paused, row("B1", "N", 15, 19)) == ["tool B1"]
    assert faults(moulding(1), paused, row("B1", "N", 5, 9)) == ["tool B1"]
    assert faults(moulding(2), paused, row("B1", "N", 5, 9)) == []


def test_reservations_take_their_share_but_are_never_at_fault():
    held = (Reservation(0, 0, 2, crew="team"), Reservation(1, 0, 2, crew="team"))
    plant = replace(tended(1).build(), reservations=(*held, Reservation(0, 20, 21, crew="team")))
    others = (row("B1", "N", 8, 12), row("C1", "O", 12, 16))
    assert faults(plant, *others, row("A1", "M", 2, 6)) == []
    assert faults(plant, *others, row("A1", "M", 1, 5)) == ["crew A1"]
    assert faults(plant, *others, row("A1", "M", 17, 21)) == ["crew A1"]

    plant = replace(moulding(1), reservations=(Reservation(0, 15, 18, tool="mould"),))
    assert faults(plant, row("A1", "M", 0, 14), row("B1", "N", 20, 24)) == []
    assert faults(plant, row("A1", "M", 0, 14), row("B1", "N", 19, 23)) == ["tool B1"]
