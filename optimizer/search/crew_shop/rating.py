"""Rates the moves of one critical operation, each in constant time from the ends and tails.

A move gives it any option, and a place on that option's machine and with its worker. These are the
moves of Mastrolilli and Gambardella (2000), for two sequences at once. A place's *head* is the
longest path up to the operation's start there, and its *tail* the longest from its end.
"""

from typing import Final

from optimizer.compiled.jit import inline, routine
from optimizer.compiled.random_numbers import uniform
from optimizer.compiled.records import Records
from optimizer.search.crew_shop.graph import Graph, Link, arrival_of, link_after, rest_of
from optimizer.search.crew_shop.memory import Opening, TabuMemory, TabuStatus, arc_ban, lift
from optimizer.search.crew_shop.shop import Shop

_WORK_PRICE: Final = 1.0
"""What a tick of extra processing counts, beside one on the critical path."""
_TIE_BREAK: Final = 0.01
_BANNED: Final = 1e17
"""A rating above any real one. If all moves are banned, a random one of them is made."""


@routine
def rate_moves(shop: Shop, graph: Graph, memory: TabuMemory, number: int) -> None:
    """Rate an operation's moves, and keep one that is the best of this step so far."""
    status = memory.status[0]
    status.visit += 1
    status.arrival = arrival_of(shop, graph, number)
    status.rest = rest_of(shop, graph, number)
    step = shop.steps[number]
    present_time = graph.nodes[number].time
    own_order = status.arrival + status.rest
    # If it waits for no resource and none waits for it, only a shorter time can help.
    alone = own_order + present_time == status.makespan
    if alone and shop.options[step.first_option].time == present_time:
        return
    lift(graph, memory, number)
    _estimate_ends_without(shop, graph, status, number)
    _estimate_tails_without(shop, graph, status, number)
    for option in range(step.first_option, step.end_option):
        time = shop.options[option].time
        cost = time + _WORK_PRICE * (time - present_time)
        if own_order + cost > status.rating or (alone and time >= present_time):
            break
        _rate_option(shop, graph, memory, number, option, cost)
    for links in (graph.on_machine, graph.on_worker):
        _put_back(graph, links, status, number)


@inline
def _estimate_ends_without(shop: Shop, graph: Graph, status: TabuStatus, number: int) -> None:
    """Retime what a lifted operation might let pass on its machine or with its worker."""
    nodes = graph.nodes
    on_machine = graph.on_machine[number].next
    on_worker = graph.on_worker[number].next
    while max(nodes[on_machine].tail, nodes[on_worker].tail) > status.rest:
        passed = on_machine if nodes[on_machine].tail > nodes[on_worker].tail else on_worker
        nodes[passed].end_without = nodes[passed].time + max(
            arrival_of(shop, graph, passed),
            nodes[graph.on_machine[passed].previous].end_without,
            nodes[graph.on_worker[passed].previous].end_without,
        )
        if on_machine == passed:
            on_machine = graph.on_machine[passed].next
        if on_worker == passed:
            on_worker = graph.on_worker[passed].next


@inline
def _estimate_tails_without(shop: Shop, graph: Graph, status: TabuStatus, number: int) -> None:
    """The mirror image of `_estimate_ends_without`, for what the operation might overtake."""
    nodes = graph.nodes
    on_machine = graph.on_machine[number].previous
    on_worker = graph.on_worker[number].previous
    while max(nodes[on_machine].end, nodes[on_worker].end) > status.arrival:
        passed = on_machine if nodes[on_machine].end > nodes[on_worker].end else on_worker
        nodes[passed].tail_without = nodes[passed].time + max(
            rest_of(shop, graph, passed),
            nodes[graph.on_machine[passed].next].tail_without,
            nodes[graph.on_worker[passed].next].tail_without,
        )
        if on_machine == passed:
            on_machine = graph.on_machine[passed].previous
        if on_worker == passed:
            on_worker = graph.on_worker[passed].previous


