"""Exact simplifications that keep the feasible set and the numbering of the variables."""

from dataclasses import replace

import numpy as np

from zconvex.canonical.builder import Builder
from zconvex.canonical.program import NO_COST, Canonical, Coordinate, Cost
from zconvex.exact.interval import End, contains, intersection, is_empty, preimage
from zconvex.runtime.budget import Budget
from zconvex.runtime.garbage import collection_paused

_MOST_PASSES = 6


@collection_paused()
def presolved(program: Canonical, budget: Budget) -> Canonical:
    """With tighter bounds, without rows that they imply, and with fixed variables in no row, product or cost."""
    settled = 0
    for _ in range(_MOST_PASSES):
        program = _with_forced_values(tightened(program, budget), budget)
        fixed = {index: x.lower or 0 for index, x in enumerate(program.variables) if x.is_fixed}
        if program.contradictory or len(fixed) == settled:
            break
        program, settled = _substituted(program, fixed, budget), len(fixed)
    return program if program.contradictory else _without_idle_rows(program, budget)


def _with_forced_values(program: Canonical, budget: Budget) -> Canonical:
    """Follows the rows that have one free variable left to the end, so that substituting can fix no further one."""
    if program.contradictory or not any(x.is_fixed for x in program.variables):
        return program
    variables = list(program.variables)
    holders: list[list[int]] = [[] for _ in variables]
    free_counts = [0] * len(program.rows)
    for number, row in enumerate(program.rows):
        for index, _ in row.form:
            if not variables[index].is_fixed:
                holders[index].append(number)
                free_counts[number] += 1
    pending = [number for number, count in enumerate(free_counts) if count == 1]
    while pending:
        budget.check()
        form, least, most, _ = program.rows[pending.pop()]
        offset = sum(coefficient * (variables[j].lower or 0) for j, coefficient in form if variables[j].is_fixed)
        for index, coefficient in [entry for entry in form if not variables[entry[0]].is_fixed]:
            old = variables[index]
            lower, upper = intersection((old.lower, old.upper), preimage(least, most, coefficient, offset))
            if is_empty(lower, upper):
                return replace(program, contradictory=True)
            variables[index] = old._replace(lower=lower, upper=upper)
            for number in holders[index] if variables[index].is_fixed else ():
                free_counts[number] -= 1
                pending += [number] * (free_counts[number] == 1)
    return replace(program, variables=variables)


def tightened(program: Canonical, budget: Budget) -> Canonical:
    """With each variable's bounds narrowed to what the rows allow, given the other variables' bounds."""
    if program.contradictory:
        return program
    lower, upper = [x.lower for x in program.variables], [x.upper for x in program.variables]
    changed = None
    for _ in range(_MOST_PASSES):
        previous, changed = changed, set[int]()
        for form, least, most, _ in program.rows:
            budget.check()
            if previous is None or any(index in previous for index, _ in form):
                for sign, limit in ((1, most), (-1, least)):
                    if limit is not None and not _propagate(form, sign, sign * limit, lower, upper, changed):
                        return replace(program, contradictory=True)
        if not changed:
            break
    variables = [
        x if x.lower == least and x.upper == most else Coordinate(x.form, least, most, x.cost)
        for x, least, most in zip(program.variables, lower, upper, strict=True)
    ]
    return replace(program, variables=variables)


def _propagate(
    form: tuple[tuple[int, int], ...], sign: int, limit: int, lower: list[End], upper: list[End], changed: set[int]
) -> bool:
    """Narrows the bounds under sign * form · z <= limit. False if no point is left."""
    slack, open_ended = limit, []
    for index, coefficient in form:
        end = lower[index] if sign * coefficient > 0 else upper[index]
        if end is None:
            open_ended.append((index, coefficient))
        else:
            slack -= sign * coefficient * end
    if len(open_ended) > 1:
        return True
    if not open_ended and slack < 0:
        return False
    for index, coefficient in open_ended or form:
        least, most = lower[index], upper[index]
        if sign * coefficient > 0:
            end = (least or 0) + slack // (sign * coefficient)
            if most is None or end < most:
                upper[index] = end
                changed.add(index)
        else:
            end = (most or 0) - slack // (-sign * coefficient)
            if least is None or end > least:
                lower[index] = end
                changed.add(index)
    return True


def _substituted(program: Canonical, fixed: dict[int, int], budget: Budget) -> Canonical:
    builder = Builder(x._replace(cost=NO_COST) if x.is_fixed else x for x in program.variables)
    builder.add_constant(program.constant)
    for index, value in fixed.items():
        builder.add_cost({}, value, program.variables[index].cost)
    for form, lower, upper, cost in program.rows:
        budget.check()
        rest = {index: coefficient for index, coefficient in form if index not in fixed}
        offset = sum(coefficient * fixed[index] for index, coefficient in form if index in fixed)
        builder.restrict(rest, *(None if end is None else end - offset for end in (lower, upper)))
        if cost != NO_COST and (rest or contains(lower, upper, offset)):
            builder.add_cost(rest, offset, cost)
    quadratic = program.quadratic
    if len(quadratic):
        point = [fixed.get(index, 0) for index in range(program.n)]
        is_fixed = np.array([index in fixed for index in range(program.n)])
        touched = is_fixed[quadratic.rows] | is_fixed[quadratic.columns]
        builder.add_constant(quadratic.value(point))
        for index, slope in enumerate(quadratic.selected(touched).gradient(point)):
            if slope and index not in fixed:
                builder.add_cost({index: 1}, 0, Cost(slope=slope))
        quadratic = quadratic.selected(~touched)
    return builder.build(quadratic)


def _without_idle_rows(program: Canonical, budget: Budget) -> Canonical:
    rows = []
    for row in program.rows:
        budget.check()
        implied = program.implied_interval(row.form)
        allowed = intersection(implied, (row.lower, row.upper))
        if is_empty(*allowed):
            return replace(program, contradictory=True)
        if allowed != implied or row.cost != NO_COST:
            rows.append(row)
    return replace(program, rows=rows)
