"""Random programs of at most 256 points. Each family takes the names of the shapes that it may use."""

from fractions import Fraction
from itertools import combinations

from .program import Program, Row, Term, combined, dot
from .shapes import SHAPES


def long_number(rng):
    """A number between 0.1 and 1 as NumPy would give it, with 16 or 17 digits."""
    return Fraction(repr(rng.uniform(0.1, 1)))


def random_form(rng, n, largest):
    return {j: a for j in range(n) if (a := rng.randint(-largest, largest))} or {rng.randrange(n): 1}


def _box(rng, n, widest):
    lower = [rng.randint(-3, 1) for _ in range(n)]
    upper = [least + rng.randint(rng.random() > 0.05, widest) for least in lower]
    return Program(lower, upper, linear=random_form(rng, n, 9)), list(map(rng.randint, lower, upper))


def _add_rows(rng, program, inside):
    if program.n > 2 and rng.random() < 0.5:
        form = random_form(rng, program.n, 3)
        side = dot(form, inside) + (rng.random() < 0.15)
        program.rows.append(Row(form, side, side))
    for _ in range(rng.choice([0, 1, 1, 2])):
        form = random_form(rng, program.n, 5)
        least, most = dot(form, inside) - rng.randint(0, 4), dot(form, inside) + rng.randint(0, 4)
        program.rows.append(Row(form, *rng.choice([(least, None), (None, most), (least, most)])))


def _term(rng, shapes, form, inside):
    weight = rng.choice([1, 1, 2, 7, Fraction(1, 10), Fraction(5, 2)])
    return Term(rng.choice(shapes), form, rng.randint(1, 3) - dot(form, inside), weight)


def general(rng, shapes):
    n = rng.randint(2, 4)
    program, inside = _box(rng, n, {2: 9, 3: 4, 4: 3}[n])
    _add_rows(rng, program, inside)
    program.terms = [_term(rng, shapes, random_form(rng, n, 2), inside) for _ in range(rng.randint(1, 3))]
    return program


def linear(rng, shapes):
    program = general(rng, shapes)
    program.terms = []
    return program


def squares(rng, _):
    program = general(rng, ["square"])
    return program.with_squares_multiplied_out() if rng.random() < 0.3 else program


def _with_products(rng, program):
    pairs = [(i, j) for j in range(program.n) for i in range(j + 1) if rng.random() < 0.7]
    program.products, program.is_convex = {pair: rng.choice([-1, 1]) * rng.randint(1, 9) for pair in pairs}, False
    return program


def nonconvex(rng, shapes):
    program = general(rng, shapes)
    program.terms = program.terms[: rng.randint(0, 1)]
    return _with_products(rng, program)


