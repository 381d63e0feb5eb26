"""Which engine runs a case."""

import pytest

from shoptwin import InputError, simulate
from tests.plants import one_machine, plan_of
from tests.twin.runs import with_magnets
from twin.floor.floor import Floor
from twin.model.simulation_model import SimulationModel
from twin.policies.following import Follower
from twin.replay.engine import Replay

PLAN = plan_of(("O1", 1, "M", 0, 1))


def add_fitters(builder):
    builder.add_crew("Fitters", 1)
    builder.add_failure("M", 5, 1, crew="Fitters")


def test_the_replay_takes_a_plan_with_variability_failures_and_events():
    builder = one_machine(1)
    builder.add_variability("M", "processing", "exponential(1)")
    builder.add_failure("M", 5, 1)
    builder.add_event(1, "breakdown", "M", 1)
    assert simulate(builder.build(), PLAN).engine == "fast"
    assert simulate(builder.build(), PLAN, engine="simpy", replications=1).engine == "simpy"


@pytest.mark.parametrize(
    ("obstacle", "add", "settings"),
    [
        ("buffers", lambda builder: builder.add_buffer("M", 1), {}),
        ("crews for repairs", add_fitters, {}),
        ("costs", lambda builder: builder.add_machine("N", cost_rate=2), {}),
        ("costs", lambda builder: builder.add_setup("M", "(start)", "*", 0, cost=5), {}),
        ("batch machines", lambda builder: builder.add_machine("N", batch_capacity=2), {}),
        ("random arrivals", lambda builder: builder.add_arrivals("P1", 2, until=5), {}),
        ("orders that are not in the plan", lambda builder: builder.add_order("O2", "P1"), {}),
        ("a warm-up period", lambda builder: None, {"warm_up": 1}),
        ("the policy reactive", lambda builder: None, {"policy": "reactive"}),
        ("the policy dispatch:edd", lambda builder: None, {"policy": "dispatch:edd"}),
    ],
)
def test_what_the_replay_cannot_run_goes_to_simpy_or_is_refused_by_name(obstacle, add, settings):
    builder = one_machine(1)
    add(builder)
    plant = builder.build()
    assert simulate(plant, PLAN, **settings).engine == "simpy"
    with pytest.raises(InputError, match=f"cannot run {obstacle}. Use the engine simpy"):
        simulate(plant, PLAN, engine="fast", **settings)


@pytest.mark.parametrize(
    ("engine", "refuser"), [("auto", "SimPy"), ("simpy", "SimPy"), ("fast", "fast")]
)
def test_a_feature_that_no_engine_knows_is_refused_by_name(engine, refuser):
    # A dispatching rule needs no plan, so neither the search nor the checker refuses it first.
    plant = with_magnets(one_machine(1).build())
    with pytest.raises(InputError, match=f"the {refuser} engine cannot run magnets") as refusal:
        simulate(plant, policy="dispatch:fifo", engine=engine)
    assert "Use the engine" not in str(refusal.value)


def test_each_engine_refuses_it_too_when_it_is_called_directly():
    model = SimulationModel(with_magnets(one_machine(1).build()))
    with pytest.raises(InputError, match="the fast engine cannot handle magnets"):
        Replay(model, PLAN, keeps_times=False)
    with pytest.raises(InputError, match="the SimPy engine cannot handle magnets"):
        Floor(model, lambda floor: Follower(floor, [], keeps_times=False), seed=0, replication=1)


def test_an_unknown_engine_is_refused():
    with pytest.raises(InputError, match="auto, simpy or fast, not 'turbo'"):
        simulate(one_machine(1).build(), PLAN, engine="turbo")
