"""The convex functions of one number: each one's definition, and how the ways in spell it."""

import math
from collections.abc import Callable
from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from zconvex import functions

_DIGITS = Context(prec=60, Emax=10**9, Emin=-(10**9))


class Shape(NamedTuple):
    value: Callable
    """A rational, good to 60 digits where the truth is irrational, or None outside the domain."""
    function: Callable | None = None
    """What `zconvex.Term` takes."""
    formula: Callable | None = None
    """Takes an expression, and the module that has `exp`, `log` and `sqrt` for it."""
    stretched: Callable | None = None
    """Takes a perfect square d, and gives a function g and a factor k with f(t / d) = k g(t)."""
    is_rational: bool = True
    is_even: bool = False

    def in_model(self, argument):
        if self.formula:
            return self.formula(argument, np)
        return (
            self.function(argument) if isinstance(self.function, functions.Function) else argument.apply(self.function)
        )


def _precisely(operation):
    @lru_cache(maxsize=4096)
    def value(t):
        return Fraction(operation(_DIGITS.divide(Decimal(t.numerator), Decimal(t.denominator))))

    return value


_exp, _log, _sqrt = map(_precisely, (_DIGITS.exp, _DIGITS.ln, _DIGITS.sqrt))


def _power(p):
    function = functions.power(p)
    return Shape(
        lambda t: abs(t) ** p,
        function,
        lambda e, _: abs(e) if p == 1 else e**2 if p == 2 else abs(e) ** p,
        lambda d: (function, Fraction(1, d**p)),
        is_even=True,
    )


def _exponential(rate):
    return Shape(
        lambda t: _exp(rate * t),
        functions.exponential(rate),
        lambda e, module: module.exp(e / int(1 / rate)),
        lambda d: (functions.exponential(rate / d), 1),
        is_rational=False,
    )


def _lopsided(t):
    return 3 * t * t if t < 0 else Fraction(t * (t + 1), 2)


def _hyperbola(t):
    return math.hypot(t, 2)


SHAPES = {
    "absolute": _power(1),
    "square": _power(2),
    "cube": _power(3),
    "power 700": _power(700),
    "power 1.5": Shape(
        lambda t: abs(t) * _sqrt(abs(t)),
        functions.power(1.5),
        lambda e, _: abs(e) ** 1.5,
        lambda d: (functions.power(1.5), Fraction(1, d * math.isqrt(d))),
        is_rational=False,
        is_even=True,
    ),
    "exp": _exponential(Fraction(1)),
    "slow exp": _exponential(Fraction(1, 4)),
    "decay": _exponential(Fraction(-1, 3)),
    "piecewise": Shape(
        lambda t: max(1 - 2 * t, 1, 3 * t - 8), functions.piecewise_linear([(-2, 5), (0, 1), (3, 1), (4, 4)])
    ),
    "branches": Shape(
        lambda t: -t if t <= 0 else 2 * t * t, functions.branches(functions.absolute, 2 * functions.square)
    ),
    "xlogx": Shape(lambda t: None if t < 0 else t and t * _log(t), functions.xlogx, is_rational=False),
    "reciprocal": Shape(lambda t: Fraction(1, t) if t > 0 else None, functions.reciprocal),
    "minus log": Shape(lambda t: -_log(t) if t > 0 else None, formula=lambda e, m: -m.log(e), is_rational=False),
    "minus root": Shape(lambda t: -_sqrt(t) if t >= 0 else None, formula=lambda e, m: -m.sqrt(e), is_rational=False),
    "exact callable": Shape(_lopsided, _lopsided),
    "rounded callable": Shape(lambda t: _sqrt(t * t + 4), _hyperbola, is_rational=False, is_even=True),
}
