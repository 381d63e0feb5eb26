"""Which engine runs a case. Each declares what it `SUPPORTS`, and is never given more."""

from optimizer.errors import InputError
from optimizer.model.features import unsupported
from optimizer.model.measures import has_costs
from optimizer.plan import Plan
from twin.floor import floor
from twin.model.simulation_model import floor_rules
from twin.plant import Plant
from twin.policies.policy import Policy
from twin.replay import engine as replay


def choose_engine(wanted: str, plant: Plant, plan: Plan, policy: Policy, warm_up: float) -> str:
    """Return `simpy` or `fast`: the one that is wanted, or for `auto` the fastest that can run it.

    Raises:
        InputError: If there is no such engine, or it cannot run the case. The message names all
            that stands in the way.
    """
    if wanted not in ("auto", "simpy", "fast"):
        raise InputError(f"engine: it must be auto, simpy or fast, not '{wanted}'.")
    against_simpy = unsupported(plant.features, floor.SUPPORTS)
    against_replay = _against_replay(plant, plan, policy, warm_up)
    if wanted == "fast" and against_replay:
        advice = "" if against_simpy else " Use the engine simpy."
        raise InputError(f"engine: the fast engine cannot run {'; '.join(against_replay)}.{advice}")
    # The replay needs SimPy too, for event tables and to explain a run that cannot finish.
    if against_simpy:
        raise InputError(f"engine: the SimPy engine cannot run {'; '.join(against_simpy)}.")
    return "simpy" if wanted == "simpy" or against_replay else "fast"


def _against_replay(plant: Plant, plan: Plan, policy: Policy, warm_up: float) -> list[str]:
    """Return all that keeps the replay from running this case."""
    obstacles = unsupported(plant.features | floor_rules(plant), replay.SUPPORTS)
    if has_costs(plant):
        obstacles.append("costs")
    if policy.replans or not policy.uses_plan:
        obstacles.append(f"the policy {policy.name}")
    elif len(plan) < len(plant.operations):
        obstacles.append("orders that are not in the plan")
    if warm_up > 0:
        obstacles.append("a warm-up period")
    return obstacles
