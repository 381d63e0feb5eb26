import pytest

from optimizer.model.state import Actual, ShopState
from shoptwin import InputError, solve
from tests.plants import line


@pytest.fixture
def plant():
    return line((3, 4), (5, 6)).build()


def test_lookups_ignore_letter_case(plant):
    assert plant.operation_number("o2", "1") == 2
    assert plant.machine_number(" m2") == 1


def test_an_unknown_name_is_an_error_and_never_number_0(plant):
    with pytest.raises(InputError, match="no order O1 with a step 3"):
        plant.operation_number("O1", "3")
    with pytest.raises(InputError, match=r"no machine 'M22'. Did you mean 'M2'"):
        plant.machine_number("M22")


def test_work_on_an_unknown_machine_is_not_put_on_the_first(plant):
    state = ShopState(2, (Actual("O1", "1", "Lathe", 0, 0, remaining=1),))
    with pytest.raises(InputError, match="no machine 'Lathe'"):
        solve(plant, state=state, iterations=1)
