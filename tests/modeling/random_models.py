"""Random models that are typed with arrays, and all that can be seen of each as plain data."""

import math
import random
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
from scipy import sparse

import zconvex as zc
from zconvex import functions
from zconvex.problem.problem import statement_of

ARGUMENTS = range(-7, 10)


def triangular(t):
    return t * (t + 1) // 2


# Each takes a linear array u and numbers c.
CONVEX = [
    lambda u, c: u**2,
    lambda u, c: (u - c) ** 2,
    lambda u, c: u * u,
    lambda u, c: np.square(u + c) ** 1,
    lambda u, c: abs(u - c),
    lambda u, c: u**4,
    lambda u, c: np.exp(u / 7),
    lambda u, c: np.cosh(u / 9),
    lambda u, c: 2 ** (u / 5),
    lambda u, c: np.maximum(u, c),
    lambda u, c: np.maximum(u - c, 0) ** 2,
    lambda u, c: np.maximum(2 * u + 1, c - u),
    lambda u, c: np.maximum(np.maximum(u, c), -u / 3),
    lambda u, c: -np.minimum(u, c),
    lambda u, c: abs(u) ** 1.5,
    lambda u, c: np.exp(abs(u - c) / 8),
    lambda u, c: (abs(u) + abs(u - c)) ** 2,
    lambda u, c: functions.power(3)(u - c),
    lambda u, c: (u + 1) * (2 * u - c),
]
DOUBTFUL = [
    lambda u, c: u**3,
    lambda u, c: u**2 * u,
    lambda u, c: -np.sqrt(u),
    lambda u, c: -np.log(u + c),
    lambda u, c: u * np.log(u),
    lambda u, c: 1 / u,
    lambda u, c: c / (u + 9),
    lambda u, c: np.reciprocal(u),
    lambda u, c: u**-2,
    lambda u, c: u**0 + u,
    lambda u, c: 2**u,
    lambda u, c: np.exp(u**2 / 50),
    lambda u, c: np.maximum(u, c) ** 2,
    lambda u, c: abs(abs(u) - c),
    lambda u, c: (c * abs(u) + u) ** 2,
    lambda u, c: abs(u) * (0 * u + c),
    lambda u, c: u.apply(triangular),
    lambda u, c: abs(u).apply(triangular),
    lambda u, c: -u.apply(triangular),
    lambda u, c: functions.xlogx(u),
    lambda u, c: functions.reciprocal(u + c),
    lambda u, c: functions.power(1.5)(u),
    lambda u, c: (-functions.square)(u),
    lambda u, c: functions.piecewise_linear([(0, 1), (2, 0), (3, 4)])(u),
]


