"""How to anneal a listing, from the plant's own figures."""

from dataclasses import dataclass

from optimizer.compiled.flat_problem import NONE, fastest_times, option_counts
from optimizer.model.resources import PARTS_OF_ONE
from optimizer.search import cooling as of_sequences
from optimizer.search.cooling import Ramp, typical_time
from optimizer.search.listing.floor import Floor


@dataclass(frozen=True)
class ListCooling:
    """The settings of one anneal. `ListParams` describes each.

    `shares` holds the share of each of the `MOVES`.
    """

    typical_time: float
    temperature: Ramp
    work_price: Ramp
    completion_price: Ramp
    violation_price: float
    reach: int
    shares: dict[str, float]


def tick_price(floor: Floor, time: float) -> float:
    """Return roughly what one more tick of work adds to the objective, at this typical time."""
    flat = floor.flat
    rates = floor.machines["cost_rate"][flat.options["machine"]]
    setup_costs = floor.setup_costs[floor.setup_costs > 0] / PARTS_OF_ONE
    cost = rates.mean() + (setup_costs.mean() / time if len(setup_costs) else 0)
    price = of_sequences.tick_price(flat, time) + flat.settings[0].total_cost * float(cost)
    return price or 1 / time


def list_cooling(floor: Floor) -> ListCooling:
    """Return the usual settings for a problem."""
    flat = floor.flat
    settings = flat.settings[0]
    time = typical_time(flat)
    price = tick_price(floor, time)
    orders = len(flat.orders)
    maxima = settings.makespan + settings.max_tardiness
    # Ending any order sooner makes room for others, which a maximum or a due date does not show.
    completion_price = Ramp(0.3, 0.015).times(price)
    if of_sequences.is_makespan(flat):
        completion_price = Ramp(0.5, 0.2).times(maxima / orders)
    return ListCooling(
        typical_time=time,
        temperature=Ramp(3, 0.08).times(time * price),
        work_price=Ramp(0.4, 0.03).times(price),
        completion_price=completion_price,
        # Breaking a rule by a tick must cost more than delaying every order by one.
        violation_price=2 * (price * orders + maxima),
        reach=max(60, 12 * len(flat.machines)),
        shares=_shares(floor),
    )


def _shares(floor: Floor) -> dict[str, float]:
    """Return how often to draw each move: never where the plant gives it nothing to do."""
    flat = floor.flat
    facts = floor.facts[0]
    flexible = float((option_counts(flat) > 1).mean())
    batching = float((floor.options["batch_kind"][flat.operations["first_option"]] != NONE).mean())
    has_steps = len(fastest_times(flat)) > len(flat.orders)
    is_rigid = facts.has_waits or facts.has_buffers
    order_share = 0.15 if is_rigid else 0.04
    setups_compete = (
        facts.has_setup_crews or facts.has_buffers or floor.options["tool"].max() != NONE
    )
    shares = {
        "reassign": 0.3 * flexible,
        "exchange": 0.15,
        "regroup": 0.8 * batching**0.5,
        "shift_order": order_share if has_steps else 0,
        "exchange_orders": order_share if has_steps else 0,
        "flip_setup": 0.04 if setups_compete and flat.settings[0].attributes else 0,
        "hold": 0.4 if flat.rewards_waiting else 0,
    }
    shifts = 0.5
    total = shifts + sum(shares.values())
    return {move: share / total for move, share in shares.items()}
