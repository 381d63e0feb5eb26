"""Lower bounds on the objective. Each drops rules, so no plan can beat it."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from optimizer.compiled.flat_problem import NEEDS_ORDER, NONE, FlatProblem, option_counts
from optimizer.compiled.jit import Records, inline, kernel, records
from optimizer.compiled.records import Ints
from optimizer.compiled.timing import earliest, setup_before, setup_time
from optimizer.model.clock import FOREVER

_MOST_MACHINE_SETS = 200


def lower_bound(flat: FlatProblem, sequence: Ints) -> float:
    """Return a bound in the objective's own unit. `sequence` is any valid order of operations."""
    settings, orders = flat.settings[0], flat.orders
    limits = operation_limits(flat, sequence)
    firsts = orders["first_operation"]
    completion = np.maximum(
        np.maximum.reduceat(limits["end"], firsts), orders["earliest_completion"]
    )
    tardiness = np.where(orders["has_due"], np.maximum(completion - orders["due"], 0), 0)
    in_shop = np.maximum(
        np.maximum.reduceat(limits["span"], firsts), completion - orders["started"]
    )
    per_order = (
        settings["total_tardiness"] * tardiness
        + settings["tardy_orders"] * (tardiness > 0)
        + settings["total_flow_time"] * (completion - orders["release"])
        + settings["total_time_in_shop"] * in_shop
    )
    bound = per_order @ orders["weight"] + settings["max_tardiness"] * tardiness.max()
    bound += settings["total_setup"] * limits["setup"].sum()
    if settings["makespan"]:
        loads = (_load_bound(limits[inside], count) for inside, count in _machine_sets(flat))
        bound += settings["makespan"] * max(completion.max(), settings["earliest_makespan"], *loads)
    return float(bound)


def operation_limits(flat: FlatProblem, sequence: Ints) -> Records:
    """Return, for each operation, the least that each of these can be in any plan.

    `start`, `end` and `ready` are its times. `tail` is the time from its end to the makespan,
    and `span` from its order's first start to its end. `work` is its time with its setup.
    `begin` is when its machine turns to it, and `hidden` the setup that may come before that.
    """
    names = ("start", "end", "ready", "tail", "span", "span_ready", "setup", "work", "hidden")
    limits = records(len(flat.operations), **dict.fromkeys((*names, "begin"), "i8"))
    options = flat.options
    setup_attributes = max(1, int(flat.settings[0]["attributes"]))
    _, samples, users = np.unique(options["setup_class"], return_index=True, return_counts=True)
    kinds = records(len(samples), option="i8", users="i8", setup="i8", waits="?")
    kinds["option"], kinds["users"], kinds["waits"] = samples, users, True
    kinds["setup"] = FOREVER if flat.settings[0]["attributes"] else 0
    if flat.settings[0]["attributes"]:
        by_machine = np.argsort(options["machine"][samples], kind="stable")
        edges = np.searchsorted(
            options["machine"][samples][by_machine], range(len(flat.machines) + 1)
        )
    else:
        by_machine, edges = np.zeros(0, np.int64), np.zeros(1, np.int64)
    _find_limits(flat, sequence, kinds, by_machine, edges, setup_attributes, limits)
    return limits


@kernel
def _find_limits(
    flat: FlatProblem,
    sequence: Ints,
    kinds: Records,
    by_machine: Ints,
    edges: Ints,
    setup_attributes: int,
    limits: Records,
) -> None:
    _find_least_setups(flat, kinds, by_machine, edges, setup_attributes)
    _find_heads(flat, sequence, kinds, setup_attributes, limits)
    _find_tails(flat, sequence, limits)


@inline
def _find_least_setups(
    flat: FlatProblem, kinds: Records, by_machine: Ints, edges: Ints, setup_attributes: int
) -> None:
    for machine in range(len(edges) - 1):
        for new in by_machine[edges[machine] : edges[machine + 1]]:
            kind = kinds[new]
            for old in by_machine[edges[machine] : edges[machine + 1]]:
                if kind.setup and (old != new or kind.users > 1):
                    setup = setup_before(flat, old * setup_attributes, flat.options[kind.option])
                    kind.setup = min(kind.setup, setup_time(setup))
                    kind.waits = kind.waits and setup >= NEEDS_ORDER


