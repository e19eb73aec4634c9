"""An integer program as plain data in exact numbers, evaluated with no code of the package."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from .shapes import SHAPES


class Row(NamedTuple):
    form: dict
    least: object
    most: object

    def holds(self, x):
        return is_between(self.least, dot(self.form, x), self.most)


class Term(NamedTuple):
    shape: str
    form: dict
    offset: object = 0
    weight: object = 1

    def value(self, x):
        value = SHAPES[self.shape].value(dot(self.form, x) + self.offset)
        return None if value is None else self.weight * value

    @property
    def has_whole_argument(self):
        return are_whole([*self.form.values(), self.offset])


@dataclass
class Program:
    """The cost is always to be minimised. With `maximize`, a way in states its negative and maximises that."""

    lower: list = field(default_factory=list)
    upper: list = field(default_factory=list)
    rows: list = field(default_factory=list)
    linear: dict = field(default_factory=dict)
    products: dict = field(default_factory=dict)
    terms: list = field(default_factory=list)
    constant: object = 0
    maximize: bool = False
    is_convex: bool = True

    @property
    def n(self):
        return len(self.lower)

    @property
    def is_boxed(self):
        return None not in self.lower and None not in self.upper

    @property
    def is_rational(self):
        return all(SHAPES[term.shape].is_rational for term in self.terms)

    @property
    def sign(self):
        return -1 if self.maximize else 1

    def copy(self):
        return replace(
            self, **{name: part.copy() for name, part in vars(self).items() if isinstance(part, list | dict)}
        )

    def add_variable(self, lower, upper):
        self.lower.append(lower)
        self.upper.append(upper)
        return self.n - 1

    def add_product(self, left, left_offset, right, right_offset, weight):
        """Adds weight (left x + left_offset) (right x + right_offset), multiplied out."""
        for (i, a), (j, b) in product(left.items(), right.items()):
            self.products = combined(self.products, {(min(i, j), max(i, j)): a * b}, weight)
        self.linear = combined(combined(self.linear, left, weight * right_offset), right, weight * left_offset)
        self.constant += weight * left_offset * right_offset

    def with_squares_multiplied_out(self):
        program = self.copy()
        program.terms = [term for term in self.terms if term.shape != "square"]
        for shape, form, offset, weight in self.terms:
            if shape == "square":
                program.add_product(form, offset, form, offset, weight)
        return program

    def times(self, factor):
        """With the cost multiplied."""
        return replace(
            self.copy(),
            linear=combined({}, self.linear, factor),
            products=combined({}, self.products, factor),
            terms=[term._replace(weight=term.weight * factor) for term in self.terms],
            constant=self.constant * factor,
        )

    def cost_numbers(self):
        in_terms = [number for _, form, offset, weight in self.terms for number in (*form.values(), offset, weight)]
        return [self.constant, *self.linear.values(), *self.products.values(), *in_terms]

    def summands(self, x):
        """The parts of the cost but for its constant. One that is outside its domain is None."""
        return [
            *(c * x[j] for j, c in self.linear.items()),
            *(c * x[i] * x[j] for (i, j), c in self.products.items()),
            *(term.value(x) for term in self.terms),
        ]

    def cost(self, x):
        """None if x is not feasible."""
        if not all(map(is_between, self.lower, x, self.upper)) or not all(row.holds(x) for row in self.rows):
            return None
        summands = self.summands(x)
        return None if any(value is None for value in summands) else self.constant + sum(summands)

    def ranking(self):
        """Every feasible point of a boxed program behind its cost, the best first."""
        box = product(*(range(least, most + 1) for least, most in zip(self.lower, self.upper, strict=True)))
        return sorted((cost, x) for x in box if (cost := self.cost(x)) is not None)

    def __str__(self):
        cost = [
            str(self.constant),
            *(f"{c} x{j}" for j, c in self.linear.items()),
            *(f"{c} x{i} x{j}" for (i, j), c in self.products.items()),
            *(f"{weight} {shape}({_text(form)} + {offset})" for shape, form, offset, weight in self.terms),
        ]
        lines = [("maximise the negative of " if self.maximize else "minimise ") + "\n    + ".join(cost)]
        lines += [_between(least, _text(form), most) for form, least, most in self.rows]
        lines += [_between(self.lower[j], f"x{j}", self.upper[j]) for j in range(self.n)]
        return "\n  ".join(lines).replace("+ -", "- ")


def _text(form):
    return " + ".join(f"{a} x{j}" for j, a in form.items()) or "0"


def _between(least, text, most):
    if least is not None and least == most:
        return f"{text} = {most}"
    return " <= ".join(str(part) for part in (least, text, most) if part is not None)


def is_between(least, value, most):
    return (least is None or least <= value) and (most is None or value <= most)


def are_whole(numbers):
    return all(number.denominator == 1 for number in numbers)


def plain(number):
    return int(number) if isinstance(number, Fraction) and number.denominator == 1 else number


def dot(form, x):
    return sum(a * x[j] for j, a in form.items())


def combined(form, other, factor=1):
    """form + factor other, without zeros."""
    total = dict(form)
    for j, a in other.items():
        total[j] = plain(total.get(j, 0) + factor * a)
        if not total[j]:
            del total[j]
    return total


def moved(end, distance):
    return None if end is None else end + distance
