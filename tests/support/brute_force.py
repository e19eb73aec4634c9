"""The optimum by trying every point, with no code of the package."""

import math
from dataclasses import dataclass, field
from itertools import product

import zconvex as zc


@dataclass
class Summand:
    function: object
    """What the package is given."""
    reference: object
    """The same function in plain Python, returning None outside its domain."""
    form: list
    offset: int
    weight: object


@dataclass
class Program:
    lower: list
    upper: list
    linear: list
    A: list = field(default_factory=list)
    b: list = field(default_factory=list)
    A_ub: list = field(default_factory=list)
    b_ub: list = field(default_factory=list)
    summands: list = field(default_factory=list)
    Q: list | None = None

    def problem(self):
        terms = [zc.Term(s.function, s.form, s.offset, s.weight) for s in self.summands]
        rows = {"A": self.A, "b": self.b, "A_ub": self.A_ub, "b_ub": self.b_ub}
        rest = {"lower": self.lower, "upper": self.upper, "linear": self.linear, "terms": terms, **rows}
        return zc.Problem(**rest) if self.Q is None else zc.Problem.quadratic(self.Q, **rest)

    def value(self, z):
        """The objective, or None if z is not feasible."""
        z = [int(t) for t in z]
        if any(dot(row, z) != rhs for row, rhs in zip(self.A, self.b, strict=True)):
            return None
        if any(dot(row, z) > rhs for row, rhs in zip(self.A_ub, self.b_ub, strict=True)):
            return None
        for least, t, most in zip(self.lower, z, self.upper, strict=True):
            if (least is not None and t < least) or (most is not None and t > most):
                return None
        values = [s.reference(dot(s.form, z) + s.offset) for s in self.summands]
        if None in values:
            return None
        quadratic = dot([dot(row, z) for row in self.Q], z) if self.Q else 0
        return dot(self.linear, z) + quadratic + dot([s.weight for s in self.summands], values)

    def optimum(self, reach=None):
        """The least value, or None if there is no feasible point. Open bounds are cut off at ±reach."""
        ranges = [
            range(-reach if least is None else least, (reach if most is None else most) + 1)
            for least, most in zip(self.lower, self.upper, strict=True)
        ]
        return min((value for z in product(*ranges) if (value := self.value(z)) is not None), default=None)

    def check(self, result):
        """Asserts that a result on this bounded program is proved and right."""
        best = self.optimum()
        assert result.status == ("infeasible" if best is None else "optimal"), (self, result)
        assert result.proof is not None
        if best is not None:
            assert is_same(self.value(result.x), best), (self, result, best)
            assert is_same(result.objective, best), (self, result, best)


def dot(row, z):
    return sum(a * t for a, t in zip(row, z, strict=True))


def is_same(value, other):
    if isinstance(value, float) or isinstance(other, float):
        return math.isclose(value, other, rel_tol=1e-9, abs_tol=1e-9)
    return value == other
