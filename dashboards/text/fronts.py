"""A front of plans that trade two measures against each other, in words and as a table."""

from dashboards.text.formats import format_count, format_number, in_words, measure_label
from dashboards.text.listing import Listing
from optimizer.model.clock import Clock
from optimizer.pareto import Front


def front_sentence(front: Front) -> str:
    """Say how far each measure ranges over the front, and how large the front is."""
    first, second = map(in_words, front.axes)
    # Along the front the first measure rises, and the second falls.
    best_first, worst_second = map(format_number, front.points[0])
    worst_first, best_second = map(format_number, front.points[-1])
    reference = " and ".join(map(format_number, front.reference))
    size = f"The hypervolume is {format_number(front.hypervolume)}, up to the point {reference}."
    if len(front.plans) == 1:
        return (
            f"One plan is the best found on both {first}, {best_first}, "
            f"and {second}, {best_second}. {size}"
        )
    return (
        f"{format_count(len(front.plans), 'plan')} trade {first} ({best_first} to {worst_first}) "
        f"against {second} ({worst_second} to {best_second}). {size}"
    )


def front_listing(front: Front, clock: Clock) -> Listing:
    """List the front's plans by number, with their two measures."""
    rows = [
        (str(number), *map(format_number, point)) for number, point in enumerate(front.points, 1)
    ]
    labels = (measure_label(name, clock) for name in front.axes)
    return Listing(("Plan", *labels), rows)
