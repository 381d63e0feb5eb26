"""The CP-SAT rules of batch machines.

Each batch has one leader, which stands for it on the machine and with the crew and the tool. The
other members copy the leader's times. Of the operations that could share a batch, each may join
only those listed before it, so that there is just one way to state any batch.
"""

from optimizer.exact.cp_variables import Assignment, CpFormulation, Membership, Variable
from optimizer.model.resources import in_parts


def add_batches(formulation: CpFormulation, machine: int) -> None:
    """Each operation on a batch machine leads a batch, or joins one of its own kind."""
    problem = formulation.problem
    facts = problem.machines[machine]
    if facts.batch_capacity is None:
        return
    kinds: dict[tuple[object, ...], list[Assignment]] = {}
    for assignment in formulation.assignments[machine]:
        alike = kinds.setdefault(facts.batch_kind(assignment.option), [])
        # The setup is the leader's, so the one that the machine is prepared for must always lead.
        is_prepared = problem.operations[assignment.number].key == facts.prepared_for
        alike.insert(0 if is_prepared else len(alike), assignment)
    for alike in kinds.values():
        _form_batches(formulation, alike, in_parts(facts.batch_capacity))


def add_longest_stay(formulation: CpFormulation, number: int) -> None:
    """An operation stays beyond its own time only in a batch, and never beyond its `max_time`."""
    model = formulation.model
    own = formulation.operations[number]
    if not any(map(formulation.is_batched, formulation.problem.operations[number].options)):
        return
    for assignment in formulation.assignments_of[number]:
        option = assignment.option
        if not formulation.is_batched(option):
            model.add(own.overstay == 0).only_enforce_if(assignment.chosen)
        elif option.max_time is not None:
            model.add(own.end - own.start <= option.max_time).only_enforce_if(assignment.chosen)


def _form_batches(formulation: CpFormulation, alike: list[Assignment], capacity: int) -> None:
    """Share operations of one kind out among batches. The capacity is in parts."""
    ways_in: list[list[Variable]] = [[assignment.leads] for assignment in alike]
    for position, leader in enumerate(alike):
        room = capacity - in_parts(leader.option.load)
        memberships = []
        for later, member in enumerate(alike[position + 1 :], position + 1):
            if member.number != leader.number and in_parts(member.option.load) <= room:
                memberships.append(_membership(formulation, leader, member))
                ways_in[later].append(memberships[-1].joins)
        loads = [in_parts(way.member.option.load) * way.joins for way in memberships]
        formulation.model.add(sum(loads) <= room * leader.leads)
        _take_longest_time(formulation, leader, memberships)
        formulation.memberships += memberships
    for assignment, literals in zip(alike, ways_in, strict=True):
        formulation.model.add(sum(literals) == assignment.chosen)


def _membership(formulation: CpFormulation, leader: Assignment, member: Assignment) -> Membership:
    """Return the choice to join a batch, and so to share its setup and its times."""
    first = formulation.operations[leader.number]
    own = formulation.operations[member.number]
    joins = formulation.new_literal()
    formulation.model.add_implication(joins, leader.leads)
    shared = (
        own.setup_start == first.setup_start,
        own.start == first.start,
        own.end == first.end,
        own.setup == first.setup,
        own.setup_needs_order == first.setup_needs_order,
        own.rank == first.rank,
        own.overstay + member.option.time == first.overstay + leader.option.time,
    )
    for equation in shared:
        formulation.model.add(equation).only_enforce_if(joins)
    return Membership(leader, member, joins)


def _take_longest_time(
    formulation: CpFormulation, leader: Assignment, memberships: list[Membership]
) -> None:
    """A batch takes just as long as its longest member."""
    excesses = [
        (way.member.option.time - leader.option.time) * way.joins
        for way in memberships
        if way.member.option.time > leader.option.time
    ]
    excess: Variable = 0
    if excesses:
        excess = formulation.new_number(max(way.member.option.time for way in memberships))
        formulation.model.add_max_equality(excess, excesses)
    overstay = formulation.operations[leader.number].overstay
    formulation.model.add(overstay == excess).only_enforce_if(leader.leads)