def binary(rng, _):
    n = rng.randint(3, 6)
    program = Program([0] * n, [1] * n, linear=random_form(rng, n, 9))
    count, weights = rng.randint(1, n - 1), {j: rng.randint(1, 30) for j in range(n)}
    choices = [Row(dict.fromkeys(range(n), 1), count, count), Row(weights, None, sum(weights.values()) // 2)]
    program.rows = rng.sample(choices, rng.randint(0, 1))
    return _with_products(rng, program)


def network(rng, shapes):
    """Flows on four arcs between three nodes, or sums over nested groups."""
    program, inside = _box(rng, 4, 3)
    if rng.random() < 0.5:
        arcs = [rng.sample(range(3), 2) for _ in range(4)]
        forms = [{j: 1 if arc[0] == node else -1 for j, arc in enumerate(arcs) if node in arc} for node in range(3)]
    else:
        forms = [dict.fromkeys(range(end), 1) for end in (2, 4)]
    for form in filter(None, forms):
        side = dot(form, inside) + (rng.random() < 0.05)
        program.rows.append(Row(form, rng.choice([side, side, None]), side))
    program.terms = [_term(rng, shapes, {j: 1}, inside) for j in range(4) if rng.random() < 0.7]
    return program


def differences(rng, shapes):
    program, inside = _box(rng, 4, 3)
    for i, j in rng.sample(list(combinations(range(4), 2)), rng.randint(3, 6)):
        form = {i: 1, j: -1}
        if rng.random() < 0.4:
            program.rows.append(Row(form, None, dot(form, inside) + rng.randint(-1, 1)))
        else:
            program.terms.append(_term(rng, shapes, form, inside))
    return program


def blocks(rng, shapes):
    """Two blocks of two variables, which share a row or a fifth variable."""
    shares_a_row = rng.random() < 0.5
    program, inside = _box(rng, 4, 3) if shares_a_row else _box(rng, 5, 2)
    forms = [{first: rng.randint(2, 3), first + 1: rng.choice([-2, -1, 1])} for first in (0, 2)]
    if shares_a_row:
        forms.append({j: rng.randint(1, 3) for j in range(4)})
    else:
        forms = [form | {4: rng.randint(1, 3)} for form in forms]
    for form in forms:
        if rng.random() < 0.5:
            side = dot(form, inside)
            program.rows.append(Row(form, rng.choice([side, None]), side))
        else:
            program.terms.append(_term(rng, shapes, form, inside))
    return program


def assignment(rng, shapes):
    """Two jobs for two of three workers, with a function of a sum in long numbers."""
    jobs = [Row(dict.fromkeys(range(3 * job, 3 * job + 3), 1), 1, 1) for job in range(2)]
    workers = [Row({worker: 1, worker + 3: 1}, None, 1) for worker in range(3)]
    forms = [{j: long_number(rng) for j in range(6)} for _ in range(rng.randint(1, 2))]
    return Program([0] * 6, [1] * 6, jobs + workers, terms=[Term(_for_fractions(rng, shapes), form) for form in forms])


def _for_fractions(rng, shapes):
    return rng.choice([name for name in shapes if SHAPES[name].formula])


def long_numbers(rng, shapes):
    """Has 17 digits in some of its forms, offsets, weights, costs and rows."""
    program = general(rng, shapes)

    def lengthened(form):
        return {j: long_number(rng) * (1 if a > 0 else -1) for j, a in form.items()} if rng.random() < 0.6 else form

    program.linear = lengthened(program.linear) if rng.random() < 0.6 else {}
    program.terms = [
        Term(_for_fractions(rng, shapes), lengthened(form), rng.choice([2, long_number(rng)]), rng.choice([1, weight]))
        for (_, form, _, _), weight in ((term, long_number(rng)) for term in program.terms)
    ]
    if rng.random() < 0.4:
        form = lengthened(random_form(rng, program.n, 1))
        side = dot(form, list(map(rng.randint, program.lower, program.upper)))
        program.rows.append(Row(form, None, side - rng.choice([0, Fraction(1, 10**17), -long_number(rng)])))
    return program


def near_tie(rng, shapes):
    """The two best points differ by a hair."""
    program = rng.choice([general, squares, linear, network, binary])(rng, shapes)
    ranking = program.ranking()
    if len(ranking) > 1:
        (best, x), (second, y) = ranking[:2]
        j = rng.choice([j for j in range(program.n) if x[j] != y[j]])
        digits = 10 ** rng.choice([3, 5, 8, 11, 15, 20])
        tilt = Fraction(round(Fraction(best - second) / (y[j] - x[j]) * digits) + rng.choice([-1, 1]), digits)
        program.linear = combined(program.linear, {j: tilt})
    return program


def without_lattice_point(rng, shapes):
    """Has a thin slab that often holds real points but no integer one."""
    program = general(rng, shapes)
    form = {j: rng.choice([-1, 1]) * rng.randint(5, 40) for j in range(program.n)}
    middle = (dot(form, program.lower) + dot(form, program.upper)) // 2
    program.rows.append(Row(form, middle, middle + rng.randint(0, 1)))
    return program


FAMILIES = {
    general: 4,
    linear: 1,
    squares: 3,
    nonconvex: 1,
    binary: 1,
    network: 3,
    differences: 2,
    blocks: 3,
    assignment: 1,
    long_numbers: 3,
    near_tie: 2,
    without_lattice_point: 1,
}
"""With how often each is drawn."""
