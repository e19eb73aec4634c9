import contextlib
import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest

import zconvex as zc
from zconvex.modeling import convexity
from zconvex.problem.atom import Kind

BOX = range(-3, 5)
UNARY = [
    abs,
    np.exp,
    np.log,
    np.sqrt,
    lambda u: -u,
    lambda u: u**2,
    lambda u: u**3,
    lambda u: u**1.5,
    lambda u: 1 / u,
    lambda u: u**-2,
    lambda u: u / 2 + 1,
    lambda u: 3 - u,
    lambda u: np.maximum(u, 1),
    lambda u: np.minimum(u, 0),
]
BINARY = [np.maximum, np.minimum, lambda u, v: u + v, lambda u, v: u * v]


def random_formula(rng, depth):
    """A function of t that takes numbers and expressions alike."""
    if not depth:
        slope, shift = rng.choice([1, -1, 2, 0.5]), rng.choice([0, 1, -2, 8, 0.5])
        return lambda t: slope * t + shift
    if rng.random() < 0.75:
        outer, inner = rng.choice(UNARY), random_formula(rng, depth - 1)
        return lambda t: outer(inner(t))
    outer, left, right = rng.choice(BINARY), random_formula(rng, depth - 1), random_formula(rng, rng.randrange(depth))
    return lambda t: outer(left(t), right(t))


@pytest.mark.parametrize("widest_checked", [0, convexity.WIDEST_RANGE_CHECKED])
def test_what_is_accepted_has_the_formulas_values_and_is_convex(monkeypatch, widest_checked):
    monkeypatch.setattr(convexity, "WIDEST_RANGE_CHECKED", widest_checked)
    accepted = 0
    for seed in range(700):
        rng = random.Random(seed)
        formula, sign = random_formula(rng, rng.randint(1, 3)), rng.choice([1, -1])
        model = zc.Model()
        with contextlib.suppress(zc.InputError), np.errstate(all="raise", under="ignore"):
            (model.minimize if sign > 0 else model.maximize)(formula(model.integer("t", lower=BOX[0], upper=BOX[-1])))
            problem = model.problem()
            try:
                expected = {t: formula(np.float64(t)) for t in BOX if problem.is_feasible([t])}
            except FloatingPointError as error:
                assert "overflow" in str(error) or "log" in str(error), seed
                continue
            accepted += 1
            assert [float(problem.objective([t])) for t in expected] == pytest.approx(list(expected.values())), seed
            if not hasattr(problem._statement, "terms"):
                zc.solve(problem)  # Only this refuses a quadratic part that is not convex.
                values = [sign * value for value in expected.values()]
                triples = zip(values, values[1:], values[2:], strict=False)
                assert all(2 * b <= a + c + 1e-9 * (1 + abs(b)) for a, b, c in triples), seed
            for term in getattr(problem._statement, "terms", ()):
                values = [
                    sign * term.weight * term.function(term.form[0] * t + term.offset) for t in expected if term.form
                ]
                for a, b, c in zip(values, values[1:], values[2:], strict=False):
                    assert 2 * b <= a + c + 1e-9 * (1 + abs(b)), seed
            for t in set(BOX) - set(expected):
                with pytest.raises(FloatingPointError):
                    formula(np.float64(t))
    assert accepted > 300


def problem_of(formula, lower=0, upper=None):
    model = zc.Model()
    model.minimize(formula(*model.integer("v", 2, lower=lower, upper=upper)))
    return model.problem()


def test_squares_stay_squares_and_products_are_multiplied_out():
    problem = problem_of(
        lambda x, y: 3 * (x / 2 + y - 1) ** 2 + (x - y) * (2 * x - 2 * y + 1) + (x + 1) * y - (x + y) ** 2
    )
    statement = problem._statement
    assert [(term.form, term.weight) for term in statement.terms] == [
        ({0: 1, 1: 2}, Fraction(3, 4)),
        ({0: 1, 1: -1}, 2),
    ]
    for x, y in itertools.product(range(3), repeat=2):
        expected = 3 * (x / 2 + y - 1) ** 2 + (x - y) * (2 * x - 2 * y + 1) + (x + 1) * y - (x + y) ** 2
        assert problem.objective([x, y]) == expected


@pytest.mark.parametrize(
    ("formula", "point", "value"),
    [
        (lambda x, y: np.exp(abs(x + y - 3)), (0, 1), math.e**2),
        (lambda x, y: np.maximum(x - y - 2, 0) ** 2, (7, 1), 16),
        (lambda x, y: x * x * x + 100 / (y + 1), (2, 3), 33),
        (lambda x, y: (x + y) * np.log(x + y) + 2**y, (0, 0), 1),
        (lambda x, y: abs(x / 3 - y / 2) ** 1.5 + zc.functions.xlogx(x / 2), (0, 8), 8),
        (lambda x, y: (x + 1) ** -2 - np.log(y / 2) - np.sqrt(x + y), (1, 8), 0.25 - math.log(4) - 3),
        (lambda x, y: zc.functions.piecewise_linear([(0, 0), (1, 0), (2, 5)])(x - y), (3, 0), 10),
    ],
)
def test_common_functions_are_left_to_the_core(formula, point, value):
    problem = problem_of(formula)
    assert problem.objective(point) == pytest.approx(value)
    assert all(atom.kind != Kind.CALLABLE for term in problem._statement.terms for atom in term.function._atoms)


def test_an_inequality_limits_where_a_term_must_be_convex():
    model = zc.Model()
    x, y = model.integer("x"), model.integer("y")
    model.minimize((x - y) ** 3)
    with pytest.raises(zc.InputError, match="not known to be convex"):
        model.problem()
    model.add(x >= y)
    assert model.problem().objective([3, 1]) == 8


@pytest.mark.parametrize(
    ("formula", "upper", "cause"),
    [
        (lambda x, y: x - 2 * abs(x - y), None, r"the term -2\*abs\(v\[0\] - v\[1\]\) is not convex"),
        (lambda x, y: np.sqrt(x), 9, r"v\[0\]\*\*0.5 is not convex.*0, 1, 1.41421"),
        (lambda x, y: x * y * y, 9, "outside zconvex's class"),
        (lambda x, y: np.minimum(x, y), 9, r"maximum\(-v\[0\], -v\[1\]\) is outside"),
        (lambda x, y: 1 / (x - 3), 9, "can take both signs"),
        (lambda x, y: x * np.exp(x), None, "not known to be convex"),
        (lambda x, y: (x / 2).apply(lambda t: t * t), 9, "function of integers"),
    ],
)
def test_a_refusal_names_the_term_and_the_reason(formula, upper, cause):
    with pytest.raises(zc.InputError, match=cause):
        problem_of(formula, upper=upper)


@pytest.mark.parametrize(
    "formula",
    [
        lambda x, y: 10**9 * np.sqrt(x + 30000) - 2885062 * x,
        lambda x, y: np.sqrt(x + 10**30),
        lambda x, y: 1e-20 * np.log(x + 1),
        lambda x, y: -np.exp(1e-12 * x),
        lambda x, y: np.sqrt((x + 10**9) ** 2 - 1),
    ],
)
def test_the_slightest_concavity_is_refused(formula):
    with pytest.raises(zc.InputError, match="is not convex"):
        problem_of(formula, upper=100)


def test_a_term_that_cancels_in_floats_keeps_its_value():
    problem = problem_of(lambda x, y: np.exp(np.sqrt(x**2 + 10**36) * 10**18 - 10**36), upper=5)
    assert problem.objective([2, 0]) == pytest.approx(math.e**2)
