"""The rules of a plan as linear constraints, with one function for each rule."""

from itertools import permutations

from optimizer.exact.horizon import OpenSpan
from optimizer.exact.linear import Terms, total
from optimizer.exact.mip_objective import add_objective
from optimizer.exact.mip_variables import MipFormulation
from optimizer.model.calendar import Calendar
from optimizer.model.entities import Option
from optimizer.model.problem import Problem


def formulate(problem: Problem, horizon: int) -> MipFormulation:
    """Return the whole model, for plans that end by the tick `horizon`."""
    formulation = MipFormulation(problem, horizon)
    for machine in range(len(problem.machines)):
        add_sequence(formulation, machine)
    for number in range(len(problem.operations)):
        add_working_hours(formulation, number)
        add_unbroken_setup(formulation, number)
        add_end_after_feeders(formulation, number)
        add_arrivals(formulation, number)
        add_fixed_start(formulation, number)
    add_objective(formulation)
    return formulation


def add_sequence(formulation: MipFormulation, machine: int) -> None:
    """A machine's operations form one chain, which begins once the machine is available."""
    problem = formulation.problem
    model = formulation.model
    options: dict[int, Option] = {}
    chosen_here: dict[int, int] = {}
    for number, operation in enumerate(problem.operations):
        columns = formulation.operations[number].chosen
        for option, chosen in zip(operation.options, columns, strict=True):
            if option.machine == machine:
                options[number] = option
                chosen_here[number] = chosen

    firsts = {number: _changeover(formulation, options, None, number) for number in options}
    arcs_into = {number: [first] for number, first in firsts.items()}
    arcs_out_of: dict[int, list[int]] = {number: [] for number in options}
    for earlier, later in permutations(options, 2):
        arc = _changeover(formulation, options, earlier, later)
        arcs_into[later].append(arc)
        arcs_out_of[earlier].append(arc)

    model.require(total(firsts.values()), "<=", 1)
    available_from = problem.machines[machine].available_from
    for number, chosen in chosen_here.items():
        model.require([*total(arcs_into[number]), (-1, chosen)], "=")
        model.require([*total(arcs_out_of[number]), (-1, chosen)], "<=")
        setup_start = formulation.operations[number].setup_start
        model.require([(1, setup_start), (-available_from, chosen)], ">=")


def _changeover(
    formulation: MipFormulation, options: dict[int, Option], earlier: int | None, later: int
) -> int:
    """Return the `y` for `later` coming right after `earlier`, or first if that is None."""
    problem = formulation.problem
    option = options[later]
    own = formulation.operations[later]
    tail = "first" if earlier is None else earlier
    arc = formulation.model.binary(f"y_{option.machine}_{tail}_{later}")
    attributes = None if earlier is None else options[earlier].setup_attributes
    setup = problem.machines[option.machine].setup(attributes, problem.operations[later], option)
    own.setup.append((setup.time, arc))
    if not setup.anticipatory:
        own.setup_needs_order.append(arc)
    if earlier is not None:
        gap: Terms = [(1, own.setup_start), (-1, formulation.operations[earlier].end)]
        formulation.model.require_if([arc], gap, formulation.big_m)
    return arc


def add_working_hours(formulation: MipFormulation, number: int) -> None:
    """The setup, the handover and the processing each take their length in open time."""
    own = formulation.operations[number]
    options = formulation.problem.operations[number].options
    has_stops = not all(calendar.always_open for calendar in _calendars(formulation, number))
    worked = formulation.model.variable(f"worked_{number}", 0, formulation.horizon, whole=has_stops)
    handover = formulation.of_chosen_option(number, [option.handover for option in options])
    time = formulation.of_chosen_option(number, [option.time for option in options])
    instants: list[tuple[str, int, Terms]] = [
        ("begin", own.setup_start, _negated(own.setup)),
        ("start", own.start, []),
        ("handover", own.handover, handover),
        ("end", own.end, time),
    ]
    for name, instant, since_start in instants:
        open_time: Terms = [(1, worked), *since_start]
        if has_stops:
            _locate(formulation, number, name, instant, open_time)
        else:
            formulation.model.require([(-1, instant), *open_time], "=")


