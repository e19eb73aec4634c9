"""`zconvex.Problem`, from arrays of exact numbers."""

import math

import zconvex as zc

from ..program import are_whole, plain
from ..shapes import SHAPES
from .way import Way, answer_of, shapes_with


def dense(form, n):
    return [plain(form.get(j, 0)) for j in range(n)]


def whole_term(term):
    """The function, form, offset and weight that state a term with a form of integers."""
    shape = SHAPES[term.shape]
    if term.has_whole_argument or (are_whole(term.form.values()) and term.shape in ("square", "absolute", "exp")):
        return shape.function, {j: int(a) for j, a in term.form.items()}, plain(term.offset), term.weight
    d = math.lcm(*(number.denominator for number in (*term.form.values(), term.offset)))
    d *= d if term.shape == "power 1.5" else 1
    function, factor = shape.stretched(d)
    return function, {j: int(a * d) for j, a in term.form.items()}, int(term.offset * d), term.weight * factor


def arguments_of(program):
    stated, n = program.times(program.sign), program.n
    equations = [row for row in program.rows if row.least == row.most]
    inequalities = [
        ([sign * a for a in dense(form, n)], sign * side)
        for form, least, most in program.rows
        for sign, side in ((-1, least), (1, most))
        if least != most and side is not None
    ]
    return {
        "Q": [[stated.products.get((i, j), 0) for j in range(n)] for i in range(n)] if stated.products else None,
        "A": [dense(row.form, n) for row in equations],
        "b": [row.most for row in equations],
        "A_ub": [row for row, _ in inequalities],
        "b_ub": [side for _, side in inequalities],
        "lower": program.lower,
        "upper": program.upper,
        "linear": dense(stated.linear, n),
        "terms": [whole_term(term) for term in stated.terms],
        "constant": stated.constant,
        "maximize": program.maximize,
    }


def problem_from(Q, terms, **others):
    terms = [zc.Term(*term) for term in terms]
    return zc.Problem(terms=terms, **others) if Q is None else zc.Problem.quadratic(Q, terms=terms, **others)


def has_whole_forms(case):
    return all(term.has_whole_argument or SHAPES[term.shape].stretched for term in case.program.terms)


def _solve(program, options):
    return answer_of(zc.solve(problem_from(**arguments_of(program)), **options))


PROBLEM = Way("Problem", _solve, shapes_with("function"), has_whole_forms)
