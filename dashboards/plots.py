"""The public charts, as Plotly figures for a notebook or a program."""

import plotly.graph_objects as go

from dashboards.charts import theme
from dashboards.charts.comparisons import ranking_chart
from dashboards.charts.gantt import gantt
from dashboards.charts.searches import front_chart
from dashboards.charts.simulations import (
    machine_states_chart,
    on_time_chart,
    spread_chart,
    work_in_progress_chart,
)
from optimizer.errors import InputError
from optimizer.model.names import fold, suggest
from optimizer.model.problem import Problem
from optimizer.pareto import Front
from optimizer.plan import Plan
from optimizer.solving import Result, require_plant
from twin.analysis.risks import rated_orders
from twin.comparison import Comparison
from twin.real_floor import Replan
from twin.results import Simulation

_GANTT_ROWS = ("machine", "order")


def plot_gantt(
    result: Plan | Result | Replan | Simulation,
    plant: Problem | None = None,
    *,
    rows: str = "machine",
    customer: str | None = None,
    replication: int = 1,
) -> go.Figure:
    """Draw a Gantt chart, in the plant's own wall-clock time, with late orders in orange.

    The members of a batch lie one below another. Below the machines, a row for each crew and tool
    shows how much of it is in use.

    Args:
        result: A plan, or what `solve`, `solve_robust`, `replan` or `simulate` returned. Of a
            simulation, one replication is drawn below its plan.
        plant: The plant. Only a bare `Plan` needs it, since a result has its own.
        rows: `machine` for a row for each machine, or `order` for a row for each order, with the
            earliest due first.
        customer: The name of a customer whose orders alone are drawn. None means all orders.
        replication: For a simulation, the number of the replication to draw, from 1.

    Returns:
        A Plotly figure.

    Raises:
        InputError: If `result` is of another kind, a plan comes without its plant or has a machine
            that the plant lacks, or there are no such rows, customer or replication.
    """
    _require_kind(result, "result", Plan, Result, Replan, Simulation)
    if rows not in _GANTT_ROWS:
        raise InputError(f"rows: it must be 'machine' or 'order', not '{rows}'.")
    if plant is None and not isinstance(result, Plan):
        plant = result.plant
    if not isinstance(plant, Problem):
        raise InputError("plant: give the plant that the plan is for: plot_gantt(plan, plant).")
    chart = gantt(
        plant,
        result if isinstance(result, Plan) else result.plan,
        result.event_rows(replication) if isinstance(result, Simulation) else None,
        by_order=rows == "order",
        only=None if customer is None else _orders_of(customer, plant),
        state=result.state if isinstance(result, Result | Replan) else None,
    )
    return _figure(chart)


def plot_order_risks(simulation: Simulation) -> go.Figure:
    """Draw the chance of being on time, with its 95% interval, for the 40 orders most at risk.

    Args:
        simulation: What `simulate` returned.

    Returns:
        A Plotly figure.

    Raises:
        InputError: If it is no simulation, or no order with a due date is ever completed.
    """
    _require_kind(simulation, "simulation", Simulation)
    if not rated_orders(simulation.order_rows):
        raise InputError("no order that is completed has a due date, so there is no risk to draw.")
    return _figure(on_time_chart({simulation.policy: simulation}))


def plot_machine_states(simulation: Simulation) -> go.Figure:
    """Draw each machine's mean time working, in setup, down, waiting and off shift.

    An unlimited machine is left out, since its operations' times do not add up to its hours.

    Args:
        simulation: What `simulate` returned.

    Returns:
        A Plotly figure, with times in the plant's unit.

    Raises:
        InputError: If it is no simulation.
    """
    _require_kind(simulation, "simulation", Simulation)
    return _figure(machine_states_chart(simulation))


def plot_spread(simulation: Simulation, measure: str = "objective") -> go.Figure:
    """Draw a histogram of a measure over the replications.

    Args:
        simulation: What `simulate` returned.
        measure: The name of any of its `measures`, such as `makespan`.

    Returns:
        A Plotly figure, with times in the plant's unit.

    Raises:
        InputError: If it is no simulation, or it has no such measure.
    """
    _require_kind(simulation, "simulation", Simulation)
    if measure not in simulation.samples:
        advice = suggest(measure, simulation.samples)
        raise InputError(f"measure: there is no measure '{measure}'. {advice}")
    return _figure(spread_chart({simulation.policy: simulation}, measure))


def plot_wip(simulation: Simulation) -> go.Figure:
    """Draw the work in progress: how many orders are released and not complete, over time.

    Args:
        simulation: What `simulate` returned.

    Returns:
        A Plotly figure of the mean, in a band that holds 8 replications in 10.

    Raises:
        InputError: If it is no simulation.
    """
    _require_kind(simulation, "simulation", Simulation)
    return _figure(work_in_progress_chart(simulation))


def plot_comparison(comparison: Comparison) -> go.Figure:
    """Draw each variant's difference from the baseline, with its 95% interval, the best first.

    Args:
        comparison: What `compare` or `study` returned.

    Returns:
        A Plotly figure of the measure that the comparison goes by.

    Raises:
        InputError: If it is no comparison, or it has only the baseline.
    """
    _require_kind(comparison, "comparison", Comparison)
    if not comparison.ranking:
        raise InputError("comparison: it has only the baseline. Compare two variants or more.")
    return _figure(ranking_chart(comparison))


def plot_front(front: Front) -> go.Figure:
    """Draw each plan of a front as a point, with its first measure across and its second up.

    Args:
        front: What `solve_pareto` returned.

    Returns:
        A Plotly figure, with times in the plant's unit.

    Raises:
        InputError: If it is no front, or it does not have its plant.
    """
    _require_kind(front, "front", Front)
    return _figure(front_chart(front, require_plant(front.plant).clock))


def _require_kind(value: object, argument: str, *kinds: type) -> None:
    if not isinstance(value, kinds):
        wanted = " or ".join(kind.__name__ for kind in kinds)
        raise InputError(f"{argument}: it must be a {wanted}, not {type(value).__name__}.")


def _orders_of(customer: str, plant: Problem) -> set[str]:
    """Return the names of a customer's orders. The customer may be spelt in any letter case."""
    customers = {order.name: order.customer for order in plant.orders if order.customer}
    wanted = fold(str(customer))
    orders = {order for order, name in customers.items() if fold(name) == wanted}
    if not orders:
        advice = suggest(str(customer), customers.values())
        raise InputError(f"customer: no order is for '{customer}'. {advice}")
    return orders


def _figure(chart: theme.Figure) -> go.Figure:
    # Plotly's default template would give the chart another look than it has in a report.
    return go.Figure(chart["data"], {**chart["layout"], "template": "none"})