def _locate(
    formulation: MipFormulation, number: int, name: str, instant: int, open_time: Terms
) -> None:
    """An instant is its open time since 0, plus the stops before the window that it lies in.

    The binary for each window is Lunardi's idea.
    """
    model = formulation.model
    windows = _choose_window(formulation, number, name)
    stops = [(span.opens - span.worked, inside) for inside, span in windows.items()]
    model.require([(-1, instant), *open_time, *stops], "=")
    # A start lies in [opens, closes), and an end in (opens, closes].
    shift = 1 if name in ("handover", "end") else 0
    first: Terms = [(span.opens + shift, inside) for inside, span in windows.items()]
    last: Terms = [(span.closes - 1 + shift, inside) for inside, span in windows.items()]
    model.require([(1, instant), *_negated(first)], ">=")
    model.require([(1, instant), *_negated(last)], "<=")


def _choose_window(formulation: MipFormulation, number: int, name: str) -> dict[int, OpenSpan]:
    """Return a binary for each window. Just one is on, in the chosen machine's calendar."""
    model = formulation.model
    chosen_by_calendar: dict[Calendar, list[int]] = {}
    calendars = _calendars(formulation, number)
    for calendar, chosen in zip(calendars, formulation.operations[number].chosen, strict=True):
        chosen_by_calendar.setdefault(calendar, []).append(chosen)
    windows: dict[int, OpenSpan] = {}
    for calendar_index, (calendar, users) in enumerate(chosen_by_calendar.items()):
        own = {
            model.binary(f"{name}_{number}_in_{calendar_index}_{index}"): span
            for index, span in enumerate(formulation.spans[calendar])
        }
        model.require([*total(own), *_negated(total(users))], "=")
        windows |= own
    return windows


def add_unbroken_setup(formulation: MipFormulation, number: int) -> None:
    """Where setups may not pause, no stop lies between a setup's start and the operation's."""
    own = formulation.operations[number]
    if not formulation.problem.setups_pause:
        terms: Terms = [(1, own.start), (-1, own.setup_start), *_negated(own.setup)]
        formulation.model.require(terms, "=")


def add_end_after_feeders(formulation: MipFormulation, number: int) -> None:
    """An operation may overlap its feeders, and begun work, but not end before them."""
    end = formulation.operations[number].end
    earliest_end = formulation.problem.operations[number].earliest_end
    formulation.model.require([(1, end)], ">=", earliest_end)
    for feeder in formulation.problem.predecessors[number]:
        formulation.model.require([(1, end), (-1, formulation.operations[feeder].end)], ">=")


def add_arrivals(formulation: MipFormulation, number: int) -> None:
    """Processing waits for the release, and for each feeder's handover and lag.

    So does a setup that needs the order.
    """
    problem = formulation.problem
    model = formulation.model
    own = formulation.operations[number]
    arrivals: list[Terms] = [[(problem.operations[number].release, model.one)]]
    for feeder in problem.predecessors[number]:
        lags = [option.lag for option in problem.operations[feeder].options]
        handover = formulation.operations[feeder].handover
        arrivals.append([(1, handover), *formulation.of_chosen_option(feeder, lags)])
    for arrival in arrivals:
        model.require([(1, own.start), *_negated(arrival)], ">=")
        if own.setup_needs_order:
            gap: Terms = [(1, own.setup_start), *_negated(arrival)]
            model.require_if(own.setup_needs_order, gap, formulation.big_m)


def add_fixed_start(formulation: MipFormulation, number: int) -> None:
    """An operation with a fixed start starts then."""
    fixed_start = formulation.problem.operations[number].fixed_start
    if fixed_start is not None:
        formulation.model.require([(1, formulation.operations[number].start)], "=", fixed_start)


def _calendars(formulation: MipFormulation, number: int) -> list[Calendar]:
    """Return the calendar of each of an operation's options."""
    problem = formulation.problem
    options = problem.operations[number].options
    return [problem.machines[option.machine].calendar for option in options]


def _negated(terms: Terms) -> Terms:
    return [(-coefficient, variable) for coefficient, variable in terms]
