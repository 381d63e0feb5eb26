"""The rules of a plan as CP-SAT constraints, with one function for each rule.

To add a rule, write its function and call it from `formulate`. Then add its feature to `SUPPORTS`
in `cp_sat` and, once the horizon is safe for it, in `horizon` or `floor_horizon`. The solver's path
depends on the order of the constraints, so a new one should add nothing to a plant without its
feature.
"""

from itertools import permutations

from optimizer.exact.cp_batches import add_batches, add_longest_stay
from optimizer.exact.cp_buffers import add_buffers
from optimizer.exact.cp_calendar import add_working_hours
from optimizer.exact.cp_resources import add_crews, add_tools
from optimizer.exact.cp_setup_times import add_setup_times
from optimizer.exact.cp_variables import Assignment, Changeover, CpFormulation, Variable
from optimizer.model.joint_hours import joint_calendar
from optimizer.model.problem import Problem

_DEPOT = 0
"""The node at which a machine's circuit begins and ends. Its operations are nodes 1, 2, ..."""


def formulate(problem: Problem, horizon: int) -> CpFormulation:
    """Return the model with all rules but those of `cp_deadlines`, which may give way."""
    formulation = CpFormulation(problem, horizon)
    for number, operation in enumerate(problem.operations):
        formulation.declare(operation)
        add_least_spans(formulation, number)
        add_working_hours(formulation, number)
    for number in range(len(problem.operations)):
        add_release(formulation, number)
        add_start_after_handovers(formulation, number)
        add_end_after_feeders(formulation, number)
        add_unbroken_work(formulation, number)
        add_max_waits(formulation, number)
        add_longest_stay(formulation, number)
    for machine in range(len(problem.machines)):
        add_machine_capacity(formulation, machine)
        add_setups(formulation, machine)
        add_batches(formulation, machine)
    for number in range(len(problem.operations)):
        add_setup_times(formulation, number)
    add_crews(formulation)
    add_tools(formulation)
    add_buffers(formulation)
    return formulation


def add_least_spans(formulation: CpFormulation, number: int) -> None:
    """Processing and setup take at least their length in clock time.

    The working hours imply this, but only once the solver has chosen a window.
    """
    own = formulation.operations[number]
    times = [option.time for option in formulation.problem.operations[number].options]
    formulation.model.add(own.end >= own.start + formulation.of_chosen_option(number, times))
    formulation.model.add(own.setup_start <= own.start - own.setup)


def add_release(formulation: CpFormulation, number: int) -> None:
    """An operation waits for its release."""
    _wait_for(formulation, number, formulation.problem.operations[number].release)


def add_start_after_handovers(formulation: CpFormulation, number: int) -> None:
    """An operation waits until each feeder has handed over, and its lag has passed."""
    for feeder in formulation.problem.predecessors[number]:
        _wait_for(formulation, number, formulation.operations[feeder].ready)


def _wait_for(formulation: CpFormulation, number: int, arrival: Variable) -> None:
    """The processing starts no sooner, and nor does a setup that needs the order."""
    own = formulation.operations[number]
    formulation.model.add(own.start >= arrival)
    formulation.model.add(own.setup_start >= arrival).only_enforce_if(own.setup_needs_order)


def add_end_after_feeders(formulation: CpFormulation, number: int) -> None:
    """An operation may overlap its feeders, and begun work, but not end before them."""
    model = formulation.model
    own = formulation.operations[number]
    model.add(own.end >= formulation.problem.operations[number].earliest_end)
    for feeder in formulation.problem.predecessors[number]:
        model.add(own.end >= formulation.operations[feeder].end)
        if formulation.needs_ranks:
            model.add(own.rank > formulation.operations[feeder].rank)


def add_unbroken_work(formulation: CpFormulation, number: int) -> None:
    """Processing that may not pause takes no more clock time than open time."""
    own = formulation.operations[number]
    for assignment in formulation.assignments_of[number]:
        if not assignment.option.pauses:
            is_unbroken = own.end == own.start + assignment.option.time + own.overstay
            formulation.model.add(is_unbroken).only_enforce_if(assignment.chosen)


