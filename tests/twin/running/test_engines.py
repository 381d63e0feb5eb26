"""Which engine runs a case."""

import pytest

from shoptwin import (
    InputError,
    simulate,
)
from tests.plants import one_machine


def test_the_engine_is_picked_by_what_the_plant_has():
    builder = one_machine(1)
    assert simulate(builder.build(), iterations=0).engine == "fast"
    builder.add_buffer("M", 1)
    assert simulate(builder.build(), iterations=0).engine == "simpy"
    with pytest.raises(InputError, match="cannot run buffers"):
        simulate(builder.build(), iterations=0, engine="fast")
