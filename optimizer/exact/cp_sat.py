"""`--method cp-sat`: the whole problem as one model for OR-Tools' CP-SAT solver."""

from collections import Counter
from collections.abc import Collection, Sequence
from concurrent.futures import ThreadPoolExecutor, wait

from ortools.sat.python import cp_model

from optimizer.checker import check
from optimizer.errors import InputError
from optimizer.exact.answers import checked_answer, plan_row
from optimizer.exact.cp_objective import Term, add_objective
from optimizer.exact.cp_rules import add_fixed_starts, formulate
from optimizer.exact.cp_variables import CpFormulation
from optimizer.exact.horizon import open_spans, safe_horizon
from optimizer.exact.incumbent import Incumbent, find_incumbent, last_tick
from optimizer.methods import Outcome, Request
from optimizer.model.features import MACHINES_ONLY, require_support
from optimizer.model.problem import Problem
from optimizer.plan import Plan

SUPPORTS = MACHINES_ONLY

ITERATIONS_PER_SECOND = 100_000
"""Iterations are counted in CP-SAT's deterministic time, whose unit is about a second."""

_MOST_LITERALS = 400_000
_REPORT_SECONDS = 0.1
_SEEDS = 2**31


def run(request: Request) -> Outcome:
    """Search briefly with `auto`, and let the solver improve on that plan or prove it optimal."""
    require_modest(request.problem)
    incumbent = find_incumbent(request)
    if incumbent.outcome.interrupted:
        return incumbent.outcome
    return _search(request, incumbent, kept=())


def improve(request: Request, plan: Plan, kept: Collection[int]) -> Plan:
    """Return a plan that is no worse than a given one.

    Args:
        request: The problem and the budget.
        plan: A feasible plan, with its times on whole ticks.
        kept: The numbers of the operations that keep their machines, and their order on them.

    Raises:
        InputError: If the problem has a feature that the model lacks, or is too large.
    """
    problem = request.problem
    require_support("method: cp-sat", problem.plan_features, SUPPORTS)
    objective = check(problem, plan).objective
    horizon = safe_horizon(problem, objective, last_tick(problem, plan))
    return _search(request, Incumbent(Outcome(plan, 0), objective, horizon), kept).plan


def require_modest(problem: Problem, horizon: int | None = None) -> None:
    """Raise InputError if the model would not fit. Windows count only once there is a horizon."""
    spans = {} if horizon is None else open_spans(problem, horizon)
    users = Counter(
        option.machine for operation in problem.operations for option in operation.options
    )
    literals = 0
    for number, operations in users.items():
        machine = problem.machines[number]
        literals += operations * len(spans.get(machine.calendar, ()))
        if machine.setups:
            literals += operations**2
    if literals > _MOST_LITERALS:
        raise InputError(
            f"method: this plant is too large for CP-SAT ({literals:,} choices; "
            f"the limit is {_MOST_LITERALS:,}). Use auto."
        )


def _search(request: Request, incumbent: Incumbent, kept: Collection[int]) -> Outcome:
    problem = request.problem
    known_plan = incumbent.outcome.plan
    require_modest(problem, incumbent.horizon)
    formulation = formulate(problem, incumbent.horizon)
    terms = add_objective(formulation)
    known_starts = {
        problem.operation_number(*row.key): problem.clock.ticks_up(row.start) for row in known_plan
    }
    fixed_starts_give_way = add_fixed_starts(formulation, known_starts)
    _keep_places(formulation, known_plan, kept)
    _add_hints(formulation, known_plan)

    solver = _new_solver(request)
    status, interrupted = _solve(solver, formulation.model, request, incumbent.objective)
    if status == cp_model.INFEASIBLE:
        incumbent.report_no_plan("CP-SAT", is_exact=True)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return incumbent.outcome._replace(interrupted=interrupted)
    # Where fixed starts give way, the model holds only some of the plans, and proves nothing.
    bound = 0.0 if fixed_starts_give_way else _bound(solver, status, terms)
    answer = checked_answer(problem, _plan(formulation, solver), "CP-SAT", is_exact=True)
    return incumbent.better_of(answer, bound, interrupted)


def _keep_places(formulation: CpFormulation, plan: Plan, kept: Collection[int]) -> None:
    """Hold the `kept` operations to their machines in the plan, and to their order on them."""
    problem = formulation.problem
    last_kept: dict[int, int] = {}
    for row in plan:
        number = problem.operation_number(*row.key)
        if number not in kept:
            continue
        own = formulation.operations[number]
        machine = problem.machine_number(row.machine)
        for option, chosen in zip(problem.operations[number].options, own.chosen, strict=True):
            formulation.model.add(chosen == (option.machine == machine))
        if machine in last_kept:
            formulation.model.add(own.setup_start >= formulation.operations[last_kept[machine]].end)
        last_kept[machine] = number


def _add_hints(formulation: CpFormulation, plan: Plan) -> None:
    """Let the solver begin its search at a plan's starts and machines."""
    problem = formulation.problem
    for row in plan:
        number = problem.operation_number(*row.key)
        own = formulation.operations[number]
        machine = problem.machine_number(row.machine)
        formulation.model.add_hint(own.start, problem.clock.ticks_up(row.start))
        for option, chosen in zip(problem.operations[number].options, own.chosen, strict=True):
            formulation.model.add_hint(chosen, option.machine == machine)


def _new_solver(request: Request) -> cp_model.CpSolver:
    budget = request.budget
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.num_workers = request.threads
    parameters.random_seed = request.seed % _SEEDS
    parameters.absolute_gap_limit = 0
    parameters.catch_sigint_signal = False
    if budget.iterations is None:
        parameters.max_time_in_seconds = budget.seconds_left
    else:
        parameters.max_deterministic_time = budget.iterations / ITERATIONS_PER_SECOND
        # Several workers repeat their result only if they take turns.
        parameters.interleave_search = request.threads > 1
    return solver


def _solve(
    solver: cp_model.CpSolver, model: cp_model.CpModel, request: Request, known_objective: float
) -> tuple[int, bool]:
    """Solve on another thread. Return the status, and whether Ctrl-C cut the search short."""
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(solver.solve, model)
        try:
            while wait([future], _REPORT_SECONDS).not_done:
                request.report(request.budget.share_elapsed, known_objective)
        except KeyboardInterrupt:
            solver.stop_search()
            return future.result(), True
    return future.result(), False


def _bound(solver: cp_model.CpSolver, status: int, terms: Sequence[Term]) -> float:
    if status != cp_model.OPTIMAL:
        return float(solver.best_objective_bound)
    # The solver's own figure allows for its rounding of the prices, so it can fall just short.
    return float(
        sum(
            price * (amount if isinstance(amount, int | float) else solver.value(amount))
            for price, amount in terms
        )
    )


def _plan(formulation: CpFormulation, solver: cp_model.CpSolver) -> Plan:
    """Return the solver's plan. Rows that start at one instant are in the order of their ranks."""
    operations = formulation.operations
    ranks = [solver.value(own.rank) for own in operations]
    rows = []
    for number in sorted(range(len(operations)), key=ranks.__getitem__):
        own = operations[number]
        choice = [solver.value(chosen) for chosen in own.chosen].index(1)
        ticks = map(solver.value, (own.setup_start, own.start, own.end))
        rows.append(plan_row(formulation.problem, number, choice, *ticks))
    return Plan(rows)
