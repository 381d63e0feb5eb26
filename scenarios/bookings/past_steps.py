"""Explains a row for a step that its order no longer has, because of the order's `at_step`."""

from optimizer.model.entities import Order
from optimizer.model.names import fold, suggest
from twin.plant import Plant


def lacks_step(order: Order, step: str) -> bool:
    return all(fold(operation.step) != fold(step) for operation in order.operations)


def missing_step_message(plant: Plant, order: Order, step: str) -> str:
    """Return what to tell the user of a step that an order lacks.

    A plant keeps no trace of the steps that an `at_step` has dropped, so this is certain only if
    another order of the same product still has the step.
    """
    others = (other for other in plant.orders if other.product == order.product)
    if not all(lacks_step(other, step) for other in others):
        return (
            f"by its at_step, order {order.name} is past step '{step}'. "
            "Remove this row, or clear the order's at_step."
        )
    hint = suggest(step, (operation.step for operation in order.operations))
    return (
        f"there is no step of order {order.name} called '{step}'. {hint} "
        "If the order's at_step is past that step, remove this row."
    )
