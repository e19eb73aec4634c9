"""Disguises of the cost. Each changes a case in place, with numbers of up to so many digits."""

from fractions import Fraction

from .program import Row, Term, combined, dot
from .row_disguises import equations_of, extent, random_factor
from .shapes import SHAPES
from .small_programs import long_number, random_form
from .variable_disguises import large, like_size


def _scale(case, factor):
    case.program, case.size = case.program.times(factor), case.size * factor


def scale_cost(rng, case, digits):
    _scale(case, random_factor(rng, digits))


def scale_beyond_floats(rng, case, _):
    _scale(case, Fraction(10) ** rng.choice([-400, -320, -100, 100, 305, 400]))


def maximize(_, case, __):
    case.program.maximize = True


def huge_constant(rng, case, digits):
    case.program.constant += rng.choice([1, -1]) * large(rng, digits) ** rng.choice([1, 2, 22])


def multiply_out(_, case, __):
    case.program = case.program.with_squares_multiplied_out()


def split_terms(rng, case, _):
    """Each term becomes two halves, and one half of an even function has its argument negated."""
    halves = [term._replace(weight=term.weight * Fraction(1, 2)) for term in case.program.terms]
    case.program.terms = halves + [
        Term(shape, combined({}, form, sign), sign * offset, weight)
        for shape, form, offset, weight in halves
        for sign in [rng.choice([1, -1, -1]) if SHAPES[shape].is_even else 1]
    ]


def stretch_forms(rng, case, digits):
    """w |t|^p becomes w / k^p |k t|^p."""
    for i, (shape, form, offset, weight) in enumerate(case.program.terms):
        if p := {"absolute": 1, "square": 2, "cube": 3}.get(shape):
            k = Fraction(rng.choice([2, 10 ** rng.randint(1, digits), random_factor(rng, digits)]))
            case.program.terms[i] = Term(shape, combined({}, form, k), offset * k, weight / k**p)


def _an_equation(rng, case):
    """One of the program's, or else one that defines a new variable."""
    program = case.program
    if (equations := equations_of(program)) and rng.random() < 0.8:
        return rng.choice(equations)
    form = random_form(rng, min(program.n, 3), 2)
    j = case.add_variable(*(extent(program, form) or (None, None)), dot(form, case.point))
    program.rows.append(Row({**form, j: -1}, 0, 0))
    return program.rows[-1]


def cost_along_an_equation(rng, case, digits):
    """A huge linear cost that is the same at every feasible point."""
    form = _an_equation(rng, case).form
    case.program.linear = combined(case.program.linear, form, rng.choice([1, -1]) * large(rng, digits))


def term_on_an_equation(rng, case, digits):
    """A huge term that is the same at every feasible point."""
    form, side, _ = _an_equation(rng, case)
    far, weight = large(rng, digits), large(rng, digits)
    shape, argument = rng.choice(
        [("square", 0), ("square", far), ("absolute", 0), ("cube", far), ("exp", 40), ("exp", 800)]
    )
    case.program.terms.append(Term(shape, form, argument - side, rng.choice([1, weight])))


def equation_in_forms(rng, case, digits):
    """Adds to a term's argument a multiple of an equation, which vanishes at every feasible point."""
    program = case.program
    if program.terms and program.is_convex:
        (form, side, _), i = _an_equation(rng, case), rng.randrange(len(program.terms))
        term, k = program.terms[i], rng.choice([1, -1, large(rng, digits), long_number(rng)])
        program.terms[i] = term._replace(form=combined(term.form, form, k), offset=term.offset - k * side)


def cancel_a_slope(rng, case, digits):
    """w |t| - w t, for a t that is positive within the bounds."""
    program, form = case.program, random_form(rng, min(case.program.n, 3), 2)
    if ends := extent(program, form):
        weight, offset = large(rng, digits), rng.choice([0, large(rng, digits)]) - ends[0]
        program.terms.append(Term("absolute", form, offset, weight))
        program.linear = combined(program.linear, form, -weight)
        program.constant -= weight * offset


def cancel_a_square(rng, case, digits):
    """A huge square as a term, less the same square multiplied out."""
    program, form = case.program, random_form(rng, min(case.program.n, 3), 2)
    weight, offset = large(rng, digits), rng.choice([0, large(rng, digits)])
    program.terms.append(Term("square", form, offset, weight))
    program.add_product(form, offset, form, offset, -weight)
    program.is_convex = False


def steep_neighbour(rng, case, digits):
    """A new variable whose huge cost holds it at its lower bound, tied to the others by a row that is then idle."""
    program, form = case.program, random_form(rng, min(case.program.n, 3), 2)
    j = case.add_variable(3, 9, 3)
    shape, offset = rng.choice([("power 700", 0), ("exp", 50), ("exp", 750), ("square", large(rng, digits))])
    program.terms.append(Term(shape, {j: 1}, offset, like_size(case)))
    if ends := extent(program, form):
        program.rows.append(Row({**form, j: 2}, None, ends[1] + 6 + rng.randint(0, 6)))
