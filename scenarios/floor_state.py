"""The state of the floor from all that is known of it: reports, the plan and an earlier state."""

from dataclasses import replace

from optimizer.model.planned_state import as_planned
from optimizer.model.state import ShopState
from optimizer.model.whole_plans import valid_rows
from optimizer.plan import Plan
from scenarios.actuals import read_state
from scenarios.plant_files import TableSource
from twin.plant import Plant


def floor_state(
    plant: Plant,
    now: object,
    *,
    actuals: "TableSource | None" = None,
    events: "TableSource | None" = None,
    followed: Plan | None = None,
    earlier: ShopState | None = None,
) -> ShopState:
    """Return the floor as it is at `now`.

    What has begun is taken from `actuals`. Without them it is what the plan `followed` has before
    `now`, and without either, nothing has begun.

    Args:
        plant: The plant, with any orders that have come in since the plan was made.
        now: A number in the plant's time unit, a datetime, or either as text.
        actuals: A file or a frame of the work that has started.
        events: A file or a frame of breakdowns, cancellations and new due dates up to now.
        followed: The plan that the floor has been following.
        earlier: The state in which that plan was made, if it came from a replan. Its outages,
            cancellations and due dates still hold.

    Raises:
        InputError: If `now` or a file cannot be read, or a report cannot be true.
        InfeasibleError: If the plan that stands in for actuals names what the plant lacks.
    """
    reported = read_state(plant, actuals, now, events, plan=followed)
    if actuals is None and followed is not None:
        # A replan's rows are left as they are, since they hold what really happened, perhaps on
        # a machine that the floor improvised. Any other plan may come from a user's file.
        if earlier is None:
            followed = valid_rows(plant, followed, ShopState(0))
        return as_planned(plant, followed, reported, earlier)
    if earlier is None:
        return reported
    # With an empty plan, `as_planned` only carries the earlier news forward.
    return replace(as_planned(plant, Plan(), reported, earlier), work=reported.work)


def with_breakdown(plant: Plant, state: ShopState, machine: str, length: float) -> ShopState:
    """Return the state with a machine down from now, in place of any repair expected before.

    Args:
        plant: The plant that has the machine.
        state: The floor before this news.
        machine: The machine's name.
        length: How long it will be down, in the plant's time unit.

    Raises:
        InputError: If the plant has no such machine.
    """
    name = plant.machines[plant.machine_number(machine)].name
    return replace(state, down_until={**state.down_until, name: state.now + length})
