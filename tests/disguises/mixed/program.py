"""A mixed program as plain data, its values with no code of the package, and a drawing of small ones."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

ONE = -1
"""The key of the constant in an affine row."""

# Each is convex. Those of the last line need a positive argument.
SHAPES = {
    "square": lambda u: u * u,
    "abs": abs,
    "fourth": lambda u: u**4,
    "exp": math.exp,
    "logistic": lambda u: max(u, 0) + math.log1p(math.exp(-abs(u))),
    "huber": lambda u: u * u if abs(u) <= 1 else 2 * abs(u) - 1,
    "norm": math.hypot,
    "max": max,
    "square of pos": lambda u: max(u, 0) ** 2,
    "quadratic": lambda *rows: sum(u * u for u in rows),  # It is stated multiplied out.
    "-log": lambda u: -math.log(u),
    "1/u": lambda u: 1 / u,
    "-sqrt": lambda u: -math.sqrt(u),
    "entropy": lambda u: u * math.log(u),
    "power": lambda u: u**1.5,
}
POSITIVE = ("-log", "1/u", "-sqrt", "entropy", "power")
OF_SEVERAL = ("norm", "max", "quadratic")


class Variable(NamedTuple):
    lower: object
    upper: object
    is_integer: bool
    may_be_zero: bool = False


class Term(NamedTuple):
    shape: str
    weight: object
    rows: list

    def value(self, x):
        return self.weight * Fraction(SHAPES[self.shape](*(float(dot(row, x)) for row in self.rows)))


class Sum(NamedTuple):
    row: dict
    terms: list

    def value(self, x):
        return dot(self.row, x) + sum(term.value(x) for term in self.terms)


@dataclass
class Program:
    """Minimise the objective, or maximise its negative."""

    variables: list
    objective: Sum
    at_most_zero: list = field(default_factory=list)
    equations: list = field(default_factory=list)
    maximize: bool = False

    def violation(self, x):
        misses = [0, *(total.value(x) for total in self.at_most_zero), *(abs(dot(row, x)) for row in self.equations)]
        for (lower, upper, is_integer, may_be_zero), value in zip(self.variables, x, strict=True):
            outside = max(0 if lower is None else lower - value, 0 if upper is None else value - upper)
            misses += [min(outside, abs(value)) if may_be_zero else outside, is_integer and value % 1 != 0]
        return max(misses)


def dot(row, x):
    return sum(value * (1 if j == ONE else x[j]) for j, value in row.items())


def draw(rng, shapes, *, has_convex_rows, has_semi):
    """It has at most 24 integer parts. Most are feasible, as their rows are laid around a point."""
    variables = [Variable(0, 1, True) for _ in range(rng.randint(0, 3))]
    switches = list(range(len(variables)))
    if rng.random() < 0.6:
        variables.append(Variable(low := rng.randint(-3, 1), low + 2, True))
    first_real = len(variables)
    for _ in range(rng.randint(0 if variables and has_convex_rows else 1, 5)):
        variables.append(Variable(low := rng.choice([0, 0, -2, Fraction(-1, 2)]), low + rng.randint(2, 5), False))
    if has_semi and len(variables) > first_real and len(switches) < 3 and rng.random() < 0.4:
        variables[-1] = Variable(1, 3, rng.random() < 0.2, True)
    x = [rng.randint(int(v.lower), int(v.upper)) + (0 if v.is_integer else Fraction(-1, 4)) for v in variables]
    x = [max(value, v.lower) for value, v in zip(x, variables, strict=True)]

    def row(most=3):
        chosen = rng.sample(range(len(x)), rng.randint(1, min(most, len(x))))
        return {j: Fraction(rng.choice([-4, -3, -2, -1, 1, 2, 3, 4]), 2) for j in chosen}

    def through(own, value):
        return {**own, ONE: value - dot(own, x)}

    def term():
        shape = rng.choice(shapes)
        count, offset = rng.randint(2, 4) if shape in OF_SEVERAL else 1, rng.randint(-6, 6)
        rows = [through(row(rng.choice([1, 3])), Fraction(offset + k, 4)) for k in range(count)]
        if shape in POSITIVE:
            rows = [through(row(2), Fraction(rng.randint(1, 12), 4))]
            program.at_most_zero.append(
                Sum({**{j: -a for j, a in rows[0].items()}, ONE: Fraction(1, 8) - rows[0][ONE]}, [])
            )
        return Term(shape, Fraction(rng.randint(1, 8), 4), rows)

    program = Program(variables, Sum({**row(6), ONE: rng.randint(-3, 3)}, []), maximize=rng.random() < 0.3)
    for j in range(first_real, len(x)):
        if switches and variables[j].lower == 0 and rng.random() < 0.7:
            on = rng.choice(switches)
            x[j] *= x[on]
            program.at_most_zero.append(Sum({j: 1, on: -variables[j].upper}, []))
            program.objective.row[on] = Fraction(rng.randint(1, 8), 4)
            program.objective.terms.append(Term("square", 1, [{j: 1, ONE: -Fraction(rng.randint(0, 8), 4)}]))
    program.objective.terms.extend([term() for _ in range(rng.randint(0, 3))])
    for _ in range(rng.randint(0, 3)):
        program.at_most_zero.append(Sum(through(row(4), Fraction(rng.randint(-12, 2), 7)), []))
    for _ in range(rng.choice([0, 0, 1, 2])):
        program.equations.append(through(row(4), 0))
    for _ in range(rng.randint(0, 2) * has_convex_rows):
        total = Sum(row(2) if rng.random() < 0.5 else {}, [term() for _ in range(rng.randint(1, 2))])
        total.row[ONE] = Fraction(rng.randint(-14, 3), 7) - round(total.value(x) * 16) / Fraction(16) - Fraction(1, 50)
        program.at_most_zero.append(total)
    return program
