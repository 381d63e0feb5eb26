"""Rules for crews, tools, batches and buffers that every run must keep, whatever its times.

They are tested on the run's event table and its executed plan. Each function asserts one.
"""

from collections import defaultdict

from optimizer.model.names import fold
from optimizer.plan import step_name
from tests.twin.floor.physical_rules import lasting, most_at_once, of_kind

_TOLERANCE = 1e-6


def key_of(event):
    return event.order, step_name(event.step, event.lot)


class Run:
    """The first replication of a simulation, with the option that each operation ran by."""

    def __init__(self, simulation):
        self.plant = simulation.plant
        self.events = simulation.event_rows()
        self.rows = {row.key: row for row in simulation.executed()}
        self.routings = {order.name: order.operations for order in self.plant.orders}
        products = {stream.product.name: stream.product for stream in self.plant.arrivals}
        for event in self.events:
            if event.order and event.order not in self.routings:
                product = products[event.product]
                operations = product.operations(event.order, event.quantity, 0, 0, self.plant.clock)
                self.routings[event.order] = operations
        self.options = {
            operation.key: operation.option_on(self.plant.machine_number(row.machine), row.crew)
            for operations in self.routings.values()
            for operation in operations
            if (row := self.rows.get(operation.key))
        }

    def machine(self, name):
        return self.plant.machines[self.plant.machine_number(name)]

    def batches(self):
        """Return the rows in groups that ran together."""
        groups = defaultdict(list)
        for row in self.rows.values():
            is_oven = self.machine(row.machine).batch_capacity is not None
            groups[(row.machine, row.start, row.end) if is_oven else row.key].append(row)
        return groups.values()

    def work(self):
        """Return the stretches of setups and processing, with those of a batch only once."""
        first_members = {rows[0].key for rows in self.batches()}
        return [
            event
            for event in lasting(of_kind(self.events, "setup", "processing"))
            if event.event == "setup" or key_of(event) in first_members
        ]


def work_has_its_crew(run):
    uses = defaultdict(list)
    for event in run.work():
        size = 1
        may_run_on = False
        if event.event == "processing":
            option = run.options[key_of(event)]
            assert fold(event.crew or "") == (option.crew or ""), "work without its crew"
            size = option.crew_size
            may_run_on = run.machine(event.machine).batch_capacity or not option.pauses
        if event.crew:
            uses[fold(event.crew)].append((event.start, event.end, size))
            shifts = run.plant.crews[fold(event.crew)].calendar.windows(event.end)
            until = event.start if may_run_on else event.end
            assert any(opens <= event.start <= until <= closes for opens, closes in shifts)
    for name, spans in uses.items():
        for instant, _, _ in spans:
            in_use = sum(size for start, end, size in spans if start <= instant < end)
            assert in_use <= run.plant.crews[name].size + _TOLERANCE, "more work than people"


def work_has_its_tool(run):
    holds = defaultdict(list)
    for row, *_ in run.batches():
        if tool := run.options[row.key].tool:
            holds[tool].append((row.setup_start, row.end))
    for name, spans in holds.items():
        assert most_at_once(spans) <= run.plant.tools_by_name[name].copies, "more work than tools"


def machines_are_not_overloaded(run):
    for rows in run.batches():
        machine = run.machine(rows[0].machine)
        options = [run.options[row.key] for row in rows]
        if len(rows) > 1 and rows[0].end > rows[0].start:
            assert sum(option.load for option in options) <= machine.batch_capacity, "too full"
            assert len(set(map(machine.batch_kind, options))) == 1, "a mixed batch"
    for machine in run.plant.machines:
        spans = [(event.start, event.end) for event in run.work() if event.machine == machine.name]
        assert machine.unlimited or most_at_once(spans) <= 1, "two things at once"


def waiting_work_has_a_place(run):
    stays = defaultdict(list)
    for operations in run.routings.values():
        for operation in operations:
            row = run.rows.get(operation.key)
            feeders = [run.rows.get(operations[position].key) for position in operation.after]
            if row and feeders:
                stay = (min(_leaves(run, feeder) for feeder in feeders), _taken_on(run, row))
                stays[run.machine(row.machine).stage].append(stay)
    for stage, capacity in run.plant.buffers.items():
        assert most_at_once(stays[stage]) <= capacity, "more work than places"


def _leaves(run, row):
    """Return when finished work must have left its machine, since that processes something else."""
    later = (
        other.start
        for other in run.rows.values()
        if other.machine == row.machine and other.start >= row.end and other.end > row.end
    )
    return float("inf") if run.machine(row.machine).unlimited else min(later, default=float("inf"))


def _taken_on(run, row):
    """Return the earliest time at which a machine can have taken an operation on."""
    rules = {rule for machine in run.plant.machines for rule in machine.setups}
    setups = (setup for rule in rules for layer in rule.layers for setup in layer.values())
    if all(setup.anticipatory for setup in setups):
        return row.start
    # The table does not say which setups need the order, so it may be as soon as a machine is free.
    ends_before = (
        other.end
        for other in run.rows.values()
        if other.machine == row.machine and other.start < row.start
    )
    own_setups = (event.start for event in of_kind(run.events, "setup") if key_of(event) == row.key)
    return min([row.start, max(ends_before, default=0), *own_setups])


ALL = (work_has_its_crew, work_has_its_tool, machines_are_not_overloaded, waiting_work_has_a_place)
