"""Changes to a mixed program that keep its answer known."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction

from .program import ONE, Program, Sum, Variable, dot


@dataclass
class Case:
    """The objective of `program` at x is `factor` times that of `small` at back(x), plus `constant`."""

    small: Program
    program: Program
    back: Callable = lambda x: x
    factor: Fraction = Fraction(1)
    constant: Fraction = Fraction(0)
    story: list = field(default_factory=list)

    def substitute(self, j, row):
        """x[j] becomes the row. The caller sees to the bounds."""

        def image(own):
            result = {k: value for k, value in own.items() if k != j}
            for k, value in row.items() if j in own else ():
                result[k] = result.get(k, 0) + own[j] * value
            return result

        def total(own):
            return Sum(image(own.row), [term._replace(rows=list(map(image, term.rows))) for term in own.terms])

        program, earlier = self.program, self.back
        self.program = replace(
            program,
            objective=total(program.objective),
            at_most_zero=list(map(total, program.at_most_zero)),
            equations=list(map(image, program.equations)),
        )
        self.back = lambda x: earlier([*x[:j], dot(row, x), *x[j + 1 :]])

    def set_bounds(self, j, lower, upper):
        variables = list(self.program.variables)
        variables[j] = variables[j]._replace(lower=lower, upper=upper)
        self.program = replace(self.program, variables=variables)

    def some(self, rng, *, real_only=False):
        plain = [j for j, v in enumerate(self.program.variables) if not v.may_be_zero]
        return [j for j in plain if not (real_only and self.program.variables[j].is_integer) and rng.random() < 0.6]


def _times(total, factor):
    row = {j: factor * value for j, value in total.row.items()}
    return Sum(row, [term._replace(weight=factor * term.weight) for term in total.terms])


def shift(case, rng):
    for j in case.some(rng):
        lower, upper, is_integer, _ = case.program.variables[j]
        far = rng.choice([-1, 1]) * 10 ** rng.randint(1, 12 if is_integer else 7)
        case.substitute(j, {j: 1, ONE: -far})
        case.set_bounds(j, *(None if end is None else end + far for end in (lower, upper)))


def units(case, rng):
    for j in case.some(rng, real_only=True):
        unit, ends = Fraction(10) ** rng.randint(-4, 4), case.program.variables[j][:2]
        case.substitute(j, {j: 1 / unit})
        case.set_bounds(j, *(None if end is None else end * unit for end in ends))


def bounds_as_rows(case, rng, variables=None):
    for j in case.some(rng) if variables is None else variables:
        lower, upper, _, _ = case.program.variables[j]
        rows = [Sum({j: side, ONE: -side * end}, []) for end, side in ((lower, -1), (upper, 1)) if end is not None]
        case.program = replace(case.program, at_most_zero=[*case.program.at_most_zero, *rows])
        case.set_bounds(j, None, None)


def mixing(case, rng):
    for j in case.some(rng)[:2]:
        variables = case.program.variables
        others = [k for k, v in enumerate(variables) if k != j and (v.is_integer or not variables[j].is_integer)]
        if others:
            bounds_as_rows(case, rng, [j])
            case.substitute(j, {j: 1, rng.choice(others): rng.choice([-3, -1, 2])})


def scaled_rows(case, rng):
    def factor():
        return Fraction(10) ** rng.randint(-6, 6)

    rows = [_times(total, factor()) for total in case.program.at_most_zero]
    equations = [_times(Sum(row, []), factor()).row for row in case.program.equations]
    case.program = replace(case.program, at_most_zero=rows, equations=equations)


def scaled_objective(case, rng):
    factor = Fraction(10) ** rng.randint(-12, 12)
    case.program = replace(case.program, objective=_times(case.program.objective, factor))
    case.factor, case.constant = case.factor * factor, case.constant * factor


def huge_constant(case, rng):
    added, (row, terms) = case.factor * 10 ** rng.randint(3, 15), case.program.objective
    case.program = replace(case.program, objective=Sum({**row, ONE: row.get(ONE, 0) + added}, terms))
    case.constant += added


def cancelling_costs(case, rng):
    row, terms = case.program.objective
    for equation in case.program.equations:
        weight = case.factor * 10 ** rng.randint(1, 9) / max(abs(value) for j, value in equation.items() if j != ONE)
        row = {j: row.get(j, 0) + weight * equation.get(j, 0) for j in {*row, *equation}}
    case.program = replace(case.program, objective=Sum(row, terms))


def loose_switches(case, rng):
    """x <= u b becomes x <= 10^k u b, which the bound of x makes the same."""
    variables, rows = case.program.variables, []
    for row, terms in case.program.at_most_zero:
        if len(row) == 2 and not terms and ONE not in row:
            (j, one), (on, factor) = row.items()
            if variables[on][:3] == (0, 1, True) and one == 1 and variables[j].upper == -factor > 0:
                row = {j: 1, on: factor * 10 ** rng.randint(1, 9)}
        rows.append(Sum(row, terms))
    case.program = replace(case.program, at_most_zero=rows)


def chain(case, rng):
    """A variable reaches its terms through a chain of others."""
    for j in case.some(rng)[:1]:
        n, earlier, length = len(case.program.variables), case.back, rng.randint(2, 30)
        links = [{j if k == 0 else n + k - 1: 1, n + k: -1, ONE: k % 3} for k in range(length)]
        program = case.program
        case.substitute(j, {n + length - 1: 1, ONE: -sum(k % 3 for k in range(length))})
        variables = [*program.variables, *[Variable(None, None, False)] * length]
        case.program = replace(program, variables=variables, objective=case.program.objective)
        case.program.equations = [*program.equations, *links]
        case.back = lambda x, n=n, earlier=earlier: earlier(x[:n])


DISGUISES = (
    *(shift, units, bounds_as_rows, mixing, scaled_rows),
    *(scaled_objective, huge_constant, cancelling_costs, loose_switches, chain),
)


def disguised(small, rng, disguises):
    case = Case(small, small)
    for disguise in disguises:
        disguise(case, rng)
        case.story.append(disguise.__name__)
    return case
