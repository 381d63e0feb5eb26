"""Random plants so small that every plan can be tried. They are made without a builder."""

from dataclasses import replace
from itertools import product
from random import Random

from optimizer.model.calendar import Calendar
from optimizer.model.entities import Machine, Operation, Option, Order
from optimizer.model.objective import Objective
from optimizer.model.problem import Problem
from optimizer.model.resources import Crew, Reservation, Tool
from optimizer.model.setups import START, Setup, SetupRules

RULES = ("crews", "setup crews", "tools", "batches", "buffers", "waits", "unbroken", "costs")
CIRCUMSTANCES = ("stops", "setups", "overlaps", "replan")

FAMILIES = ("a", "b")
ROUTES = ((2, 2), (2, 2), (2, 1), (1, 1, 1), (2, 1, 1), (3, 1))
"""The number of steps of each order."""
OBJECTIVES = (
    "makespan",
    "total_flow_time",
    "total_flow_time + 2*total_setup",
    "total_tardiness + total_earliness",
    "makespan + total_time_in_shop",
    "3*tardy_orders + max_tardiness",
)


def tiny_plant(seed, rules=None):
    """Return a plant with these `RULES`, or with a random mix, in random `CIRCUMSTANCES`."""
    random = Random(f"{seed} {rules}")
    wanted = set(rules or random.sample(RULES, random.randint(2, 5)))
    wanted.update(name for name in CIRCUMSTANCES if random.random() < 0.4)
    if "setup crews" in wanted:
        wanted.add("setups")
    if "unbroken" in wanted:
        wanted.add("stops")
    return _Drawing(random, wanted).plant()


class _Drawing:
    def __init__(self, random, wanted):
        self.random = random
        self.wanted = wanted
        self.crews = {name: Crew(name, random.choice((1, 1, 2)), self.calendar()) for name in "xy"}
        self.machines = [self.machine(number) for number in range(random.choice((2, 2, 3)))]

    def draws(self, name, chance):
        return name in self.wanted and self.random.random() < chance

    def plant(self):
        random = self.random
        orders = [self.order(f"O{n}", steps) for n, steps in enumerate(random.choice(ROUTES))]
        objective = random.choice(OBJECTIVES) + (" + total_cost" if "costs" in self.wanted else "")
        stages = sorted({machine.stage for machine in self.machines})
        buffers = {
            stage: random.choice((0, 0, 1)) for stage in stages if self.draws("buffers", 0.9)
        }
        plant = Problem(
            machines=tuple(self.machines),
            orders=tuple(orders),
            objective=Objective.parse(objective),
            setups_pause=random.random() < 0.6,
            crews=self.crews,
            buffers=buffers,
            tools=(Tool("die", random.choice((1, 1, 2))),),
        )
        return self.under_way(plant) if "replan" in self.wanted else plant

    def calendar(self):
        if not self.draws("stops", 0.6):
            return Calendar()
        begins = sorted(self.random.sample((0, 1, 2, 3, 4, 5), self.random.randint(1, 2)))
        return Calendar(downtime=tuple((at, at + self.random.randint(1, 2)) for at in begins))

    def machine(self, number):
        random = self.random
        name = f"M{number}"
        machine = Machine(name, f"S{random.randint(0, 1)}", self.calendar())
        if self.draws("costs", 0.7):
            machine = replace(machine, cost_rate=random.choice((0.5, 1, 2)))
        if number == 2 and random.random() < 0.2:
            return replace(machine, unlimited=True)
        if self.draws("batches", 0.3 if number else 1):
            machine = replace(machine, batch_capacity=random.choice((1, 2, 2, 3)))
        if self.draws("setups", 0.8):
            pairs = product((START, *FAMILIES), FAMILIES)
            layer = {pair: self.setup() for pair in pairs if random.random() < 0.7}
            machine = replace(machine, setups=(SetupRules(0, (layer,)),))
        return machine

    def setup(self):
        random = self.random
        return Setup(
            time=random.choice((0, 1, 1, 2)),
            anticipatory=random.random() < 0.6,
            crew=random.choice("xxxy") if self.draws("setup crews", 0.8) else None,
            cost=random.randint(1, 3) if self.draws("costs", 0.6) else 0,
        )

    def order(self, name, steps):
        random = self.random
        feeders = [(position - 1,) if position else () for position in range(steps)]
        if steps == 3:
            feeders = random.choice((feeders, [(), (), (0, 1)], [(), (0,), (0,)]))
        operations = []
        for position, after in enumerate(feeders):
            is_final = not any(position in others for others in feeders)
            options = self.options(is_final)
            release = random.choice((0, 0, 0, 1, 2))
            operations.append(Operation(name, str(position), options, after, release))
        return Order(name, name, tuple(operations), due=random.randint(2, 7))

    def options(self, is_final):
        random = self.random
        family = random.choice(("a", "a", "b"))
        options = {}
        for _ in range(random.choice((1, 1, 2))):
            option = self.option(random.randrange(len(self.machines)), family, is_final)
            options[option.machine, option.crew] = option
        return tuple(options.values())

    def option(self, machine, family, is_final):
        random = self.random
        is_batched = self.machines[machine].batch_capacity is not None
        time = 0 if not is_batched and self.draws("overlaps", 0.15) else random.randint(1, 3)
        option = Option(machine, time, time, int(self.draws("overlaps", 0.2)), (family,))
        if is_batched:
            max_time = random.choice((None, None, time, time + 1))
            option = option._replace(load=random.choice((0.5, 1, 1)), max_time=max_time)
        elif not is_final and self.draws("overlaps", 0.4):
            option = option._replace(handover=random.randint(0, time))
        if not is_final and self.draws("waits", 0.8):
            option = option._replace(max_wait=random.choice((0, 0, 1)))
        return self.with_needs(option) if time else option

    def with_needs(self, option):
        if self.draws("crews", 0.8):
            crew = self.crews[self.random.choice("xxxy")]
            size = self.random.choice((0.5, 1, crew.size))
            option = option._replace(crew=crew.name, crew_size=size)
        if self.draws("tools", 0.7):
            option = option._replace(tool="die")
        return option._replace(pauses=not self.draws("unbroken", 0.7))

    def under_way(self, plant):
        """Add what a replan knows: a reservation, a setup that is done, and work that waits."""
        random = self.random
        begins = random.randint(0, 2)
        crew = random.choice((None, "x"))
        tool = random.choice((None, "die"))
        reservation = Reservation(0, begins, begins + random.randint(1, 3), crew, 1, tool)
        prepared = replace(plant.machines[0], prepared_for=random.choice(plant.operations).key)
        free_places = dict(plant.buffers)
        orders = []
        for order in plant.orders:
            first, *others = order.operations
            stage = plant.machines[first.options[0].machine].stage
            if free_places.get(stage) and random.random() < 0.6:
                free_places[stage] -= 1
                first = first._replace(stored_in=stage)
            elif self.draws("buffers", 0.5):
                first = first._replace(lies_on=(random.randrange(len(plant.machines)),))
            orders.append(replace(order, operations=(first, *others)))
        machines = (prepared, *plant.machines[1:])
        return replace(plant, machines=machines, orders=tuple(orders), reservations=(reservation,))
