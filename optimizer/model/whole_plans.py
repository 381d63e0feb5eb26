"""Plans beside a state: joined to the work that has begun, or cut down to the work that has not."""

from collections.abc import Iterator

from optimizer.errors import InfeasibleError
from optimizer.model.entities import Operation
from optimizer.model.measures import measure_plan
from optimizer.model.problem import Problem
from optimizer.model.state import ShopState, commitments, known_by
from optimizer.plan import Plan, PlanRow


def whole_plan(problem: Problem, state: ShopState, rest: Plan) -> Plan:
    """Return the started work, with expected ends for what still runs, and then the rest."""
    problem = known_by(problem, state)
    done = commitments(problem, state)
    rows = []
    for row in state.work:
        number = problem.find_operation(*row.key)
        if row.start is not None and number is not None:
            end = problem.clock.time(done[number].end) if row.end is None else row.end
            place = (row.order, row.step, row.machine, row.setup_start, row.start, end)
            rows.append(PlanRow(*place, crew=row.crew, lot=row.lot))
    return Plan((*rows, *_with_begun_setups(state, rest)))


def _with_begun_setups(state: ShopState, rest: Plan) -> Iterator[PlanRow]:
    """Yield the rows. A machine's first run gets the setup that has begun for it, if any."""
    setups = {(row.machine, row.key): row for row in state.work if row.start is None}
    first_runs: dict[str, list[PlanRow]] = {}
    for row in rest:
        run = first_runs.setdefault(row.machine, [])
        if not run or (row.start == run[0].start and run[0].end > run[0].start):
            run.append(row)
    began = {}
    for machine, run in first_runs.items():
        for row in run:
            # A setup that was given up is in the rest once more.
            if (machine, row.key) in setups and row.setup_start in (None, row.start):
                began.update({mate.key: setups[machine, row.key].setup_start for mate in run})
    for row in rest:
        yield row._replace(setup_start=began[row.key]) if row.key in began else row


def measure_whole(problem: Problem, state: ShopState, plan: Plan) -> dict[str, float]:
    """Return the measures of a whole plan for the orders that are known and not cancelled."""
    problem = known_by(problem, state)
    kept = problem.with_orders(
        order for order in problem.orders if order.name not in state.cancelled
    )
    measures = measure_plan(kept, plan)
    if kept is not problem:
        # What a cancelled order had started still took its setups, and left its family behind.
        with_cancelled = measure_plan(problem, plan)
        for name in ("total_setup", "total_cost"):
            extra = with_cancelled[name] - measures[name]
            measures[name] += extra
            measures["objective"] += getattr(problem.objective, name) * extra
    return measures


def valid_rows(problem: Problem, plan: Plan, state: ShopState) -> Plan:
    """Return an old plan's rows for the work not yet started, spelt as in the problem.

    Their times may be out of date, but a row that could never have been right is an error.
    """
    started = {problem.find_operation(*row.key) for row in state.work if row.start is not None}
    rows = {}
    for row in plan:
        number = problem.find_operation(*row.key)
        machine = problem.find_machine(row.machine)
        subject = f"the plan has order {row.order} step {row.key[1]}"
        if number is None:
            hint = "" if problem.find_order(row.order) else " Add the order to the orders table."
            raise InfeasibleError(f"{subject}, which the plant does not have.{hint}")
        if number in rows:
            raise InfeasibleError(f"{subject} twice.")
        if machine is None:
            raise InfeasibleError(f"{subject} on an unknown machine '{row.machine}'.")
        operation = problem.operations[number]
        if number not in started:
            rows[number] = _on_an_option(problem, operation, machine, row)
    return Plan(rows.values())


def _on_an_option(problem: Problem, operation: Operation, machine: int, row: PlanRow) -> PlanRow:
    """Return a row as the problem spells it. A pin added since overrides its machine and crew."""
    option = (
        operation.option_on(machine, row.crew)
        or operation.option_on(machine)
        or operation.options[0]
    )
    crew = problem.crews[option.crew].name if option.crew else ""
    return row._replace(
        order=operation.order,
        step=operation.step,
        lot=operation.lot,
        machine=problem.machines[option.machine].name,
        crew=None if row.crew is None else crew,
    )