@inline
def _find_heads(
    flat: FlatProblem, sequence: Ints, kinds: Records, setup_attributes: int, limits: Records
) -> None:
    for number in sequence:
        operation, own = flat.operations[number], limits[number]
        arrival = operation.release
        earliest_end = operation.earliest_end
        span_start = 0
        span_end = 0
        for link in range(operation.first_predecessor, operation.end_predecessor):
            feeder = limits[flat.links[link]]
            arrival, earliest_end = max(arrival, feeder.ready), max(earliest_end, feeder.end)
            if not operation.opens_order:
                span_start = max(span_start, feeder.span_ready)
                span_end = max(span_end, feeder.span)
        own.start = own.end = own.ready = own.span = own.span_ready = 512 * FOREVER
        own.setup = own.work = own.begin = 512 * FOREVER
        for option in flat.options[operation.first_option : operation.end_option]:
            machine, kind = (
                flat.machines[option.machine],
                kinds[option.setup_class // setup_attributes],
            )
            setup = min(kind.setup, setup_time(option.first_setup))
            waits = setup > 0 and kind.waits and option.first_setup >= NEEDS_ORDER
            start, end, ready, _ = earliest(
                flat,
                machine.first_window,
                option,
                setup + (NEEDS_ORDER if waits else 0),
                machine.available_from,
                arrival,
                operation.fixed_start,
                earliest_end,
            )
            own.start, own.end = min(own.start, start), min(own.end, end)
            own.ready, own.setup = min(own.ready, ready), min(own.setup, setup)
            own.work = min(own.work, option.time + setup)
            own.begin = min(own.begin, max(arrival, machine.available_from))
            own.hidden = max(own.hidden, 0 if waits else setup)
            own.span = min(own.span, max(span_end, span_start + option.time))
            own.span_ready = min(own.span_ready, span_start + option.handover + option.lag)


@inline
def _find_tails(flat: FlatProblem, sequence: Ints, limits: Records) -> None:
    for position in range(len(sequence) - 1, NONE, -1):
        operation, own = flat.operations[sequence[position]], limits[sequence[position]]
        gap = FOREVER
        for option in flat.options[operation.first_option : operation.end_option]:
            stops = flat.windows[flat.machines[option.machine].first_window].closes < FOREVER
            # A stop can stretch an overlap without limit.
            stretches = stops and option.handover < option.time
            gap = min(gap, -FOREVER if stretches else option.handover + option.lag - option.time)
        for link in range(operation.first_successor, operation.end_successor):
            fed = limits[flat.links[link]]
            least_time = flat.options[flat.operations[flat.links[link]].first_option].time
            least_time = max(least_time, fed.work - fed.hidden)
            own.tail = max(own.tail, max(0, gap + least_time) + fed.tail)


def _machine_sets(flat: FlatProblem) -> Iterator[tuple[np.ndarray, int]]:
    """Yield sets of machines, as the operations that must run inside them and their size."""
    operations, machines = flat.operations, len(flat.machines)
    counts = option_counts(flat)
    eligible = np.zeros((len(operations), machines), np.bool_)
    eligible[np.repeat(np.arange(len(operations)), counts), flat.options["machine"]] = True
    masks = [int.from_bytes(row.tobytes()) for row in np.packbits(eligible, axis=1)]
    distinct = sorted(set(masks), key=int.bit_count)
    connected: list[int] = []
    for mask in distinct:
        touching = [each for each in connected if each & mask]
        connected = [each for each in connected if not each & mask] + [mask | sum(touching)]
    most = max(10, _MOST_MACHINE_SETS * 1000 // len(masks))
    for mask in islice(dict.fromkeys(connected + distinct), min(most, _MOST_MACHINE_SETS)):
        yield np.array([each | mask == mask for each in masks]), mask.bit_count()


def _load_bound(limits: Records, machines: int) -> int:
    """Share the work out over however many of the machines are used.

    Each machine in use idles before its first operation and after its last.
    """
    used = np.arange(1, min(machines, len(limits)) + 1)
    idle = np.sort(limits["begin"] - limits["hidden"]) + np.sort(limits["tail"])
    totals = idle[: len(used)].cumsum() + limits["work"].sum()
    return int((-(-totals // used)).min())
