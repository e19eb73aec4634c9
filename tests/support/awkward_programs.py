"""Small programs that are hard on floating point, each beside one that brute force can solve."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from brute_force import Program, Summand, dot, is_same
from random_programs import FUNCTIONS, random_program, random_semidefinite

import zconvex as zc

RATIONAL = ("square", "absolute", "cube", "piecewise", "reciprocal", "branches", "exact callable")


@dataclass
class Case:
    """The problem's point w stands for the program's point basis · w + shift."""

    program: Program
    problem: zc.Problem
    basis: list
    shift: list

    def value(self, w):
        return self.program.value([dot(row, map(int, w)) + at for row, at in zip(self.basis, self.shift, strict=True)])

    def check(self, result):
        best = self.program.optimum()
        assert result.status == ("infeasible" if best is None else "optimal"), (self.program, result)
        assert best is None or is_same(self.value(result.x), best), (self.program, result, best)


def _identity(n):
    return [[int(i == j) for j in range(n)] for i in range(n)]


def as_it_is(program):
    n = len(program.lower)
    return Case(program, program.problem(), _identity(n), [0] * n)


def _moved(program, basis, shift, lower, upper):
    def row(form):
        return [dot(form, column) for column in zip(*basis, strict=True)]

    def rest(rows, sides):
        return [side - dot(form, shift) for form, side in zip(rows, sides, strict=True)]

    A, A_ub = program.A, program.A_ub
    summands = [replace(s, form=row(s.form), offset=s.offset + dot(s.form, shift)) for s in program.summands]
    equations, inequalities = ([*map(row, A)], rest(A, program.b)), ([*map(row, A_ub)], rest(A_ub, program.b_ub))
    moved = Program(lower, upper, row(program.linear), *equations, *inequalities, summands)
    return Case(program, moved.problem(), basis, shift)


def plain(rng):
    return as_it_is(random_program(rng, most_terms=4))


def maximised(rng):
    case = plain(rng)
    p = case.program
    terms = [zc.Term(s.function, s.form, s.offset, -s.weight) for s in p.summands]
    linear = [-c for c in p.linear]
    return replace(case, problem=zc.Problem(p.A, p.b, p.A_ub, p.b_ub, p.lower, p.upper, linear, terms, maximize=True))


def shifted(rng):
    program = random_program(rng, most_terms=4)
    shift = [rng.randint(-(10 ** rng.choice([3, 9, 18, 30])), 10**9) for _ in program.lower]
    ends = ([end - at for end, at in zip(side, shift, strict=True)] for side in (program.lower, program.upper))
    return _moved(program, _identity(len(shift)), shift, *ends)


def open_bounds(rng):
    """The box is turned into rows on free variables."""
    program = random_program(rng, most_terms=4)
    n = len(program.lower)
    basis = _identity(n)
    for _ in range(2 * n * (n > 1)):
        (i, j), factor = rng.sample(range(n), 2), rng.randint(-2, 2)
        basis[i] = [a + factor * b for a, b in zip(basis[i], basis[j], strict=True)]
    A_ub = [*program.A_ub, *_identity(n), *([-a for a in row] for row in _identity(n))]
    program = replace(program, A_ub=A_ub, b_ub=[*program.b_ub, *program.upper, *(-end for end in program.lower)])
    far, size = rng.choice([None, None, 10**12]), rng.choice([0, 500, 10**4])
    return _moved(program, basis, [rng.randint(-size, size) for _ in range(n)], [far and -far] * n, [far] * n)


def long_rows(rng):
    """Coefficients of up to 30 digits, some nearly multiples of each other, with ends that points just meet or miss."""
    program = random_program(rng, RATIONAL, most_terms=2)
    inside = [rng.randint(*ends) for ends in zip(program.lower, program.upper, strict=True)]

    def form():
        size = 10 ** rng.choice([8, 13, 17, 17, 30])
        noise = rng.choice([3, size])
        return [size * rng.randint(-3, 3) + rng.randint(-noise, noise) for _ in inside], size

    for _ in range(rng.randint(0, 3)):
        (row, size), kind = form(), rng.choice(["square", "square", "absolute", "cube", "branches"])
        offset = -dot(row, inside) + rng.choice([0, 1, rng.randint(-size, size)])
        weight = Fraction(rng.randint(1, 9), size ** rng.choice([0, {"absolute": 1, "cube": 3}.get(kind, 2)]))
        program.summands.append(Summand(*FUNCTIONS[kind], row, offset, weight))
    for rows, sides in rng.choices([(program.A_ub, program.b_ub)] * 3 + [(program.A, program.b)], k=rng.randint(0, 2)):
        rows.append(form()[0])
        sides.append(dot(rows[-1], inside) + rng.choice([0, 0, -1, 1]))
    return as_it_is(program)


def mixed_scales(rng):
    program = random_program(rng, RATIONAL, most_terms=5)
    for summand in program.summands:
        summand.weight *= Fraction(10) ** rng.choice([-30, -12, -6, 0, 0, 6, 12, 17, 30])
    program.linear = [c * Fraction(10) ** rng.choice([-17, 0, 0, 17]) for c in program.linear]
    return as_it_is(program)


def semidefinite(rng):
    program = random_program(rng)
    return as_it_is(replace(program, Q=random_semidefinite(rng, len(program.lower))))


def rounded_low_rank(rng):
    """Rounding leaves the matrix a little indefinite, and only its last digits tell many points apart."""
    n = rng.randint(3, 5)
    factors = np.array([[rng.choice([-2, -1, 1, 2, rng.gauss(0, 1)]) for _ in range(n)] for _ in range(n - 2)]) / 3
    Q = [[Fraction(repr(entry)) for entry in row] for row in (factors.T @ factors).tolist()]
    target = [rng.randint(-1, 1) for _ in range(n)]
    linear = [rng.choice([0, 0, 0, Fraction(1, 7)]) - 2 * dot(row, target) for row in Q]
    return as_it_is(Program([-1] * n, [1 + (n < 5)] * n, linear, A_ub=[[1] * n], b_ub=[rng.randint(0, 5)], Q=Q))


KINDS = {
    kind.__name__: kind
    for kind in (plain, maximised, shifted, open_bounds, long_rows, mixed_scales, semidefinite, rounded_low_rank)
}
