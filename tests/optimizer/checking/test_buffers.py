from itertools import permutations
from random import Random

import pytest

from tests.optimizer.checking.floors import add_job, faults, message, row, shop, with_operation


def line(capacity, anticipatory=None):
    builder = shop("M", "N")
    builder.add_buffer("N", capacity)
    for order in "ABC":
        add_job(builder, order, ("M", 1), ("N", 5))
    if anticipatory is not None:
        builder.add_setup("N", "A", "B", 2, anticipatory=anticipatory)
    return builder.build()


def rows_of_line(third_start, gap=0):
    yield from (row("A1", "M", 0, 1), row("B1", "M", 1, 2), row("A2", "N", 1, 6))
    yield from (row("B2", "N", 6 + gap, 11 + gap), row("C2", "N", 11 + gap, 16 + gap))
    yield row("C1", "M", third_start, third_start + 1)


def test_a_machine_is_blocked_until_its_work_has_a_place_or_is_taken_on():
    assert faults(line(1), *rows_of_line(2)) == []
    assert faults(line(0), *rows_of_line(6)) == []
    assert message(line(0), *rows_of_line(5)) == (
        "its work still lies on the machine when M turns to order C step 1 at 5, "
        "and the buffer of N has no place"
    )


def test_only_a_setup_that_needs_the_order_takes_it_on():
    assert faults(line(0, anticipatory=False), *rows_of_line(6, gap=2)) == []
    assert faults(line(0, anticipatory=True), *rows_of_line(6, gap=2)) == ["buffer B2"]


def test_a_machine_is_not_blocked_by_its_own_next_work():
    builder = shop("M")
    builder.add_buffer("M", 0)
    add_job(builder, "A", ("M", 1), ("M", 1))
    assert faults(builder.build(), row("A1", "M", 0, 1), row("A2", "M", 4, 5)) == []


def test_a_replan_begins_with_work_on_machines_and_in_places():
    plant = with_operation(line(1), "A1", lies_on=(1,))
    assert faults(plant, *rows_of_line(2)) == []

    builder = shop("M", "N")
    builder.add_buffer("N", 1)
    add_job(builder, "A", ("N", 2))
    add_job(builder, "B", ("N", 2))
    add_job(builder, "C", ("M", 1))
    lying = with_operation(builder.build(), "B1", lies_on=(0,))
    full = with_operation(lying, "A1", stored_in="N")
    queue = (row("A1", "N", 3, 5), row("B1", "N", 5, 7))
    assert faults(lying, *queue, row("C1", "M", 2, 3)) == []
    assert faults(full, *queue, row("C1", "M", 2, 3)) == ["buffer B1"]
    assert faults(full, *queue, row("C1", "M", 3, 4)) == []


SWAP = (row("B1", "M", 0, 1), row("B2", "N", 1, 2), row("C1", "N", 0, 1), row("C2", "M", 1, 2))


def crossing(capacity):
    builder = shop("M", "N", "O")
    builder.add_buffer("M", 0)
    builder.add_buffer("N", capacity)
    add_job(builder, "A", ("O", 1), ("N", 1))
    add_job(builder, "D", ("O", 1))
    add_job(builder, "B", ("M", 1), ("N", 1))
    add_job(builder, "C", ("N", 1), ("M", 1))
    return builder.build()


def test_a_swap_needs_a_free_place_if_only_for_the_instant():
    late = (row("A1", "O", 5, 6), row("A2", "N", 6, 7), row("D1", "O", 6, 7))
    assert "cannot swap" in message(crossing(0), *SWAP, *late)
    # A2 takes the one place in the same instant, so it must let the swap go first.
    at_once = (row("A1", "O", 0, 1), row("A2", "N", 6, 7), row("D1", "O", 1, 2))
    assert faults(crossing(1), *SWAP, *at_once) == []


def is_possible(goes_to, stages, capacities):
    """Try every order in which machines turn to their next work, all within one instant."""
    for turns in permutations(goes_to):
        has_turned = set()
        for machine in turns:
            # What lies on the machine has to go before the machine takes anything on.
            waiting = [
                stages[goes_to[source]]
                for source in (*has_turned, machine)
                if goes_to[source] not in has_turned and goes_to[source] != source
            ]
            if any(waiting.count(stage) > places for stage, places in capacities.items()):
                break
            has_turned.add(machine)
        else:
            return True
    return False


@pytest.mark.parametrize("seed", range(60))
def test_circles_within_an_instant_agree_with_brute_force(seed):
    random = Random(seed)
    machines = [f"M{number}" for number in range(7)]
    stages = {machine: random.choice("STU") for machine in machines}
    capacities = {stage: random.choice((0, 1, 1)) for stage in sorted(set(stages.values()))}
    # Five machines pass their work on at time 1. What goes to the other two stays until time 5.
    busy = machines[:5]
    goes_to = dict(zip(busy, random.sample(machines[: random.choice((5, 6, 7))], 5), strict=True))
    builder = shop()
    rows = []
    for machine in machines:
        builder.add_machine(machine, stages[machine])
    for stage, capacity in capacities.items():
        builder.add_buffer(stage, capacity)
    for source, target in goes_to.items():
        add_job(builder, source, (source, 1), (target, 1))
        start = 1 if target in busy else 5
        rows += [row(f"{source}1", source, 0, 1), row(f"{source}2", target, start, start + 1)]
        if source not in goes_to.values():
            add_job(builder, f"{source}x", (source, 1))
            rows.append(row(f"{source}x1", source, 1, 2))
    assert (not faults(builder.build(), *rows)) == is_possible(goes_to, stages, capacities)