class Drawing:
    """Draws vectors of n expressions. Those that were drawn before come again, so that formulas share parts."""

    def __init__(self, seed, n):
        self.rng, self.n, self.model = random.Random(seed), n, zc.Model()
        self.kinds = self.rng.sample(["whole", "sparse", "bool", "float", "long", "fraction", "huge", "list"], 2)
        self.is_tame = self.rng.random() < 0.5
        lower = self.rng.choice([0, 1, -3, None, np.arange(n) % 3 - 0.5])
        upper = self.rng.choice([4, 6, None, [3 + k % 2 for k in range(n)]])
        self.single = self.model.integer("s", upper=3)
        self.table = self.model.integer("t", (3, n), lower=lower, upper=upper)
        self.x = self.model.integer("x", n, lower=lower, upper=upper)
        self.linears, self.nonlinears = [self.x], []

    def pick(self, *choices):
        return self.rng.choice(choices)()

    def number(self, kind):
        rng = self.rng
        if rng.random() < 0.002 / self.n and kind == "float":
            return rng.choice([math.nan, math.inf])
        return {
            "whole": lambda: rng.randint(1, 4),
            "sparse": lambda: rng.choice([0, 0, 1, -2]),
            "bool": lambda: rng.random() < 0.7,
            "float": lambda: rng.randint(-8, 20) / rng.choice([1, 4, 10]),
            "long": lambda: rng.uniform(0, 3),
            "fraction": lambda: Fraction(rng.randint(1, 9), rng.randint(1, 4)),
            "huge": lambda: rng.choice([1, 2**31, 2**62 - 1, 2**62, -(2**63), 3**50]),
            "list": lambda: rng.choice([1, 2.0, 0.5, Fraction(2, 3), 2**70]),
        }[kind]()

    def numbers(self, *shape):
        kind = self.rng.choice(self.kinds)
        values = [self.number(kind) for _ in range(math.prod(shape))]
        return np.array(values, dtype=object if kind in ("huge", "list") else None).reshape(shape)

    def factors(self):
        return self.pick(
            lambda: self.number(self.rng.choice(self.kinds)),
            lambda: self.numbers(self.n),
            lambda: self.numbers(self.n).tolist(),
        )

    def matrix(self, height, width):
        """With few entries in each row."""
        dense = self.numbers(height, 1) * np.eye(height, width, self.rng.randint(0, 1), dtype=bool)
        dense = dense + self.numbers(1, width) * np.eye(height, width, self.rng.randint(-2, 2), dtype=bool)
        return dense if dense.dtype == object else self.rng.choice([np.asarray, sparse.csr_array])(dense)

    def indices(self):
        return [self.rng.randrange(self.n) for _ in range(self.n)]

    def rearranged(self, draw):
        """Sums and selections of what `draw` gives, with positive weights."""
        n, cut = self.n, self.rng.randint(0, self.n)
        return self.pick(
            lambda: draw() + draw(),
            lambda: draw()[::-1],
            lambda: draw()[self.indices()],
            lambda: np.roll(draw(), cut),
            lambda: np.concatenate([draw()[:cut], draw()[cut:]]),
            lambda: np.append(draw()[1:], draw()[0]),
            lambda: np.insert(draw()[1:], cut // 2, 5),
            lambda: np.where(np.array(self.indices()) < cut, draw(), self.pick(draw, self.factors)),
            lambda: np.stack([draw(), draw()], axis=1).sum(axis=-1),
            lambda: np.vstack([draw(), draw()]).T.reshape(-1)[::2],
            lambda: np.mean(np.tile(draw(), (2, 1)), axis=0, keepdims=True)[0],
            lambda: np.triu(np.broadcast_to(draw(), (3, n))).sum(axis=0),
            lambda: np.diag(np.diag(draw())),
            lambda: draw()[:, None][:, :0].sum(axis=1) + draw(),
            lambda: np.pad(draw(), 1)[2:],
            lambda: abs(self.numbers(n)) * draw(),
            lambda: draw() / 3,
        )

    def linear(self, depth=2):
        if not depth or self.rng.random() < 0.2:
            return self.rng.choice([*self.linears, self.table[self.rng.randrange(3)]])

        def draw():
            return self.linear(depth - 1)

        n = self.n
        made = self.pick(
            *[lambda: self.rearranged(draw)] * 6,
            lambda: draw() - draw(),
            lambda: self.factors() - draw(),
            lambda: draw() + self.factors(),
            lambda: self.factors() * draw(),
            lambda: -draw() / (self.factors() if self.rng.random() < 0.3 else 2),
            lambda: self.matrix(n, n) @ draw(),
            lambda: draw() @ self.matrix(n, n),
            lambda: self.numbers(3) @ self.table,
            lambda: (self.matrix(n, n) @ self.table.T)[:, 1],
            lambda: np.diff(draw(), prepend=self.pick(lambda: 0, lambda: self.single)),
            lambda: np.diff(np.append(draw(), [1, 2]), 2),
            lambda: np.cumsum(draw()) if n < 10 else np.cumsum(self.table, axis=0)[1],
            lambda: np.outer(self.numbers(2), draw()).sum(axis=0),
            lambda: self.single * self.numbers(n) + draw(),
            lambda: draw() - (draw().sum() if n < 10 else draw()[0]),
        )
        self.linears.append(made)
        return made

    def nonlinear(self, depth=2):
        """Convex, if the drawing is tame."""
        if self.nonlinears and self.rng.random() < 0.3:
            return self.rng.choice(self.nonlinears)

        def draw():
            return self.nonlinear(depth - 1)

        choices = [lambda: self.rng.choice(CONVEX)(self.linear(self.rng.randint(0, 2)), self.factors())] * 3
        choices += [lambda: self.linear(1) * self.linear(1)]
        if depth:
            choices += [lambda: self.rearranged(draw)] * 3 + [lambda: draw() + self.linear(1)]
        if not self.is_tame:
            choices += [lambda: self.rng.choice(DOUBTFUL)(self.linear(self.rng.randint(0, 1)), self.factors())] * 6
            choices += [lambda: self.factors() * draw(), lambda: 2 * draw() - draw()] if depth else []
        self.nonlinears.append(self.pick(*choices))
        return self.nonlinears[-1]

    def summand(self):
        return self.pick(
            *[lambda: self.nonlinear().sum()] * 3,
            lambda: abs(self.numbers(self.n)) @ self.nonlinear(),
            lambda: np.sum(self.nonlinear()[1:]) * 0.5,
            lambda: sum(self.nonlinear()),
            lambda: self.nonlinear()[self.rng.randrange(self.n)],
            lambda: self.linear() @ self.numbers(self.n),
            lambda: self.linear(1) @ self.matrix(self.n, self.n) @ self.linear(1),
            lambda: (self.linear(1).sum() - 2) ** 2,
            lambda: (self.nonlinear().sum() if self.n < 10 else self.single) * (self.x - self.x).sum(),
        )

    def constraint(self):
        side = self.rng.choice([1, -1])
        return self.pick(
            lambda: self.linear() <= self.factors(),
            lambda: self.factors() <= self.linear(),
            lambda: self.linear() == self.linear(),
            lambda: self.numbers(self.n) == self.linear(),
            lambda: self.rng.choice(self.linears) * side >= side,
            lambda: self.linear(1) <= np.where(np.array(self.indices()) % 2, math.inf, 7.5),
            lambda: (self.table >= self.linear(1))[1:, ::2],
            lambda: [self.linear(1).sum() <= 9, self.single >= self.x[:0], self.single <= self.linear(1)],
            lambda: self.x >= (self.linear() if self.rng.random() < 0.9 else self.nonlinear()),
        )


def observed(seed, n):
    """A list of (what, value), which ends with the first refusal."""
    drawing, seen = Drawing(seed, n), []
    model, rng = drawing.model, drawing.rng
    point = np.array([rng.randint(1, 3) for _ in range(4 * n + 1)])
    at_point = SimpleNamespace(x=point, _point=None, _is_rounded=False, _statement=statement_of(model.problem()))
    try:
        for _ in range(rng.randint(0, 3)):
            model.add(drawing.constraint(), name=rng.choice([None, "row"]))
        objective = sum(drawing.summand() for _ in range(rng.randint(1, 3)))
        model.minimize(objective) if rng.random() < 0.7 else model.maximize(-objective)
        # Looking at entries builds them, which must not matter, so it comes first in some drawings and last in others.
        looks = [
            lambda: _described(model.problem(), point.tolist()),
            lambda: [("value", _value(e, at_point)) for e in [objective, *drawing.linears, *drawing.nonlinears]],
            lambda: [("text", repr(e)) for e in [model, drawing.linears[-1], *drawing.nonlinears[-1:]]],
        ]
        rng.shuffle(looks)
        for look in looks:
            seen += look()
    except zc.InputError as refusal:
        seen.append(("refusal", str(refusal)))
    return seen


def _value(expression, at_point):
    try:
        value = expression._value_in(at_point)
    except zc.InputError as refusal:
        return str(refusal)
    return (value.dtype.kind, value.tolist()) if isinstance(value, np.ndarray) else value


def _described(problem, point):
    statement = statement_of(problem)
    return [
        ("variables", (problem.names, statement.lower, statement.upper)),
        ("equations", [tuple(row) for row in statement.equations]),
        ("inequalities", [tuple(row) for row in statement.inequalities]),
        ("linear", (statement.linear.tolist(), statement.constant, statement.maximize, statement.has_floats)),
        ("products", statement.quadratic.monomials()),
        *(("term", (term.form, term.offset, _costs(term))) for term in statement.terms),
        ("violations", [text for text in statement.violations(point) if "argument of term" not in text]),
        ("objective", statement.value(point) if _is_within_domains(statement, point) else None),
    ]


def _costs(term):
    def cost(t):
        try:
            return term.weight * term.function(t + term.offset)
        except (zc.InputError, OverflowError):
            return None

    return list(map(cost, ARGUMENTS))


def _is_within_domains(statement, point):
    return not any("argument of term" in text for text in statement.violations(point))


def agree(left, right):
    """Exactly, but for floats, which may have been rounded at different steps."""
    if isinstance(left, list | tuple):
        return isinstance(right, list | tuple) and len(left) == len(right) and all(map(agree, left, right))
    if isinstance(left, float) and isinstance(right, float):
        return math.isclose(left, right, rel_tol=1e-9, abs_tol=1e-9)
    return isinstance(left, float) == isinstance(right, float) and left == right
