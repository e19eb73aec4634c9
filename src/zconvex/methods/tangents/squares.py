"""Convex quadratic forms as sums of squares, in doubles, with as much as can be on variables that have a switch."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zconvex.canonical.unfit import Unfit
from zconvex.errors import InputError
from zconvex.exact.integers import Indices
from zconvex.exact.precise import PreciseMatrix, remainders
from zconvex.exact.rounded import Floats, RoundedMatrix, sums
from zconvex.exact.vectors import Mask
from zconvex.methods.tangents.dense_form import NOISE, DenseForm, Split
from zconvex.methods.tangents.lifted import check_sizes
from zconvex.problem.mixed.layers import Quadratics
from zconvex.problem.names import Names, Selected
from zconvex.runtime.budget import Budget

LARGEST_DENSE_BLOCK = 2000
_SMALLEST_SPARSE_BLOCK = 30
_MOST_NAMES_SHOWN = 3


class Roles(NamedTuple):
    is_binary: Mask
    is_switched: Mask
    """These gain from a square of their own: by a perspective, or as x^2 = x."""
    names: Names


class Squares(NamedTuple):
    """Form number owners[k] has the summand weights[k] * (forms[k] · x)^2. Each also has its row of the slopes."""

    owners: Indices
    weights: Floats
    forms: RoundedMatrix
    slopes: RoundedMatrix


class _Block(NamedTuple):
    """Monomials that hang together by their products."""

    variables: Indices
    firsts: Indices
    """By their places among the variables."""
    seconds: Indices
    factors: Floats
    numerators: NDArray[np.object_]
    denominator: int

    def symmetric(self, coefficients: Floats) -> Floats:
        matrix = np.zeros((len(self.variables),) * 2)
        matrix[self.firsts, self.seconds] = coefficients / 2
        return matrix + matrix.T


def squares_of(layer: Quadratics, roles: Roles, budget: Budget) -> Squares:
    """What it drops is positive or noise, so the squares are at most the form. One that is not convex is refused."""
    check_sizes(layer.factors)
    n = len(roles.is_binary)
    keys = [layer.owners * n + x for x in (layer.firsts, layer.seconds)]
    is_product = layer.firsts != layer.seconds
    is_lone = ~np.isin(keys[0], np.concatenate([x[is_product] for x in keys]))
    owners, variables, factors = layer.owners[is_lone], layer.firsts[is_lone], layer.factors[is_lone]
    is_linear = (factors < 0) & roles.is_binary[variables] & ~layer.is_rooted[owners]
    for k in np.flatnonzero((factors < 0) & ~is_linear)[:1].tolist():
        raise _not_convex(layer.names[owners[k]], [roles.names[variables[k]]])
    single = ~is_linear
    square_owners, weights = [owners[single]], [factors[single]]
    forms = [RoundedMatrix.of_singles(variables[single], np.ones(len(weights[0])))]
    slopes = [(owners[is_linear], variables[is_linear], factors[is_linear])]
    for owner, block in _blocks(layer, np.flatnonzero(~is_lone), n):
        budget.check()
        members, is_plain = block.variables, not layer.is_rooted[owner]
        own = Roles(
            roles.is_binary[members] & is_plain, roles.is_switched[members] & is_plain, Selected(roles.names, members)
        )
        split = _by_pairs(block) or _by_eigenvectors(block, own, layer.names[owner], budget)
        square_owners.append(np.full(len(split.weights), owner))
        weights.append(split.weights)
        forms.append(split.forms._replace(columns=members[split.forms.columns]))
        slopes.append((np.full(len(members), owner), members, split.slopes))
    owners, variables, factors = map(np.concatenate, zip(*slopes, strict=True))
    lines = RoundedMatrix(owners, variables, factors, len(layer.outputs))
    return Squares(np.concatenate(square_owners), np.concatenate(weights), RoundedMatrix.stacked(forms), lines)


def _blocks(layer: Quadratics, monomials: Indices, n: int) -> Iterator[tuple[int, _Block]]:
    if not len(monomials):
        return
    keys = np.concatenate([layer.owners[monomials] * n + x[monomials] for x in (layer.firsts, layer.seconds)])
    nodes, ends = np.unique(keys, return_inverse=True)
    firsts, seconds = ends.reshape(2, -1)
    labels = _components(firsts, seconds, len(nodes))[firsts]
    order = np.argsort(labels, kind="stable")
    for group in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1):
        members, places = np.unique(np.concatenate([firsts[group], seconds[group]]), return_inverse=True)
        owner, own = int(nodes[members[0]] // n), monomials[group]
        numbers = layer.factors[own], layer.numerators[own], layer.denominators[owner]
        yield owner, _Block(nodes[members] % n, places[: len(group)], places[len(group) :], *numbers)


def _components(firsts: Indices, seconds: Indices, count: int) -> Indices:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(firsts)), (firsts.astype(np.int32), seconds.astype(np.int32))), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1])


def _by_pairs(block: _Block) -> Split | None:
    """A sparse form whose diagonal dominates is a sum of squares of x_i + x_j, x_i - x_j and x_i."""
    variables, firsts, seconds, factors, numerators, denominator = block
    n, is_product = len(variables), firsts != seconds
    if n < _SMALLEST_SPARSE_BLOCK or 4 * len(factors) > n * n:
        return None
    halves = np.abs(factors[is_product]) / 2
    diagonal = sums(firsts[~is_product], factors[~is_product], n)
    doubled, shares = np.zeros(n, dtype=object), np.where(is_product, -np.abs(numerators), numerators)
    np.add.at(doubled, np.concatenate([firsts, seconds]), np.tile(shares, 2))
    rests = np.asarray(doubled / (2 * denominator), dtype=np.float64)
    if (rests < -NOISE * diagonal).any():
        return None
    singles, pairs = np.flatnonzero(rests > NOISE * diagonal), np.arange(len(halves))
    forms = RoundedMatrix(
        np.concatenate([pairs, pairs, len(pairs) + np.arange(len(singles))]),
        np.concatenate([firsts[is_product], seconds[is_product], singles]),
        np.concatenate([np.ones(len(pairs)), np.sign(factors[is_product]), np.ones(len(singles))]),
        len(pairs) + len(singles),
    )
    return Split(np.concatenate([halves, rests[singles]]), forms, np.zeros(n))


def _by_eigenvectors(block: _Block, roles: Roles, name: str, budget: Budget) -> Split:
    n = len(block.variables)
    if n > LARGEST_DENSE_BLOCK:
        raise Unfit(f"{name} ties {n:,} variables together by products, and the limit is {LARGEST_DENSE_BLOCK:,}")
    lows = remainders(block.numerators, block.denominator, block.factors)
    stated = PreciseMatrix(block.symmetric(block.factors), block.symmetric(lows))
    raised = _raised_on_binaries(stated.high, roles.is_binary)
    matrix = stated.high + np.diag(raised)
    sizes = _sizes(matrix)
    form = DenseForm(matrix, sizes, lambda right: stated.times(right, sizes) + raised[:, None] * right)
    if (direction := form.concave_direction()) is not None:
        culprits = np.argsort(-np.abs(direction), kind="stable")[:_MOST_NAMES_SHOWN]
        raise _not_convex(name, [roles.names[j] for j in sorted(culprits) if abs(direction[j]) > 1e-6])
    return form.split(roles.is_switched, budget)._replace(slopes=-raised)


def _sizes(matrix: Floats) -> Floats:
    """The variables' scales in a form."""
    return np.sqrt(np.where(np.diag(matrix) > 0, np.diag(matrix), np.abs(matrix).max(axis=0) + 1e-300))


def _raised_on_binaries(matrix: Floats, is_binary: Mask) -> Floats:
    """What to add to the diagonal for a convex form, if only 0-1 variables stand in the way. For them x^2 is x."""
    if not is_binary.any():
        return np.zeros(len(matrix))
    rest = matrix[np.ix_(is_binary, is_binary)]
    if not is_binary.all():
        sizes = _sizes(matrix)[~is_binary, None]
        across, own = matrix[np.ix_(~is_binary, is_binary)] / sizes, matrix[np.ix_(~is_binary, ~is_binary)] / sizes
        rest = rest - across.T @ np.linalg.pinv(own / sizes.T, 1e-10, True) @ across
    least, size = np.linalg.eigvalsh(rest)[0], np.abs(rest).max()
    return np.where(is_binary & (least < -NOISE * len(matrix) * size), 1e-3 * size - least, 0)


def _not_convex(name: str, variables: list[str]) -> InputError:
    return InputError(
        f"{name} is not convex: its quadratic part curves the wrong way along {', '.join(variables)}. "
        "With continuous variables or nonlinear constraints, only 0-1 variables may do that"
    )
