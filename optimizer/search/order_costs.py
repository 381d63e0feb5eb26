"""What one order adds to the objective and to the energy, in compiled code. Times are ticks."""

from optimizer.compiled.flat_problem import FlatOrder, Settings
from optimizer.compiled.jit import inline


@inline
def order_cost(settings: Settings, order: FlatOrder, first_start: float, completion: int) -> float:
    """Return the order's share of the measures that are sums over orders."""
    cost = settings.total_flow_time * (completion - order.release)
    cost += settings.total_time_in_shop * (completion - first_start)
    if not order.has_due:
        return order.weight * cost
    lateness = completion - order.due
    if lateness > 0:
        cost += settings.total_tardiness * lateness + settings.tardy_orders
    else:
        cost -= settings.total_earliness * lateness
    if order.margin > 0 and lateness > -order.margin:
        # What a delay that is uniform over the margin is expected to add.
        risk = min(1.0, 1 + lateness / order.margin)
        cost += settings.total_tardiness * risk * risk * order.margin / 2
        if lateness <= 0:
            cost += settings.tardy_orders * risk
    return order.weight * cost


@inline
def order_smoothing(
    settings: Settings, order: FlatOrder, completion: int, typical_time: float
) -> float:
    """Return a discount on a late order that is nearly on time.

    A count of late orders is flat almost everywhere, and so gives the search no direction.
    """
    if settings.tardy_orders == 0 or not order.has_due or completion <= order.due:
        return 0.0
    nearness = typical_time / (typical_time + completion - order.due)
    return -0.5 * order.weight * settings.tardy_orders * nearness
