"""A program's sums in each modelling library."""

from fractions import Fraction

import numpy as np

import zconvex as zc

from .program import ONE


def _squares(*rows):
    return sum(u**2 for u in rows)


def _by_operators(exp, log, sqrt):
    return {
        "square": lambda u: u**2,
        "abs": abs,
        "fourth": lambda u: u**4,
        "exp": exp,
        "norm": lambda *rows: sqrt(_squares(*rows)),
        "-log": lambda u: -log(u),
        "1/u": lambda u: 1 / u,
        "-sqrt": lambda u: -sqrt(u),
        "entropy": lambda u: u * log(u),
        "power": lambda u: u**1.5,
    }


def in_zconvex():
    return _by_operators(np.exp, np.log, np.sqrt) | {
        "logistic": zc.functions.logistic,
        "huber": zc.functions.huber(1),
        "max": lambda first, *rest: (
            np.maximum(first, rest[0]) if len(rest) == 1 else np.maximum(first, in_zconvex()["max"](*rest))
        ),
        "square of pos": lambda u: np.maximum(u, 0) ** 2,
    }


def in_pyomo():
    import pyomo.environ as pyo

    return _by_operators(pyo.exp, pyo.log, pyo.sqrt)


def in_cvxpy():
    import cvxpy as cp

    return {
        "square": cp.square,
        "abs": cp.abs,
        "fourth": lambda u: cp.power(u, 4),
        "exp": cp.exp,
        "logistic": cp.logistic,
        "huber": cp.huber,
        "norm": lambda *rows: cp.norm(cp.hstack(rows)),
        "max": cp.maximum,
        "square of pos": lambda u: cp.square(cp.pos(u)),
        "quadratic": lambda *rows: cp.sum_squares(cp.hstack(rows)),
        "-log": lambda u: -cp.log(u),
        "1/u": cp.inv_pos,
        "-sqrt": lambda u: -cp.sqrt(u),
        "entropy": lambda u: -cp.entr(u),
        "power": lambda u: cp.power(u, 1.5),
    }


def affine(row, x, number=Fraction):
    return sum(number(value) * (1 if j == ONE else x[j]) for j, value in row.items() if value)


def formula(total, x, shapes, number=Fraction):
    result = affine(total.row, x, number)
    for shape, weight, rows in total.terms:
        if shape in shapes:
            result = result + number(weight) * shapes[shape](*(affine(row, x, number) for row in rows))
            continue
        products = {}
        for row in rows:
            for i, left in row.items():
                for j, right in row.items():
                    products[min(i, j), max(i, j)] = products.get((min(i, j), max(i, j)), 0) + weight * left * right
        for (i, j), factor in products.items():
            result = result + number(factor) * (1 if i == ONE else x[i]) * (1 if j == ONE else x[j])
    return result
