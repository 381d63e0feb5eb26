"""Times and prices the batches that a move changes, and gives up as soon as it cannot pay.

Each batch knows its *pressure*: what the objective gains for each tick by which it is late, through
the orders that it holds up. Tardiness and flow time are convex in a delay. So the cost so far, plus
pressure times shift for the batches that are yet to be timed, is a lower bound on the move's cost.
With calendars or a count of late orders, it is only a guess.
"""

from optimizer.compiled.flat_problem import NONE, OpenWindow
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.open_hours import end_at, instant_at, worked_by
from optimizer.compiled.records import Records
from optimizer.search.batch_shop.schedule import Batch, Schedule, energy, save_batch, set_shares
from optimizer.search.batch_shop.shop import Changeover, Shop


@inline
def enqueue(schedule: Schedule, number: int) -> None:
    """Have a batch timed in its turn."""
    batch = schedule.batches[number]
    if batch.queued:
        return
    save_batch(schedule, number)
    batch.queued = True
    push(schedule, batch.key, number)


@inline
def push(schedule: Schedule, key: float, number: int) -> None:
    """Put a number into the queue, behind all that have no higher key."""
    queue = schedule.queue
    place = schedule.tally[0].queue_end
    schedule.tally[0].queue_end += 1
    while place and queue[place - 1].key > key:
        queue[place] = queue[place - 1]
        place -= 1
    queue[place].key = key
    queue[place].number = number


@inline
def propagate(shop: Shop, schedule: Schedule, limit: float, patience: int) -> bool:
    """Time the queued batches and all that they shift. Return whether the plan is good enough.

    Args:
        shop: The problem.
        schedule: The plan, whose sums are kept up to date.
        limit: The highest energy that will do.
        patience: How many batches are still timed while the bound is above the limit.
    """
    tally = schedule.tally[0]
    expected = 0.0
    place = 0
    while place < tally.queue_end:
        number = schedule.queue[place].number
        batch = schedule.batches[number]
        place += 1
        old_end = batch.end
        expected -= batch.expected
        time_batch(shop, schedule, batch)
        _price_batch(shop, schedule, batch)
        if batch.reshaped or batch.end != old_end:
            expected += _wake_followers(shop, schedule, number)
        tally.reshaped -= batch.reshaped
        if not tally.reshaped and energy(tally) + expected > limit:
            patience -= 1
            if patience < 0:
                return False
    return energy(tally) <= limit


@inline
def arrival_of(shop: Shop, schedule: Schedule, task: int) -> int:
    """Return when a task is released and all its feeders' lags are over."""
    arrival = shop.tasks[task].release
    for link in range(shop.tasks[task].first_feeder, shop.tasks[task].end_feeder):
        feeder = schedule.members[shop.links[link]]
        arrival = max(arrival, schedule.batches[feeder.batch].end + feeder.lag)
    return arrival


@inline
def time_batch(shop: Shop, schedule: Schedule, batch: Batch) -> None:
    """Give a batch its earliest times, and note what it waits for."""
    arrival = batch.release
    batch.feeder = NONE
    batch.cause = NONE
    task = batch.first_member
    while task != NONE:
        for link in range(shop.tasks[task].first_feeder, shop.tasks[task].end_feeder):
            feeder = schedule.members[shop.links[link]]
            ready = schedule.batches[feeder.batch].end + feeder.lag
            if ready > arrival:
                arrival = ready
                batch.feeder = shop.links[link]
                batch.cause = feeder.batch
        task = schedule.members[task].next_member
    before = schedule.batches[batch.previous]
    changeover = shop.changeovers[before.row + batch.kind]
    begin = max(before.end, arrival) if changeover.needs_order else before.end
    start = max(begin + changeover.time, arrival)
    batch.held_until = arrival
    if start == before.end + changeover.time:
        batch.feeder = NONE
        batch.cause = batch.previous
        batch.held_until = before.end
    batch.window = before.window
    batch.start = start
    batch.end = start + batch.time
    setups_pause = schedule.tally[0].setups_pause
    batch.setup_start = begin if setups_pause and changeover.time else start - changeover.time
    window = shop.windows[batch.window]
    if begin < window.opens or batch.end > window.closes:
        _time_across_stops(shop.windows, batch, changeover, begin, arrival, setups_pause)
        if batch.start > start:
            batch.cause = NONE


@routine
def _time_across_stops(
    windows: Records[OpenWindow],
    batch: Batch,
    changeover: Changeover,
    begin: int,
    arrival: int,
    setups_pause: bool,
) -> None:
    worked, window = worked_by(windows, batch.window, begin)
    setup_start, window = instant_at(windows, window, worked)
    arrived, window = worked_by(windows, window, arrival)
    worked = max(worked + changeover.time, arrived)
    while True:
        batch.start, window = instant_at(windows, window, worked)
        if not setups_pause and worked - changeover.time < windows[window].worked:
            worked = windows[window].worked + changeover.time
            continue
        batch.end, batch.window = end_at(windows, window, worked + batch.time)
        if batch.end - batch.start <= batch.longest:
            break
        # A later start in the same window would meet the same stops, or more.
        worked = windows[window + 1].worked
    is_apart = setups_pause and changeover.time > 0
    batch.setup_start = setup_start if is_apart else batch.start - changeover.time


@inline
def _price_batch(shop: Shop, schedule: Schedule, batch: Batch) -> None:
    station = shop.stations[batch.machine]
    changeover = shop.changeovers[schedule.batches[batch.previous].row + batch.kind]
    cost = changeover.price + station.price * batch.time
    slope = 0.0
    number = batch.first_member
    while number != NONE:
        task = shop.tasks[number]
        completion = batch.end + schedule.members[number].lag
        cost += task.flow_price * completion
        slope += task.flow_price
        if completion > task.due:
            cost += task.tardy_price + task.tardiness_price * (completion - task.due)
            slope += task.tardiness_price
        number = schedule.members[number].next_member
    overrun = batch.time if batch.end > station.closes else 0
    set_shares(schedule.tally[0], batch, cost, overrun)
    batch.slope = slope


@inline
def _wake_followers(shop: Shop, schedule: Schedule, number: int) -> float:
    """Queue the batches that this one may shift, and return what that is expected to cost."""
    batch = schedule.batches[number]
    expected = 0.0
    if batch.following != NONE:
        enqueue(schedule, batch.following)
        follower = schedule.batches[batch.following]
        if follower.cause == number and follower.feeder == NONE:
            expected += _expect(follower, batch.end)
    task = batch.first_member
    while task != NONE:
        ready = batch.end + schedule.members[task].lag
        for link in range(shop.tasks[task].first_successor, shop.tasks[task].end_successor):
            fed = schedule.members[shop.links[link]].batch
            follower = schedule.batches[fed]
            if follower.feeder == task or ready > follower.held_until:
                enqueue(schedule, fed)
                if follower.feeder == task and follower.cause != NONE:
                    expected += _expect(follower, ready)
        task = schedule.members[task].next_member
    return expected


@inline
def _expect(follower: Batch, ready: int) -> float:
    """Note when a batch's cause now lets it go, and return the change in the expected cost."""
    before = follower.expected
    follower.expected = follower.pressure * (ready - follower.held_until)
    return follower.expected - before
