"""Rules that every run must keep, tested on its event table alone. Each function asserts one."""

from itertools import pairwise, product

import pytest

_TOLERANCE = 1e-9


def of_kind(events, *kinds):
    return [event for event in events if event.event in kinds]


def lasting(events):
    return [event for event in events if event.end > event.start]


def horizon_of(events):
    return max(
        (event.end for event in of_kind(events, "setup", "processing", "starved")), default=0
    )


def cancelled_orders(events):
    return {event.order for event in of_kind(events, "cancel")}


def most_at_once(spans):
    """Return the largest number of (start, end) spans that share an instant."""
    return max(
        (sum(start <= instant < end for start, end in spans) for instant, _ in spans), default=0
    )


def one_thing_at_a_time(machine, events):
    own = [event for event in lasting(events) if event.machine == machine.name]
    held = [event for event in own if event.event not in ("down", "queued")]
    for earlier, later in pairwise(held):
        assert earlier.end <= later.start, "two things at once"


def work_only_while_open_and_up(machine, events):
    own = [event for event in events if event.machine == machine.name]
    windows = machine.calendar.windows(horizon_of(events))
    for work in lasting(of_kind(own, "setup", "processing")):
        for down in of_kind(own, "down"):
            assert down.end <= work.start or work.end <= down.start, "work while down"
        is_open = any(opens <= work.start and work.end <= closes for opens, closes in windows)
        assert is_open, "work while closed"


def all_work_is_done_in_sequence(plant, executed, events):
    rows = {row.key: row for row in executed}
    for operation, feeders in zip(plant.operations, plant.predecessors, strict=True):
        row = rows.get(operation.key)
        if row is None:
            assert operation.order in cancelled_orders(events), "lost work"
            continue
        assert row.start >= max(operation.release, operation.fixed_start or 0)
        for number in feeders:
            if feeder := rows.get(plant.operations[number].key):
                assert feeder.start <= row.start
                assert feeder.end <= row.end


def work_takes_its_planned_time(plant, executed, events):
    """Holds where no time is random, and no work restarts."""
    for row in executed:
        number = plant.find_operation(row.order, row.step)
        if number is not None:
            worked = sum(event.end - event.start for event in _of(events, row.key, "processing"))
            option = plant.operations[number].option_on(plant.machine_number(row.machine))
            assert worked == pytest.approx(option.time)


def setups_fit_the_crew(crew, events):
    """Holds where this crew does all setups."""
    spans = [(setup.start, setup.end) for setup in of_kind(events, "setup")]
    assert most_at_once(spans) <= crew.size, "more setups than setters"


def repairs_fit_the_crew(crew, repair_time, events):
    """Holds where every outage is a failure that this crew repairs in this time.

    The table shows when a machine is down, but not when it is being repaired. Still, all the
    outages that lie within a span must have been repaired in the crew's hours of that span.
    """
    horizon = horizon_of(events)
    repaired = [down for down in of_kind(events, "down") if down.end < horizon]
    shifts = crew.calendar.windows(horizon)
    for first, last in product(repaired, repeat=2):
        count = sum(first.start <= down.start and down.end <= last.end for down in repaired)
        hours = sum(
            max(0, min(closes, last.end) - max(opens, first.start)) for opens, closes in shifts
        )
        assert count * repair_time <= crew.size * hours + _TOLERANCE, "more repairs than fitters"


def waiting_work_fits_the_buffers(plant, executed, events):
    for stage, capacity in plant.buffers.items():
        stays = stays_in_buffer(plant, stage, executed, events)
        # A blockage that lasts until the run's last instant is missing from the table.
        stays = [(start, end) for start, end in stays if end < horizon_of(events)]
        assert most_at_once(stays) <= capacity, "more work than places"


def stays_in_buffer(plant, stage, executed, events):
    """Return the spans in which an operation certainly had a place in front of the stage."""
    rows = {row.key: row for row in executed}
    in_stage = {machine.name for machine in plant.machines if machine.stage == stage}
    stays = []
    for operations in _routings(plant, events):
        for operation in operations:
            if plant.machines[operation.options[0].machine].name not in in_stage:
                continue
            feeders = filter(None, (rows.get(operations[step].key) for step in operation.after))
            # A machine of the same stage may keep the work for itself, which takes no place.
            entries = [_leaves(row, events) for row in feeders if row.machine not in in_stage]
            if entries:
                stays.append((min(entries), _earliest_taking_on(operation, events)))
    return stays


def _routings(plant, events):
    """Return each order's operations, for the orders that arrived at random too."""
    routings = {order.name: order.operations for order in plant.orders}
    products = {stream.product.name: stream.product for stream in plant.arrivals}
    for event in events:
        if event.order and event.order not in routings:
            ordered = products[event.product]
            routings[event.order] = ordered.operations(event.order, 1, 0, 0, plant.clock)
    return routings.values()


def _leaves(row, events):
    """Return when finished work left its machine."""
    return max([row.end, *(event.end for event in _of(events, row.key, "blocked"))])


def _earliest_taking_on(operation, events):
    """The table does not say which setups need the order, so any after its arrival may."""
    arrival = min((event.start for event in _of(events, operation.key, "queued")), default=0)
    work = _of(events, operation.key, "awaits crew", "setup", "processing")
    times = [event.start for event in work if event.start >= arrival]
    times.extend(event.start for event in _of(events, (operation.order, None), "cancel"))
    return min(times)


def _of(events, key, *kinds):
    return [event for event in of_kind(events, *kinds) if (event.order, event.step) == key]
