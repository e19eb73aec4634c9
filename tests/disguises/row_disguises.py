"""Disguises of the rows. Each changes a case in place, with numbers of up to so many digits."""

import math
from fractions import Fraction

from .program import Row, are_whole, combined, dot, moved
from .small_programs import long_number
from .variable_disguises import large


def random_factor(rng, digits):
    power = 10 ** rng.randint(1, digits)
    return rng.choice([large(rng, digits), Fraction(1, power), Fraction(1, 10), Fraction(1, 3), long_number(rng)])


def _times(row, factor):
    ends = [None if end is None else end * factor for end in (row.least, row.most)]
    return Row(combined({}, row.form, factor), *(ends if factor > 0 else ends[::-1]))


def equations_of(program):
    return [row for row in program.rows if row.least == row.most]


def extent(program, form):
    """The least and the greatest value of a form within the bounds, or None if one of its variables lacks a bound."""
    if any(None in (program.lower[j], program.upper[j]) for j in form):
        return None
    ends = [(a * program.lower[j], a * program.upper[j]) for j, a in form.items()]
    return sum(map(min, ends)), sum(map(max, ends))


def scale_rows(rng, case, digits):
    case.program.rows = [_times(row, rng.choice([1, -1]) * random_factor(rng, digits)) for row in case.program.rows]


def repeat_rows(rng, case, digits):
    """Adds duplicates, and parallel rows that are looser."""
    rows = case.program.rows
    for row in rng.sample(rows, min(len(rows), 3)):
        room = rng.choice([0, 0, 1, large(rng, digits)])
        looser = Row(row.form, moved(row.least, -room), moved(row.most, room))
        rows.insert(rng.randint(0, len(rows)), _times(looser, rng.choice([1, -1, 2, -7])))


def mix_rows(rng, case, digits):
    """Adds a multiple of an equation to other rows, in their place or beside them."""
    rows = case.program.rows
    if equations := equations_of(case.program):
        equation = rng.choice(equations)
        for i in rng.sample(range(len(rows)), min(len(rows), 3)):
            (form, least, most), k = rows[i], rng.choice([1, -2, large(rng, digits)])
            mixed = Row(
                combined(form, equation.form, k), moved(least, k * equation.most), moved(most, k * equation.most)
            )
            if mixed.form and (rows[i] is equation or rng.random() < 0.3):
                rows.append(mixed)
            elif mixed.form:
                rows[i] = mixed


def _whole_inequalities(program):
    return [
        (i, row)
        for i, row in enumerate(program.rows)
        if row.least != row.most and are_whole([*row.form.values(), row.least or 0, row.most or 0])
    ]


def almost_reach_the_next_integer(rng, case, digits):
    """x <= 3 becomes x <= 3.999999."""
    for i, (form, least, most) in _whole_inequalities(case.program):
        room = 1 - Fraction(1, 10 ** rng.randint(1, digits))
        case.program.rows[i] = Row(form, moved(least, -room), moved(most, room))


def roughen_rows(rng, case, digits):
    """Multiplies a row and adds noise that is too small to move a point across it, so that no divisor is left."""
    for i, row in _whole_inequalities(case.program):
        noise = {j: rng.randint(-1, 1) for j in row.form}
        if ends := extent(case.program, noise):
            form, least, most = _times(row, ends[1] - ends[0] + 1 + large(rng, digits))
            case.program.rows[i] = Row(combined(form, noise), moved(least, ends[0]), moved(most, ends[1]))


def slack_variables(rng, case, _):
    program = case.program
    for i, row in _whole_inequalities(program)[:3]:
        form, least, most = row if row.most is not None else _times(row, -1)
        ends = extent(program, form)
        widest = most - least if least is not None else ends and max(0, most - ends[0])
        if least is None and program.is_convex and rng.random() < 0.5:
            widest = None
        slack = case.add_variable(0, widest and math.floor(widest), int(most - dot(form, case.point)))
        program.rows[i] = Row({**form, slack: 1}, most, most)


def _boxed_sum(rng, program):
    return {j: rng.randint(1, 3) for j in range(program.n) if None not in (program.lower[j], program.upper[j])}


def plain_idle_row(rng, case, _):
    """A row over all bounded variables that their bounds imply."""
    if form := _boxed_sum(rng, case.program):
        case.program.rows.append(Row(form, None, extent(case.program, form)[1] + rng.randint(0, 5)))


def hidden_idle_row(rng, case, _):
    """A row over all bounded variables that cuts off some points, but not the known one."""
    if form := _boxed_sum(rng, case.program):
        side = max(dot(form, case.point), extent(case.program, form)[1] - rng.randint(1, 4))
        case.program.rows.append(Row(form, None, side))
