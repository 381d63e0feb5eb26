"""Plants in which each order has a product of its own, for plans that are worked out by hand."""

from dataclasses import replace

from shoptwin import Builder, Plan, PlanRow, check


def shop(*machines, **settings):
    builder = Builder(**settings)
    for machine in machines:
        builder.add_machine(machine)
    return builder


def add_job(builder, order, *steps, **fields):
    """Add an order from (machine, time) steps, named 1, 2, ... `fields` apply to all of them."""
    for step, (machine, time) in enumerate(steps, 1):
        builder.add_step(order, step, machine, time, **fields)
    builder.add_order(order, order)


def row(name, machine, start, end, setup=None, crew=None):
    """Return a row from a name such as A2, which is step 2 of order A."""
    return PlanRow(name[:-1], name[-1], machine, setup, start, end, crew=crew)


def faults(problem, *rows):
    """Return each violation's rule and operation, such as `crew A2`."""
    violations = check(problem, Plan(rows)).violations
    return [f"{found.rule} {found.order}{found.step}" for found in violations]


def message(problem, *rows):
    (violation,) = check(problem, Plan(rows)).violations
    return violation.message


def with_operation(problem, name, **changes):
    """Return the problem with other fields in one operation, as a replan sets them."""
    return problem.with_orders(
        replace(
            order,
            operations=tuple(
                operation._replace(**changes) if "".join(operation.key) == name else operation
                for operation in order.operations
            ),
        )
        for order in problem.orders
    )