@inline
def _put_back(graph: Graph, links: Records[Link], status: TabuStatus, number: int) -> None:
    """Drop the estimates in one ring, and link the operation where it was."""
    nodes = graph.nodes
    passed = links[number].next
    while nodes[passed].tail > status.rest:
        nodes[passed].end_without = nodes[passed].end
        passed = links[passed].next
    passed = links[number].previous
    while nodes[passed].end > status.arrival:
        nodes[passed].tail_without = nodes[passed].tail
        passed = links[passed].previous
    link_after(links, number, links[number].previous)


@inline
def _opening(graph: Graph, links: Records[Link], memory: TabuMemory, anchor: int) -> Opening:
    """Return a resource's opening. It is worked out once, however many options share it."""
    status = memory.status[0]
    opening = memory.openings[anchor]
    if opening.visit == status.visit:
        return opening
    opening.visit = status.visit
    nodes = graph.nodes
    previous = opening.previous
    while nodes[previous].end > status.arrival:
        previous = links[previous].previous
    following = links[previous].next
    while following != anchor and nodes[following].end <= status.arrival:
        previous = following
        following = links[following].next
    opening.previous = previous
    shortest = status.arrival + max(status.rest, nodes[following].tail_without)
    while nodes[following].tail > status.rest:
        head = max(status.arrival, nodes[following].end_without)
        following = links[following].next
        shortest = min(shortest, head + max(status.rest, nodes[following].tail_without))
    opening.shortest = shortest
    return opening


@inline
def _rate_option(
    shop: Shop, graph: Graph, memory: TabuMemory, number: int, option: int, cost: float
) -> None:
    """Rate an option's places, by moving a cut along its machine and its worker together."""
    status = memory.status[0]
    nodes = graph.nodes
    chosen = shop.options[option]
    machine = _opening(graph, graph.on_machine, memory, len(shop.steps) + chosen.machine)
    if machine.shortest + cost > status.rating:
        return
    worker = _opening(graph, graph.on_worker, memory, len(shop.steps) + chosen.crew)
    if worker.shortest + cost > status.rating:
        return
    on_machine = machine.previous
    on_worker = worker.previous
    while True:
        machine_next = nodes[graph.on_machine[on_machine].next]
        worker_next = nodes[graph.on_worker[on_worker].next]
        head = max(status.arrival, nodes[on_machine].end_without, nodes[on_worker].end_without)
        tail = max(status.rest, machine_next.tail_without, worker_next.tail_without)
        rating = head + tail + cost
        if rating <= status.rating and not _is_futile(graph, number, head, chosen.time, tail):
            sets_record = head + chosen.time + tail < status.record
            if not sets_record and _is_banned(graph, memory, number, on_machine, on_worker):
                rating = _BANNED * (1 + uniform(status))
            _consider(status, rating, number, option, on_machine, on_worker)
        limit = max(machine_next.tail, worker_next.tail)
        if limit <= status.rest:
            return
        if machine_next.tail == limit:
            on_machine = graph.on_machine[on_machine].next
        if worker_next.tail == limit:
            on_worker = graph.on_worker[on_worker].next


@inline
def _is_futile(graph: Graph, number: int, head: int, time: int, tail: int) -> bool:
    """Return whether a move gains on no side, or only reorders the critical path."""
    node = graph.nodes[number]
    head_gain = node.end - node.time - head
    tail_gain = node.tail - node.time - tail
    return time >= node.time and (max(head_gain, tail_gain) <= 0 or head_gain + tail_gain == 0)


@inline
def _is_banned(
    graph: Graph, memory: TabuMemory, number: int, on_machine: int, on_worker: int
) -> bool:
    until: int = memory.frozen_until[number]
    for links, previous in ((graph.on_machine, on_machine), (graph.on_worker, on_worker)):
        if previous != links[number].previous:
            place = links[previous]
            until = max(until, memory.bans[arc_ban(place.anchor, previous, number)])
            until = max(until, memory.bans[arc_ban(place.anchor, number, place.next)])
    return until > memory.status[0].step


@inline
def _consider(
    status: TabuStatus, rating: float, number: int, option: int, on_machine: int, on_worker: int
) -> None:
    rating += _TIE_BREAK * uniform(status)
    if rating < status.rating:
        status.rating = rating
        status.operation = number
        status.option = option
        status.machine_previous = on_machine
        status.worker_previous = on_worker
