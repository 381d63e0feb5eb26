from optimizer.model.state import ShopState, remaining_problem
from tests.optimizer.checking.floors import add_job, shop
from tests.optimizer.checking.test_buffers import line
from tests.optimizer.model.test_state import began, operation

MADE = (began("A1", "M", 0, 1), began("B1", "M", 1, 2), began("C1", "M", 2, 3))


def whereabouts(plant, state):
    rest = remaining_problem(plant, state)
    return {waiting.order: waiting.stored_in or waiting.lies_on for waiting in rest.operations}


def test_work_lies_on_its_machine_until_that_goes_on_and_then_in_the_buffer():
    assert whereabouts(line(2), ShopState(3, MADE)) == {"A": "N", "B": "N", "C": (0,)}


def test_no_more_is_stored_than_there_are_places_and_a_report_comes_first():
    assert whereabouts(line(1), ShopState(3, MADE)) == {"A": "N", "B": (), "C": (0,)}
    reported = ShopState(3, MADE, stored={("C", "2"): "N"})
    assert whereabouts(line(1), reported) == {"A": (), "B": (), "C": "N"}


def test_a_cancelled_order_gives_up_its_place():
    state = ShopState(3, MADE, cancelled=frozenset("A"))
    assert whereabouts(line(1), state) == {"B": "N", "C": (0,)}


def test_stored_work_does_not_move_to_a_stage_in_whose_buffer_it_has_no_place():
    builder = shop("M", "N", "O", "P")
    builder.add_buffer("N", 1)
    builder.add_buffer("O", 1)
    add_job(builder, "A", ("M", 1), ("N", 1))
    builder.add_step("A", 2, "O", 1)
    builder.add_step("A", 2, "P", 1)
    state = ShopState(1, MADE[:1], stored={("A", "2"): "O"})
    options = operation(remaining_problem(builder.build(), state), "A2").options
    assert [option.machine for option in options] == [2, 3]
