"""`--method cp-sat`: the whole problem as one model for OR-Tools' CP-SAT solver."""

from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace

from ortools.sat.python import cp_model

from optimizer.budget import Budget
from optimizer.exact.answers import checked_answer, plan_row
from optimizer.exact.cp_deadlines import (
    add_fixed_starts,
    add_soft_deadlines,
    soft_deadlines,
    ticks_missed,
)
from optimizer.exact.cp_objective import Term, add_objective
from optimizer.exact.cp_rules import formulate
from optimizer.exact.cp_size import is_modest, require_modest
from optimizer.exact.cp_variables import Assignment, CpFormulation
from optimizer.exact.floor_horizon import needs_floor_horizon
from optimizer.exact.incumbent import (
    Incumbent,
    as_incumbent,
    find_incumbent,
    horizon_for,
    last_tick,
)
from optimizer.exact.no_plan import clashing_orders, no_plan_error
from optimizer.methods import Outcome, Request
from optimizer.model.clock import FOREVER
from optimizer.model.features import WHOLE_FLOOR, require_support
from optimizer.model.problem import Problem
from optimizer.plan import Plan, PlanRow

__all__ = ["ITERATIONS_PER_SECOND", "SUPPORTS", "improve", "require_modest", "run", "search"]

SUPPORTS = WHOLE_FLOOR

ITERATIONS_PER_SECOND = 100_000
"""Iterations are counted in CP-SAT's deterministic time, whose unit is about a second."""

_REPORT_SECONDS = 0.1
_SEEDS = 2**31
_ITERATIONS_PER_CLASH = 20_000
"""The budget for each try to show that some of the orders have no plan."""


def run(request: Request) -> Outcome:
    """Search briefly with `auto`, and let the solver improve on that plan or prove it optimal."""
    require_modest(request.problem)
    incumbent = find_incumbent(request)
    if incumbent.outcome.interrupted:
        return incumbent.outcome
    return search(request, incumbent)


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
    return search(request, as_incumbent(problem, Outcome(plan, 0)), kept).plan


def search(request: Request, incumbent: Incumbent, kept: Collection[int] = ()) -> Outcome:
    """Return the solver's plan and bound, or the incumbent's where they are better.

    Args:
        request: The problem and the budget.
        incumbent: The plan to start from, which may break rules or be empty.
        kept: The numbers of the operations that keep their machines, and their order on them.

    Raises:
        InfeasibleError: If it is proved that there is no plan.
        InputError: If the problem is too large.
    """
    problem = request.problem
    incumbent = _with_modest_horizon(problem, incumbent)
    if not incumbent.is_feasible and any(soft_deadlines(problem)):
        incumbent = _least_late(request, incumbent)
        if not incumbent.is_feasible or incumbent.outcome.interrupted:
            return incumbent.outcome
    known_plan = incumbent.outcome.plan
    formulation = formulate(problem, incumbent.horizon)
    terms = add_objective(formulation)
    add_fixed_starts(formulation)
    known_starts = {
        problem.operation_number(*row.key): problem.clock.ticks_up(row.start) for row in known_plan
    }
    deadlines_give_way = add_soft_deadlines(formulation, known_starts)
    _keep_places(formulation, known_plan, kept)
    _add_hints(formulation, known_plan)
    if incumbent.is_feasible and needs_floor_horizon(problem):
        _complete_hints(formulation.model, request)

    solver = _new_solver(request)
    status, interrupted = _solve(solver, formulation.model, request, incumbent.objective)
    if not _has_found_a_plan(request, incumbent, status):
        return incumbent.outcome._replace(interrupted=interrupted)
    # A model that holds only some of the plans proves nothing.
    holds_all = incumbent.horizon_is_safe and not deadlines_give_way
    bound = _bound(solver, status, terms) if holds_all else 0.0
    answer = checked_answer(problem, _plan(formulation, solver), "CP-SAT", is_exact=True)
    return incumbent.better_of(answer, bound, interrupted)


def _with_modest_horizon(problem: Problem, incumbent: Incumbent) -> Incumbent:
    """Give up the proof, and look no further than the known plan, if the model would not fit."""
    known_end = last_tick(problem, incumbent.outcome.plan)
    can_be_cut = needs_floor_horizon(problem) and 0 < known_end < min(incumbent.horizon, FOREVER)
    if can_be_cut and not is_modest(problem, incumbent.horizon):
        incumbent = incumbent._replace(horizon=known_end, horizon_is_safe=False)
    require_modest(problem, incumbent.horizon)
    return incumbent


