"""A plan as a graph, in which each operation is in two sequences: its machine's and its worker's.

A *worker* is a crew that does one operation at a time.

The nodes are the operations, and after them an *anchor* for each resource, which closes its
sequence to a ring. An anchor's end and tail are 0, so the first one also serves as nobody.
"""

from typing import NamedTuple

import numpy as np

from optimizer.compiled.jit import inline, routine
from optimizer.compiled.random_numbers import RandomState, below
from optimizer.compiled.records import Ints, Record, Records, zeros
from optimizer.search.crew_shop.shop import Schedule, Shop


class Node(Record):
    time: int
    end: int  # Its earliest end.
    tail: int  # The longest path from its start to the end of the plan.
    end_without: int  # An estimate of `end` without the operation that is being rated.
    tail_without: int  # The same for `tail`.
    option: int
    position: int  # In `Graph.sequence`.


class Link(Record):
    """A node's place in one ring."""

    previous: int
    next: int
    anchor: int


class Graph(NamedTuple):
    nodes: Records[Node]
    on_machine: Records[Link]
    on_worker: Records[Link]
    sequence: Ints  # The operations, each after all that it waits for.
    spare: Ints  # Room for rearranging the sequence.


def blank_graph(shop: Shop) -> Graph:
    count = len(shop.steps)
    size = count + len(shop.capacities)
    return Graph(
        nodes=zeros(Node, size),
        on_machine=zeros(Link, size),
        on_worker=zeros(Link, size),
        sequence=np.zeros(count, np.int64),
        spare=np.zeros(count, np.int64),
    )


@inline
def arrival_of(shop: Shop, graph: Graph, number: int) -> int:
    """Return when an operation's own order lets it start."""
    step = shop.steps[number]
    return max(step.release, graph.nodes[step.feeder].end + step.lag_before)


@inline
def rest_of(shop: Shop, graph: Graph, number: int) -> int:
    """Return the longest path from an operation's end that begins in its own order."""
    step = shop.steps[number]
    return graph.nodes[step.successor].tail + step.lag_after


@inline
def unlink(links: Records[Link], number: int) -> None:
    """Take an operation out of its ring. Its own link still tells where it was."""
    link = links[number]
    links[link.previous].next = link.next
    links[link.next].previous = link.previous


@inline
def link_after(links: Records[Link], number: int, previous: int) -> None:
    link = links[number]
    link.previous = previous
    link.next = links[previous].next
    link.anchor = links[previous].anchor
    links[previous].next = number
    links[link.next].previous = number


@routine
def load(shop: Shop, graph: Graph, options: Ints) -> int:
    """Link the operations as `graph.sequence` lists them, and return the makespan."""
    count = len(shop.steps)
    for anchor in range(count, len(graph.nodes)):
        for links in (graph.on_machine, graph.on_worker):
            links[anchor].previous = anchor
            links[anchor].next = anchor
            links[anchor].anchor = anchor
    for position, number in enumerate(graph.sequence):
        option = shop.options[options[number]]
        node = graph.nodes[number]
        node.option = options[number]
        node.time = option.time
        node.position = position
        link_after(graph.on_machine, number, graph.on_machine[count + option.machine].previous)
        link_after(graph.on_worker, number, graph.on_worker[count + option.crew].previous)
    # With a plain 0, Numba would compile the function once more for that constant.
    return _retime(shop, graph, int(np.int64(0)), count - 1)


@routine
def store(graph: Graph, schedule: Schedule) -> None:
    for number in graph.sequence:
        node = graph.nodes[number]
        schedule.starts[number] = node.end - node.time
        schedule.options[number] = node.option


@routine
def _retime(shop: Shop, graph: Graph, first: int, last: int) -> int:
    """Time the plan after a change between two positions, and return the makespan."""
    nodes = graph.nodes
    for number in graph.sequence[first:]:
        machine_free = nodes[graph.on_machine[number].previous].end
        worker_free = nodes[graph.on_worker[number].previous].end
        node = nodes[number]
        node.end = max(arrival_of(shop, graph, number), machine_free, worker_free) + node.time
        node.end_without = node.end
    for position in range(last, -1, -1):
        number = graph.sequence[position]
        machine_tail = nodes[graph.on_machine[number].next].tail
        worker_tail = nodes[graph.on_worker[number].next].tail
        node = nodes[number]
        node.tail = max(rest_of(shop, graph, number), machine_tail, worker_tail) + node.time
        node.tail_without = node.tail
    makespan = 0
    for anchor in range(len(shop.steps), len(nodes)):
        makespan = max(makespan, nodes[graph.on_machine[anchor].previous].end)
    return makespan


@routine
def trace_critical_path(
    shop: Shop, graph: Graph, chance: RandomState, makespan: int, path: Ints
) -> int:
    """List one critical path from its end, choosing at random at forks, and return its length."""
    count = len(shop.steps)
    nodes = graph.nodes
    number = count
    ties = 0
    for anchor in range(count, len(nodes)):
        last = graph.on_machine[anchor].previous
        if nodes[last].end == makespan:
            ties += 1
            if below(chance, ties) == 0:
                number = last
    size = 0
    while number < count:
        path[size] = number
        size += 1
        start = nodes[number].end - nodes[number].time
        step = shop.steps[number]
        neighbours = (graph.on_machine[number].previous, graph.on_worker[number].previous)
        ties = int(nodes[step.feeder].end + step.lag_before == start)
        number = step.feeder if ties else count
        for previous in neighbours:
            if nodes[previous].end == start:
                ties += 1
                if ties == 1 or below(chance, ties) == 0:
                    number = previous
    return size


@routine
def move(
    shop: Shop, graph: Graph, number: int, option: int, machine_previous: int, worker_previous: int
) -> int:
    """Put an unlinked operation behind two nodes, and return the new makespan.

    The places must lie on one *cut*: before it are the operations that end by this one's arrival or
    have a tail above some limit, and after it the rest. No path leads back across a cut, so the
    move cannot close a cycle.
    """
    link_after(graph.on_machine, number, machine_previous)
    link_after(graph.on_worker, number, worker_previous)
    nodes = graph.nodes
    nodes[number].option = option
    nodes[number].time = shop.options[option].time
    step = shop.steps[number]
    first = nodes[number].position
    last = first
    limit = rest_of(shop, graph, number)
    for following in (step.successor, graph.on_machine[number].next, graph.on_worker[number].next):
        if following < len(shop.steps):
            first = min(first, nodes[following].position)
            limit = max(limit, nodes[following].tail)
    for previous in (step.feeder, machine_previous, worker_previous):
        last = max(last, nodes[previous].position)
    _rearrange(graph, number, first, last, arrival_of(shop, graph, number), limit)
    return _retime(shop, graph, first, last)


@inline
def _rearrange(graph: Graph, number: int, first: int, last: int, arrival: int, limit: int) -> None:
    """Between two positions, sort the sequence to either side of a moved operation's cut."""
    position = first
    graph.spare[0] = number
    deferred = 1
    for other in graph.sequence[first : last + 1]:
        node = graph.nodes[other]
        if other == number:
            continue
        if node.end <= arrival or node.tail > limit:
            graph.sequence[position] = other
            node.position = position
            position += 1
        else:
            graph.spare[deferred] = other
            deferred += 1
    for other in graph.spare[:deferred]:
        graph.sequence[position] = other
        graph.nodes[other].position = position
        position += 1
