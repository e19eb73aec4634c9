"""`zconvex.Model`, from formulas."""

from fractions import Fraction

import zconvex as zc

from ..program import dot, plain
from ..shapes import SHAPES
from .way import Way, answer_of, shapes_with


def _typed(number):
    """A float where that means the same, as NumPy's data do."""
    is_float = number.denominator > 1 and 1e-300 < abs(number) < 1e300 and Fraction(repr(float(number))) == number
    return float(number) if is_float else plain(number)


def _solve(program, options):
    model, stated = zc.Model(), program.times(program.sign)
    x = [model.integer(f"x{j}", lower=program.lower[j], upper=program.upper[j]) for j in range(program.n)]

    def expression(form):
        return 0 * x[0] + dot({j: _typed(a) for j, a in form.items()}, x)

    for form, least, most in program.rows:
        body = expression(form)
        if least == most:
            model.add(body == _typed(most))
        else:
            model.add([] if least is None else body >= _typed(least), [] if most is None else body <= _typed(most))
    objective = expression(stated.linear) + _typed(stated.constant)
    objective += sum(_typed(c) * x[i] * x[j] for (i, j), c in stated.products.items())
    for shape, form, offset, weight in stated.terms:
        objective += _typed(weight) * SHAPES[shape].in_model(expression(form) + _typed(offset))
    (model.maximize if program.maximize else model.minimize)(objective)
    return answer_of(model.solve(**options))


def _takes(case):
    return all(term.form and (term.has_whole_argument or SHAPES[term.shape].formula) for term in case.program.terms)


MODEL = Way("Model", _solve, shapes_with("function", "formula"), _takes)
