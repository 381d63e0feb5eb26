"""Finds the features that a problem's machines and orders have."""

from collections.abc import Sequence

from optimizer.model.entities import Machine, Order
from optimizer.model.features import Feature
from optimizer.model.stages import stage_ranks

Findings = dict[Feature, bool]


def detect_features(machines: Sequence[Machine], orders: Sequence[Order]) -> set[Feature]:
    """Return the features that follow from the machines and the orders alone."""
    findings = (
        _of_machines(machines)
        | _of_orders(orders)
        | _of_options(machines, orders)
        | _of_routings(machines, orders)
        | _of_needs(machines, orders)
    )
    findings[Feature.WORK_IN_PROGRESS] = _has_begun_work(machines, orders)
    return {feature for feature, present in findings.items() if present}


def _of_machines(machines: Sequence[Machine]) -> Findings:
    return {
        Feature.SETUPS: any(machine.setups for machine in machines),
        Feature.CALENDARS: any(not machine.calendar.always_open for machine in machines),
        Feature.UNLIMITED_MACHINES: any(machine.unlimited for machine in machines),
        Feature.MACHINE_RELEASES: any(machine.available_from for machine in machines),
        Feature.BATCHES: any(machine.batch_capacity is not None for machine in machines),
    }


def _of_orders(orders: Sequence[Order]) -> Findings:
    operations = [operation for order in orders for operation in order.operations]
    fixed_are_fed = [
        bool(operation.after or order.after)
        for order in orders
        for operation in order.operations
        if operation.fixed_start is not None
    ]
    return {
        Feature.RELEASES: any(operation.release for operation in operations),
        Feature.FIXED_STARTS: bool(fixed_are_fed),
        Feature.FED_FIXED_STARTS: any(fixed_are_fed),
        Feature.FINAL_LAGS: any(order.has_final_lag for order in orders),
        Feature.ORDER_PRECEDENCE: any(order.after for order in orders),
        Feature.LOTS: any(operation.lot is not None for operation in operations),
        Feature.MARGINS: any(order.margin for order in orders),
    }


def _of_options(machines: Sequence[Machine], orders: Sequence[Order]) -> Findings:
    options = [
        option for order in orders for operation in order.operations for option in operation.options
    ]
    hands_over_at_once = any(not option.handover for option in options)
    meets_stops = hands_over_at_once and any(
        not machines[option.machine].calendar.always_open for option in options
    )
    return {
        Feature.LAGS: any(option.lag for option in options),
        Feature.OVERLAPS: any(option.handover < option.time for option in options),
        Feature.ZERO_LENGTHS: any(not option.time for option in options),
        Feature.INSTANT_HANDOVERS: meets_stops,
    }


def _of_needs(machines: Sequence[Machine], orders: Sequence[Order]) -> Findings:
    operations = [operation for order in orders for operation in order.operations]
    options = [option for operation in operations for option in operation.options]
    has_deadlines = any(operation.latest_start is not None for operation in operations)
    return {
        Feature.SETUP_CREWS: any(
            rules.has_crew for machine in machines for rules in machine.setups
        ),
        Feature.PROCESSING_CREWS: any(option.crew for option in options),
        Feature.TOOLS: any(option.tool for option in options),
        Feature.UNBROKEN_WORK: not all(option.pauses for option in options),
        Feature.MAX_WAITS: has_deadlines or any(option.max_wait is not None for option in options),
    }


def _of_routings(machines: Sequence[Machine], orders: Sequence[Order]) -> Findings:
    findings = {Feature.BRANCHING_ORDERS: not all(map(_is_chain, orders))}
    routes = stage_ranks(machines, orders, by_name=True)
    if routes is None:
        return findings | {Feature.RETURNING_WORK: True}
    findings[Feature.RETURNING_WORK] = any(map(_stays_in_a_stage, orders, routes))
    findings[Feature.SKIPPED_STAGES] = len({frozenset(route) for route in routes}) > 1
    return findings


def _is_chain(order: Order) -> bool:
    return all(
        operation.after == ((position - 1,) if position else ())
        for position, operation in enumerate(order.operations)
    )


def _stays_in_a_stage(order: Order, route: Sequence[int]) -> bool:
    return any(
        route[feeder] == stage
        for operation, stage in zip(order.operations, route, strict=True)
        for feeder in operation.after
    )


def _has_begun_work(machines: Sequence[Machine], orders: Sequence[Order]) -> bool:
    return (
        any(machine.prepared_for for machine in machines)
        or any(order.started is not None or order.earliest_completion for order in orders)
        or any(operation.earliest_end for order in orders for operation in order.operations)
    )
