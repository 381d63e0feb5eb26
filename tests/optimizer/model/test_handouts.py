from optimizer.model.handouts import handouts
from shoptwin import Plan
from tests.optimizer.checking.floors import add_job, row, shop
from tests.optimizer.checking.test_batches import GOOD, bakery
from tests.optimizer.checking.test_buffers import SWAP, crossing


def test_a_batch_takes_its_turns_as_its_first_member():
    turns = handouts(bakery(), Plan(GOOD.values()))
    assert turns.batches == {0: (0, 1), 2: (2,)}
    assert turns.crews == {"bakers": [(0, True), (0, False)]}
    assert turns.tools == {"tray": [0]}


def test_a_swap_has_its_turn_before_work_that_stays_in_the_place():
    plant = crossing(1)
    staying = (row("A1", "O", 0, 1), row("A2", "N", 6, 7), row("D1", "O", 1, 2))
    places = handouts(plant, Plan((*staying, *SWAP))).places
    number = plant.operation_number
    assert places == {"M": [number("C", "2")], "N": [number("B", "2"), number("A", "2")]}


def test_turns_keep_to_precedence_when_times_are_out_of_date():
    builder = shop("M", "N")
    builder.add_crew("Team", 1)
    add_job(builder, "A", ("M", 2), ("N", 2), crew="Team")
    plan = Plan((row("A1", "M", 9, 11), row("A2", "N", 2, 4)))
    assert handouts(builder.build(), plan).crews == {"team": [(0, False), (1, False)]}


def test_a_sequence_against_precedence_still_gives_every_turn():
    builder = shop("M")
    builder.add_crew("Team", 1)
    add_job(builder, "A", ("M", 2), ("M", 2), crew="Team")
    plan = Plan((row("A1", "M", 9, 11), row("A2", "M", 2, 4)))
    assert handouts(builder.build(), plan).crews == {"team": [(1, False), (0, False)]}
