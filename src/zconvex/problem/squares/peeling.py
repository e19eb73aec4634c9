"""Squares of short forms for a positive semidefinite matrix of small rank.

For any form c in the row space of Q, some multiple of c c' leaves a semidefinite remainder of lower rank. U'DU takes a
row of Q for c. Peeling takes the c for which c and the remainder's forms are shortest, and so tends to find the squares
that Q was made of: 5x^2 - 6xy + 5y^2 is (x + y)^2 + 4(x - y)^2.
"""

import math
from functools import cache
from itertools import combinations, product
from typing import Any

import numpy as np
from flint import fmpq_mat, fmpz_mat
from numpy.typing import NDArray

from zconvex.lattice.affine import IntegerSystem
from zconvex.lattice.reduction import to_lists
from zconvex.problem.squares.matrix import Square, from_flint, on_variables
from zconvex.runtime.budget import Budget

LARGEST_RANK = 10
_REACH_BY_RANK = {2: 4, 3: 2, 4: 1, 5: 1}


def peeled_squares(squares: list[Square], budget: Budget) -> list[Square]:
    """The same sum as these squares of independent forms."""
    if len(squares) < 2:
        return squares
    variables = sorted({variable for square in squares for variable in square.form})
    forms = fmpz_mat([[square.form.get(variable, 0) for variable in variables] for square in squares])
    weights = fmpq_mat(len(squares), len(squares))
    for index, (weight, _) in enumerate(squares):
        weights[index, index] = (weights[index, index] + weight.numerator) / weight.denominator

    # Invariant: the rest of the sum is basis' gram basis, and `basis` spans all integer forms in its row space.
    basis = _saturated(forms).lll()
    coordinates = _coordinates(forms, basis)
    gram = coordinates.transpose() * weights * coordinates
    peeled = []
    while True:
        budget.check()
        inverse = gram.inv()
        choice, normal = _best_choice(basis, inverse)
        weight = 1 / (choice * inverse * choice.transpose())[0, 0]
        peeled.append(Square(from_flint(weight), on_variables(to_lists(choice * basis)[0], variables)))
        if basis.nrows() == 1:
            return peeled
        smaller = (fmpz_mat(IntegerSystem([normal], len(normal)).kernel) * basis).lll()
        back = _coordinates(basis, smaller)
        gram = back.transpose() * (gram - weight * fmpq_mat(choice.transpose() * choice)) * back
        basis = smaller


def _saturated(forms: fmpz_mat) -> fmpz_mat:
    triangle = fmpz_mat(forms.transpose().hnf().tolist()[: forms.nrows()])
    return triangle.transpose().solve(forms).numer_denom()[0]


def _coordinates(vectors: fmpz_mat, basis: fmpz_mat) -> fmpq_mat:
    """Of the vectors' projections onto the span of the basis."""
    return (basis * basis.transpose()).solve(basis * vectors.transpose()).transpose()


def _best_choice(basis: fmpz_mat, inverse: fmpq_mat) -> tuple[fmpz_mat, list[int]]:
    """The multiples of the basis that make the next form, and the normal of the remainder's row space."""
    lengths = basis * basis.transpose()
    metric, dual, turn = (
        np.array(to_lists(matrix), dtype=object)
        for matrix in (lengths, lengths.inv().numer_denom()[0], inverse.numer_denom()[0])
    )
    choices = _choices(basis.nrows())
    normals = choices @ turn
    normals //= np.array([math.gcd(*normal) for normal in normals], dtype=object)[:, None]
    # The squared length of the form, times the squared determinant of the lattice that is left.
    best = np.argmin(((choices @ metric) * choices).sum(axis=1) * ((normals @ dual) * normals).sum(axis=1))
    return fmpz_mat([choices[best].tolist()]), normals[best].tolist()


@cache
def _choices(rank: int) -> NDArray[Any]:
    if reach := _REACH_BY_RANK.get(rank):
        box = product(range(-reach, reach + 1), repeat=rank)
        return np.array([v for v in box if v > (0,) * rank and math.gcd(*v) == 1], dtype=object)
    units = np.eye(rank, dtype=np.int64)
    return np.array([*units, *(u + sign * v for u, v in combinations(units, 2) for sign in (1, -1))]).astype(object)