def add_max_waits(formulation: CpFormulation, number: int) -> None:
    """An operation starts within the maximum wait of each feeder in its own order."""
    problem = formulation.problem
    operation = problem.operations[number]
    start = formulation.operations[number].start
    for position in operation.after:
        feeder = problem.operations_of[operation.order][position]
        wait = start - formulation.operations[feeder].end
        for assignment in formulation.assignments_of[feeder]:
            if (max_wait := assignment.option.max_wait) is not None:
                formulation.model.add(wait <= max_wait).only_enforce_if(assignment.chosen)


def add_machine_capacity(formulation: CpFormulation, machine: int) -> None:
    """Unless unlimited, a machine holds one operation or batch at a time. It must be free."""
    model = formulation.model
    facts = formulation.problem.machines[machine]
    intervals = []
    for assignment in formulation.assignments[machine]:
        own = formulation.operations[assignment.number]
        intervals.append(_occupation(formulation, assignment))
        model.add(own.setup_start >= facts.available_from).only_enforce_if(assignment.chosen)
        if not facts.setups:
            model.add(own.setup == 0).only_enforce_if(assignment.chosen)
    if not facts.unlimited:
        model.add_no_overlap(intervals)


def _occupation(formulation: CpFormulation, assignment: Assignment) -> Variable:
    """Return the interval from the setup's start to the end, which is there if it leads."""
    model = formulation.model
    option = assignment.option
    machine = formulation.problem.machines[option.machine]
    hours = joint_calendar(formulation.problem, option.machine, option.crew)
    own = formulation.operations[assignment.number]
    size: Variable = option.time
    if machine.setups or not hours.always_open or formulation.is_batched(option):
        size = model.new_int_var(option.time, max(formulation.horizon, option.time), "")
    return model.new_optional_interval_var(own.setup_start, size, own.end, assignment.leads, "")


def add_setups(formulation: CpFormulation, machine: int) -> None:
    """Each operation has the setup from the one before it on its machine.

    A circuit through the machine's operations says which one that is. It also orders their ranks,
    and tells the buffers what a machine does next. A batch is in it by its leader alone.
    """
    model = formulation.model
    nodes = dict(enumerate(formulation.assignments[machine], 1))
    facts = formulation.problem.machines[machine]
    sequence_matters = facts.setups or formulation.needs_ranks or formulation.problem.buffers
    if not nodes or facts.unlimited or not sequence_matters:
        return
    # A node with an arc to itself is left out of the circuit.
    is_unused = formulation.new_literal()
    arcs = [(_DEPOT, _DEPOT, is_unused)]
    for node, assignment in nodes.items():
        is_first = _changeover(formulation, None, assignment)
        is_last = formulation.new_literal()
        arcs += [
            (_DEPOT, node, is_first),
            (node, _DEPOT, is_last),
            (node, node, ~assignment.leads),
        ]
        model.add_implication(assignment.chosen, ~is_unused)
    for tail, head in permutations(nodes, 2):
        if nodes[tail].number != nodes[head].number:
            arcs.append((tail, head, _changeover(formulation, nodes[tail], nodes[head])))
    model.add_circuit(arcs)


def _changeover(
    formulation: CpFormulation, earlier: Assignment | None, later: Assignment
) -> Variable:
    """Return a literal for `later` coming right after `earlier`, or first if that is None."""
    model = formulation.model
    problem = formulation.problem
    own = formulation.operations[later.number]
    attributes = None if earlier is None else earlier.option.setup_attributes
    machine = problem.machines[later.option.machine]
    setup = machine.setup(attributes, problem.operations[later.number], later.option)
    follows = formulation.new_literal()
    model.add(own.setup == setup.time).only_enforce_if(follows)
    if not setup.anticipatory:
        model.add_implication(follows, own.setup_needs_order)
    if earlier is not None:
        before = formulation.operations[earlier.number]
        model.add(own.setup_start >= before.end).only_enforce_if(follows)
        if formulation.needs_ranks:
            model.add(own.rank > before.rank).only_enforce_if(follows)
    formulation.changeovers[later.number].append(Changeover(earlier, later, setup, follows))
    return follows