def _least_late(request: Request, incumbent: Incumbent) -> Incumbent:
    """Look for a feasible plan that misses the soft deadlines by as little as it can."""
    problem = request.problem
    formulation = formulate(problem, incumbent.horizon)
    add_fixed_starts(formulation)
    formulation.model.minimize(ticks_missed(formulation))
    budget = request.budget
    half = Budget(budget.seconds_left / 2, budget.iterations)
    solver = _new_solver(replace(request, budget=half))
    status, interrupted = _solve(solver, formulation.model, request, incumbent.objective)
    outcome = incumbent.outcome._replace(interrupted=interrupted)
    if not _has_found_a_plan(request, incumbent, status):
        return incumbent._replace(outcome=outcome)
    found = as_incumbent(problem, outcome._replace(plan=_plan(formulation, solver)))
    return _with_modest_horizon(problem, found)


def _has_found_a_plan(request: Request, incumbent: Incumbent, status: int) -> bool:
    """Return whether the solver has a plan, or raise InfeasibleError if there can be none."""
    if status == cp_model.INFEASIBLE and incumbent.is_feasible:
        incumbent.contradict("CP-SAT", is_exact=True)
    if status == cp_model.INFEASIBLE and incumbent.horizon_is_safe:
        clash = clashing_orders(request.problem, lambda part: _has_no_plan(request, part))
        raise no_plan_error(request.problem, clash)
    return status in (cp_model.OPTIMAL, cp_model.FEASIBLE)


def _has_no_plan(request: Request, part: Problem) -> bool:
    """Return whether it is quickly proved that a part of the problem has no plan."""
    horizon = horizon_for(part)
    is_in_time = request.budget.repeatable or request.budget.seconds_left > 0
    if not (is_in_time and horizon.is_safe and is_modest(part, horizon.tick)):
        return False
    formulation = formulate(part, horizon.tick)
    add_fixed_starts(formulation)
    brief = replace(request, budget=Budget(iterations=_ITERATIONS_PER_CLASH), threads=1)
    return bool(_new_solver(brief).solve(formulation.model) == cp_model.INFEASIBLE)


def _keep_places(formulation: CpFormulation, plan: Plan, kept: Collection[int]) -> None:
    """Hold the `kept` operations to their machines in the plan, and to their order on them."""
    problem = formulation.problem
    last_kept: dict[int, PlanRow] = {}
    for row in plan:
        number = problem.operation_number(*row.key)
        if number not in kept:
            continue
        for assignment, is_planned in _choices(formulation, row):
            formulation.model.add(assignment.chosen == is_planned)
        machine = problem.machine_number(row.machine)
        if machine in last_kept and not problem.machines[machine].unlimited:
            _keep_behind(formulation, row, last_kept[machine])
        last_kept[machine] = row


def _keep_behind(formulation: CpFormulation, row: PlanRow, earlier: PlanRow) -> None:
    """Hold a row's operation behind an earlier row's on its machine, or in one batch with it."""
    problem = formulation.problem
    own = formulation.operations[problem.operation_number(*row.key)]
    before = formulation.operations[problem.operation_number(*earlier.key)]
    if row.start < earlier.end:
        formulation.model.add(own.start == before.start)
    else:
        formulation.model.add(own.setup_start >= before.end)


def _add_hints(formulation: CpFormulation, plan: Plan) -> None:
    """Let the solver begin its search at a plan's starts, machines and crews."""
    problem = formulation.problem
    for row in plan:
        own = formulation.operations[problem.operation_number(*row.key)]
        formulation.model.add_hint(own.start, problem.clock.ticks_up(row.start))
        for assignment, is_planned in _choices(formulation, row):
            formulation.model.add_hint(assignment.chosen, is_planned)


def _complete_hints(model: cp_model.CpModel, request: Request) -> None:
    """Work out all that follows from the hints, so that the solver has a plan from the outset.

    With batches and buffers, it often fails to complete them by itself.
    """
    solver = _new_solver(replace(request, threads=1))
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.parameters.stop_after_first_solution = True
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return
    model.clear_hints()
    for index, value in enumerate(solver.response_proto.solution):
        model.add_hint(model.get_int_var_from_proto_index(index), value)


def _choices(formulation: CpFormulation, row: PlanRow) -> Iterator[tuple[Assignment, bool]]:
    """Yield each way to run a row's operation, and whether it is the row's."""
    problem = formulation.problem
    number = problem.operation_number(*row.key)
    planned = problem.operations[number].option_on(problem.machine_number(row.machine), row.crew)
    for assignment in formulation.assignments_of[number]:
        yield assignment, assignment.option is planned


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
