"""Disguises that change or add variables. Each changes a case in place, with numbers of up to so many digits."""

from fractions import Fraction

from .program import Row, Term, combined, dot, moved
from .small_programs import random_form


def large(rng, digits):
    """A positive number of about the most digits allowed, or of any fewer."""
    power = 10 ** rng.choice([digits, rng.randint(1, digits)])
    return rng.choice([power, rng.randint(power // 10 + 1, power)])


def _identity(n):
    return [{j: 1} for j in range(n)]


def shift(rng, case, digits):
    program, far = case.program, large(rng, digits)
    by = [rng.choice([0, far, far, -far, rng.randint(-far, far)]) for _ in range(program.n)]
    case.substitute(_identity(program.n), [-distance for distance in by])
    for ends in (program.lower, program.upper, case.point):
        ends[:] = map(moved, ends, by)


def permute_and_flip(rng, case, _):
    program = case.program
    places = rng.sample(range(program.n), program.n)
    signs = [rng.choice([1, -1]) for _ in places]
    case.substitute([{place: sign} for place, sign in zip(places, signs, strict=True)], [0] * program.n)
    for place, sign, *ends in list(zip(places, signs, program.lower, case.point, program.upper, strict=True)):
        ends = [None if end is None else sign * end for end in ends[::sign]]
        program.lower[place], case.point[place], program.upper[place] = ends
    rng.shuffle(program.rows)
    rng.shuffle(program.terms)


def _bounds_as_row(program, j):
    if (program.lower[j], program.upper[j]) != (None, None):
        program.rows.append(Row({j: 1}, program.lower[j], program.upper[j]))


def unimodular(rng, case, digits):
    """Shears: x[i] becomes x[i] + k x[j]."""
    program = case.program
    for _ in range(rng.randint(1, 3)):
        i, j = rng.sample(range(program.n), 2)
        k = rng.choice([1, -1]) * rng.choice([1, 1, 2, 3, large(rng, max(1, digits // 2))])
        _bounds_as_row(program, i)
        forms = _identity(program.n)
        forms[i] = {i: 1, j: k}
        case.substitute(forms, [0] * program.n)
        case.point[i] -= k * case.point[j]
        ends = program.lower[i], program.upper[i], program.lower[j], program.upper[j]
        if None in ends or (program.is_convex and rng.random() < 0.3):
            program.lower[i] = program.upper[i] = None
        else:
            program.lower[i] -= max(k * ends[2], k * ends[3])
            program.upper[i] -= min(k * ends[2], k * ends[3])


def open_bounds(rng, case, _):
    program = case.program
    for j in rng.sample(range(program.n), rng.randint(1, min(program.n, 4))):
        _bounds_as_row(program, j)
        program.lower[j] = program.upper[j] = None
        if rng.random() < 0.5:
            # Two rows of two variables hide the bounds from a presolve that reads rows of one.
            other = case.add_variable(0, 1, 0)
            if program.rows and program.rows[-1].form == {j: 1}:
                _, least, most = program.rows.pop()
                program.rows.append(Row({j: 2, other: 1}, least and 2 * least, None if most is None else 2 * most + 1))


def difference_of_two(rng, case, _):
    """x[j] becomes u - v with u, v >= 0, so that the optimum is attained along a whole ray."""
    program, j = case.program, rng.randrange(case.program.n)
    _bounds_as_row(program, j)
    forms, value = _identity(program.n), case.point[j]
    forms[j] = {j: 1, case.add_variable(0, None, max(-value, 0)): -1}
    case.substitute(forms, [0] * len(forms))
    program.lower[j], case.point[j], program.upper[j] = 0, max(value, 0), None


def _entangle(rng, case, j, digits):
    """Puts a variable that is forced to its value into rows, terms and the linear cost."""
    program, value = case.program, case.point[j]
    for i in rng.sample(range(len(program.rows)), min(len(program.rows), 2)):
        (form, least, most), a = program.rows[i], rng.choice([1, -1, 2, -3])
        program.rows[i] = Row(combined(form, {j: a}), moved(least, a * value), moved(most, a * value))
    if program.terms and program.is_convex and rng.random() < 0.5:
        i = rng.randrange(len(program.terms))
        term = program.terms[i]
        program.terms[i] = term._replace(form=combined(term.form, {j: 1}), offset=term.offset - value)
    program.linear = combined(program.linear, {j: rng.choice([0, 1, -large(rng, digits)])})


def forced_chain(rng, case, digits, longest=70):
    """Each variable is forced by the one before it, so presolve needs a round for each if it meets them backwards."""
    program, values = case.program, [rng.randint(1, 8) for _ in range(rng.randint(1, longest))]
    values = rng.choice([values, values[:1] * len(values)])
    styles = rng.choice([["equation"], ["equation"], ["two rows"], ["bound"], ["equation", "two rows", "bound"]])
    places = list(range(program.n, program.n + len(values)))
    places = rng.choice([places, places[::-1], rng.sample(places, len(places))])
    for _ in places:
        case.add_variable(0, 9, 0)
    links = []
    for previous, j, value in zip([None, *places], places, values, strict=False):
        case.point[j], style = value, rng.choice(styles)
        form = {j: 1} if previous is None else {j: 1, previous: -1}
        side = dot(form, case.point)
        if style == "equation":
            links.append(Row(form, side, side))
        elif style == "two rows":
            links += [Row(form, None, side), Row(form, side, None)]
        else:
            program.upper[j] = value
            links.append(Row(form, side, None))
    _entangle(rng, case, places[-1], digits)
    links = rng.choice([links, links[::-1], rng.sample(links, len(links))])
    program.rows = rng.choice([links + program.rows, program.rows + links])


def forced_together(rng, case, digits):
    """Two variables that no single row fixes."""
    values = [rng.randint(2, 7) for _ in range(2)]
    u, v = (case.add_variable(0, 9, value) for value in values)
    _entangle(rng, case, u, digits)
    for form in ({u: 1, v: 1}, {u: 1, v: -1}):
        case.program.rows.append(Row(form, dot(form, case.point), dot(form, case.point)))


def follower(rng, case, digits):
    """A free variable that costs nothing only where it equals a form of the others."""
    form = random_form(rng, min(case.program.n, 3), 2)
    offset = rng.choice([0, large(rng, digits)])
    j = case.add_variable(None, None, dot(form, case.point) + offset)
    case.program.terms.append(Term(rng.choice(["square", "absolute"]), {**form, j: -1}, offset, like_size(case)))


def like_size(case):
    """A power of 10 near the case's size, so that an added cost keeps the scale and has few digits."""
    size = case.size
    digits = len(str(size.numerator)) - len(str(size.denominator))
    return 10**digits if digits >= 0 else Fraction(1, 10**-digits)


def endless_descent(rng, case, digits):
    """Two variables that can grow together for ever, at a gain that may be tiny."""
    program, form = case.program, random_form(rng, min(case.program.n, 3), 2)
    u, v = case.add_variable(0, None, 0), case.add_variable(0, None, 0)
    p, q, unit = rng.randint(1, 5), rng.randint(1, 5), like_size(case)
    side, steep = dot(form, case.point), rng.choice([0, 1, large(rng, digits)])
    # The row holds at the known point, and along the ray (u, v) = (q, p) the cost falls by q units a step.
    program.rows.append(Row({**form, u: p, v: -q}, None, side))
    program.linear = combined(program.linear, {u: -steep * p - 1, v: steep * q}, unit)
    if case.status == "optimal":
        case.status = "unbounded"
