"""`--method cp-sat`: the whole problem as one model for OR-Tools' CP-SAT solver."""

from collections import Counter
from collections.abc import Collection, Sequence
from concurrent.futures import ThreadPoolExecutor, wait

from ortools.sat.python import cp_model

from optimizer.checker import check
from optimizer.errors import InputError
from optimizer.exact.cp_constraints import Operations, add_machines, add_precedence, objective_terms
from optimizer.exact.cp_variables import OperationVariables
from optimizer.exact.horizon import safe_horizon, windows_by_calendar
from optimizer.exact.incumbent import Incumbent, find_incumbent, plan_row
from optimizer.methods import Outcome, Request
from optimizer.model.features import CLASSIC_SHOP
from optimizer.model.problem import Problem
from optimizer.plan import Plan

SUPPORTS = CLASSIC_SHOP

_MOST_LITERALS = 400_000
ITERATIONS_PER_SECOND = 100_000
"""CP-SAT's deterministic time stands in for iterations. One unit is about a second."""


def run(request: Request) -> Outcome:
    require_modest(request.problem)
    incumbent = find_incumbent(request)
    return incumbent.outcome if incumbent.outcome.interrupted else _search(request, incumbent, ())


def improve(request: Request, plan: Plan, kept: Collection[int]) -> Plan:
    """Return a plan no worse than this feasible one. The `kept` operations keep their places."""
    problem, objective = request.problem, check(request.problem, plan).objective
    horizon = safe_horizon(problem, objective, max(problem.clock.ticks_up(row.end) for row in plan))
    return _search(request, Incumbent(Outcome(plan, 0), objective, horizon), kept).plan


def _search(request: Request, incumbent: Incumbent, kept: Collection[int]) -> Outcome:
    problem, model, horizon = request.problem, cp_model.CpModel(), incumbent.horizon
    windows = windows_by_calendar(problem, horizon)
    require_modest(problem, [len(windows[each.calendar]) for each in problem.machines])
    variables = [
        OperationVariables(model, problem, each, windows, horizon) for each in problem.operations
    ]
    ranked = any(
        not option.handover for operation in problem.operations for option in operation.options
    )
    add_precedence(model, problem, variables, ranked)
    add_machines(model, problem, variables, horizon, ranked)
    terms = objective_terms(model, problem, variables, horizon)
    model.minimize(sum(coefficient * term for coefficient, term in terms))
    slipped = _pin_and_hint(model, problem, variables, incumbent.outcome.plan, kept)

    solver = cp_model.CpSolver()
    status, interrupted = _solve(solver, model, request, incumbent.objective)
    if status == cp_model.INFEASIBLE:
        incumbent.require_feasible()
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return incumbent.outcome._replace(interrupted=interrupted)
    bound = solver.best_objective_bound
    if status == cp_model.OPTIMAL:
        bound = sum(
            factor * (term if isinstance(term, int | float) else solver.value(term))
            for factor, term in terms
        )
    return incumbent.better_of(
        request, _plan(problem, solver, variables), 0 if slipped else bound, interrupted
    )


def require_modest(problem: Problem, windows: Sequence[int] = ()) -> None:
    """Refuse a model that would not fit. `windows` counts each machine's, once they are known."""
    users = Counter(
        option.machine for operation in problem.operations for option in operation.options
    )
    size = sum(
        count
        * (count * bool(problem.machines[machine].setups) + (windows[machine] if windows else 0))
        for machine, count in users.items()
    )
    if size > _MOST_LITERALS:
        raise InputError(
            f"method: this plant is too large for CP-SAT ({size:,} choices; "
            f"the limit is {_MOST_LITERALS:,}). Use auto."
        )


def _pin_and_hint(
    model: cp_model.CpModel,
    problem: Problem,
    variables: Operations,
    plan: Plan,
    kept: Collection[int],
) -> bool:
    """Return whether a fixed start had to give way, as it may in a replan."""
    slipped, last_kept = False, dict[str, OperationVariables]()
    for row in plan:
        number = problem.operation_number(row.order, row.step)
        operation = problem.operations[number]
        own = variables[number]
        start = problem.clock.ticks_up(row.start)
        if operation.fixed_start is not None:
            latest = start if problem.pins_may_slip else operation.fixed_start
            model.add_linear_constraint(own.start, operation.fixed_start, latest)
            slipped = slipped or latest > operation.fixed_start
        model.add_hint(own.start, start)
        for option, chosen in zip(operation.options, own.chosen, strict=True):
            model.add_hint(chosen, option.machine == problem.find_machine(row.machine))
            if number in kept:
                model.add(chosen == (option.machine == problem.find_machine(row.machine)))
        if number in kept:
            if row.machine in last_kept:
                model.add(own.begin >= last_kept[row.machine].end)
            last_kept[row.machine] = own
    return slipped


def _solve(
    solver: cp_model.CpSolver, model: cp_model.CpModel, request: Request, objective: float
) -> tuple[int, bool]:
    budget, settings = request.budget, solver.parameters
    settings.num_workers, settings.random_seed = request.threads, request.seed % 2**31
    settings.absolute_gap_limit, settings.catch_sigint_signal = 0, False
    if budget.iterations is None:
        settings.max_time_in_seconds = budget.seconds_left
    else:
        settings.max_deterministic_time = budget.iterations / ITERATIONS_PER_SECOND
        settings.interleave_search = request.threads > 1
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(solver.solve, model)
        try:
            while wait([future], 0.1).not_done:
                request.report(budget.share_elapsed, objective)
        except KeyboardInterrupt:
            solver.stop_search()
            return future.result(), True
    return future.result(), False


def _plan(problem: Problem, solver: cp_model.CpSolver, variables: Operations) -> Plan:
    rows = []
    for number in sorted(range(len(variables)), key=lambda n: solver.value(variables[n].rank)):
        own = variables[number]
        choice = [solver.value(each) for each in own.chosen].index(1)
        ticks = map(solver.value, (own.begin, own.start, own.end))
        rows.append(plan_row(problem, number, choice, ticks))
    return Plan(rows)
