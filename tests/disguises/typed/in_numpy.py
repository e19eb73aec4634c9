"""Models for `zc.Model`. Each formula runs on its arrays, and again on NumPy's arrays of numbers."""

import math
import warnings
from functools import partial
from types import SimpleNamespace
from unittest import mock

import numpy as np
from scipy import sparse

import zconvex as zc
from zconvex.modeling.arrays import array

from .judge import (
    TIME_LIMIT,
    UNITS,
    Answer,
    Evaluation,
    NotAModel,
    Refused,
    Typed,
    has_passed_through_zconvex,
    limit_near,
    small_numbers,
)

_SHAPES = [(1,), (2,), (3,), (1, 2), (2, 1), (2, 2), (2, 1, 2)]

# In these, u is an array, v one of its shape, and c holds constants that fit it.
LINEAR = {
    "u + v": lambda u, v, c: u + v,
    "same - u": lambda u, v, c: c.same - u,
    "u * same": lambda u, v, c: u * c.same,
    "list * u": lambda u, v, c: c.same.tolist() * u,
    "u / positive": lambda u, v, c: u / c.positive,
    "mask * u": lambda u, v, c: c.mask * u,
    "bytes - u": lambda u, v, c: c.positive.astype(np.uint8) - u,
    "number * u": lambda u, v, c: c.number * u - v,
    "u + row": lambda u, v, c: u + c.right[:, 0],
    "u * column": lambda u, v, c: u[..., None] * c.right[0],
    "u - entry": lambda u, v, c: u - v.ravel()[0],
    "same * entry": lambda u, v, c: c.same * u.flatten()[-1],
    "left @ u": lambda u, v, c: c.left @ u,
    "u @ right": lambda u, v, c: u @ c.right,
    "u @ list": lambda u, v, c: u @ c.right.tolist(),
    "sparse @ u": lambda u, v, c: c.sparse(c.left) @ u,
    "u @ sparse": lambda u, v, c: u @ c.sparse(c.right),
    "sparse.dot": lambda u, v, c: c.sparse(c.left).dot(u),
    "spmatrix * u": lambda u, v, c: sparse.csr_matrix(c.left) * u,
    "u * spmatrix": lambda u, v, c: u * sparse.coo_matrix(c.right),
    "sparray * u": lambda u, v, c: _dense(sparse.csr_array(c.same) * u),
    "u + sparse": lambda u, v, c: u + c.sparse(c.same),
    "sparse - u": lambda u, v, c: c.sparse(c.same) - u,
    "np.dot": lambda u, v, c: np.dot(c.left, u),
    "np.dot number": lambda u, v, c: np.dot(np.array(c.number), u),
    "np.inner": lambda u, v, c: np.inner(u, c.right.T),
    "np.vdot": lambda u, v, c: np.vdot(u, c.same),
    "np.outer": lambda u, v, c: np.outer(u, c.right[0]),
    "np.kron": lambda u, v, c: np.kron(c.right[0], u),
    "np.tensordot": lambda u, v, c: np.tensordot(u, c.right, 1),
    "np.einsum": lambda u, v, c: np.einsum("...i,ij->...j", u, c.right),
    "np.convolve": lambda u, v, c: np.convolve(u, c.right[0]),
    "np.average": lambda u, v, c: np.average(u, axis=c.axis, weights=c.positive),
    ".sum": lambda u, v, c: u.sum(c.axis, keepdims=c.keepdims),
    "np.sum": lambda u, v, c: np.sum(u, axis=c.axes, keepdims=c.keepdims),
    "np.sum where": lambda u, v, c: np.sum(u, axis=c.axis, where=c.mask, initial=1),
    "np.mean": lambda u, v, c: np.mean(u, axis=c.axes, keepdims=c.keepdims),
    "sum": lambda u, v, c: sum(u),
    "sum of a list": lambda u, v, c: sum([u, v, u]),
    "np.sum of a list": lambda u, v, c: np.sum([u, v], axis=c.axis, keepdims=c.keepdims),
    "np.sum of a list, 0": lambda u, v, c: np.sum([u, v], axis=0),
    "np.sum of lists": lambda u, v, c: np.sum([[u, v], [v, v]], axis=c.axes),
    "np.sum with numbers": lambda u, v, c: np.sum((u, c.same), axis=c.axis),
    "np.mean of a list": lambda u, v, c: np.mean([u, v, v], axis=c.axis),
    "np.cumsum of a list": lambda u, v, c: np.cumsum([u, v], axis=c.axis),
    "np.diff of a list": lambda u, v, c: np.diff([u, v], axis=c.axis or 0),
    "np.array of a list": lambda u, v, c: np.array([u, v]).T,
    "np.asarray": lambda u, v, c: np.asarray(u)[::-1],
    "np.dot of a list": lambda u, v, c: np.dot([u, v], c.right),
    "u + list": lambda u, v, c: u + [v, u],  # noqa: RUF005
    "np.cumsum": lambda u, v, c: np.cumsum(u, axis=c.axis),
    "np.diff": lambda u, v, c: np.diff(u, axis=c.axis or 0, prepend=c.number),
    "np.trace": lambda u, v, c: np.trace(u),
    "np.diag": lambda u, v, c: np.diag(u),
    "np.triu": lambda u, v, c: np.triu(u),
    ".T": lambda u, v, c: u.T,
    ".reshape": lambda u, v, c: u.reshape(-1, 1),
    "np.reshape F": lambda u, v, c: np.reshape(u, (1, -1), order="F"),
    "np.ravel of .T": lambda u, v, c: np.ravel(u.T),
    "u[0]": lambda u, v, c: u[0],
    "u[::-1]": lambda u, v, c: u[..., ::-1],
    "u[mask]": lambda u, v, c: u[c.mask],
    "u[list]": lambda u, v, c: u[[0, -1, 0]],
    "np.roll": lambda u, v, c: np.roll(u, 1, c.axis),
    "np.repeat": lambda u, v, c: np.repeat(u, 2, c.axis),
    "np.tile": lambda u, v, c: np.tile(u, 2),
    "np.pad": lambda u, v, c: np.pad(u, (1, 0)),
    "np.where": lambda u, v, c: np.where(c.mask, u, c.number),
    "np.stack": lambda u, v, c: np.stack([u, v], c.axis or 0),
    "np.concatenate": lambda u, v, c: np.concatenate([u, c.same], c.axis),
    "np.vstack": lambda u, v, c: np.vstack([u, v]),
    "np.block": lambda u, v, c: np.block([u, v]),
    "np.append": lambda u, v, c: np.append(u, v, c.axis),
    "matrix * u": lambda u, v, c: np.matrix(c.left) * u,
    "u * matrix": lambda u, v, c: u * np.matrix(c.right),
    "matrix @ u": lambda u, v, c: np.matrix(c.left) @ u,
    "u - matrix": lambda u, v, c: u - np.matrix(c.same),
    "u - masked": lambda u, v, c: u - np.ma.array(c.same, mask=c.mask),
    "masked * u": lambda u, v, c: np.ma.array(c.same, mask=c.mask) * u,
    "complex": lambda u, v, c: np.real(u * (c.same + 1j)),
}
CONVEX = {
    "u": lambda u, v, c: u,
    "u ** 2": lambda u, v, c: u**2,
    "u * u": lambda u, v, c: u * u,
    "np.square": lambda u, v, c: np.square(u - c.same),
    "np.power": lambda u, v, c: np.power(u / 2, 2 * np.ceil(c.positive / 2)),
    "abs": lambda u, v, c: abs(u - c.number),
    "abs ** 1.5": lambda u, v, c: np.abs(u) ** 1.5,
    "np.exp": lambda u, v, c: np.exp(u / 40),
    "np.cosh": lambda u, v, c: np.cosh(u / 40),
    "2 ** u": lambda u, v, c: 2 ** (u / 30),
    "np.log": lambda u, v, c: -np.log(u + c.floor),
    "np.sqrt": lambda u, v, c: -np.sqrt(u + c.floor),
    "1 / u": lambda u, v, c: 1 / (u + c.floor),
    "u log u": lambda u, v, c: np.multiply(u + c.floor, np.log(u + c.floor)),
    "np.maximum": lambda u, v, c: np.maximum(u, c.same),
    "np.maximum(u, v)": lambda u, v, c: np.maximum(u, v),
    "np.minimum": lambda u, v, c: np.square(np.maximum(-np.minimum(u, v), 0)),
    "np.max": lambda u, v, c: np.max(u, axis=c.axis),
    "np.var": lambda u, v, c: np.var(u, axis=c.axis),
    "norm": lambda u, v, c: np.linalg.norm(u, axis=c.axis, keepdims=c.keepdims),
    "1-norm": lambda u, v, c: np.linalg.norm(u, 1, axis=c.axis),
    "2-norm": lambda u, v, c: np.linalg.norm(u, 2, axis=c.axis),
    "norm of a list": lambda u, v, c: np.linalg.norm([u, v]),
    "u @ Q @ u": lambda u, v, c: u @ (c.right @ c.right.T) @ u.T,
    "u @ v": lambda u, v, c: np.multiply(u, v),
}
AFTERWARDS = {
    "u": lambda u, v, c: u,
    "weights": lambda u, v, c: np.multiply(np.abs(c.same), _where_weighted(c.same, u)),
    "np.sum": LINEAR["np.sum"],
    "np.cumsum": LINEAR["np.cumsum"],
    "np.sum of a list": LINEAR["np.sum of a list"],
    "spmatrix * u": lambda u, v, c: sparse.csc_matrix(np.abs(c.left)) * u,
}


def _where_weighted(weights, u):
    """As the manual says, a term of weight 0 is left out, though NumPy's 0 * log(0) is NaN."""
    if not isinstance(u, float | np.ndarray) or np.asarray(u).dtype == object:
        return u
    u = np.array(u, subok=True)
    u[weights == 0] = 0
    return u


def _dense(values):
    return values.toarray() if sparse.issparse(values) else values


def _constants(rng, sample):
    shape = np.shape(sample)
    first, last = (shape[0], shape[-1]) if shape else (1, 1)
    numbers = partial(small_numbers, rng)

    axes = [None, None, *range(-len(shape), len(shape))]
    return SimpleNamespace(
        same=np.asarray(numbers(*shape)),
        left=numbers(rng.choice([1, 2, first]), first),
        right=numbers(last, rng.choice([1, 2, last])),
        positive=rng.choice([1, 2, 4], shape),
        mask=rng.random(shape) < 0.6,
        number=[0, 2, -1.5, np.int8(3), np.float64(0.25), True][rng.integers(6)],
        floor=math.ceil(np.abs(sample).max()) + rng.choice([0.7031, 30.0317]),
        axis=axes[rng.integers(len(axes))],
        axes=[*axes, tuple(range(len(shape)))][rng.integers(len(axes) + 1)],
        keepdims=bool(rng.random() < 0.4),
        sparse=[sparse.csr_matrix, sparse.csc_array, sparse.coo_matrix, sparse.lil_array][rng.integers(4)],
    )


class _Formula:
    """Grows by steps that NumPy takes on a sample of the variables."""

    def __init__(self, rng, samples):
        self._rng, self._source = rng, rng.integers(len(samples))
        self._steps, self.text, self.sample = [], f"x{self._source}", samples[self._source]
        self._samples = samples

    def __call__(self, variables):
        u = variables[self._source]
        for step in self._steps:
            u = step(u, variables)
        return u

    def then(self, table):
        for _ in range(50):
            name = list(table)[self._rng.integers(len(table))]
            if isinstance(self.sample, np.matrix) and name in ("np.concatenate", "np.append", "np.stack", "np.diff"):
                continue  # In joining such matrices, NumPy can write past the end of its result.
            try:
                step = self._step(table[name], _constants(self._rng, self.sample))
                result = step(self.sample, self._samples)
            except (ValueError, TypeError, IndexError, AttributeError, NotImplementedError, ZeroDivisionError):
                continue
            # NumPy's own masked arrays go wrong with these.
            is_masked_matrix = np.ma.isMA(result) and (
                isinstance(result.data, np.matrix) or "@" in name or "dot" in name
            )
            is_plain = not (sparse.issparse(result) or is_masked_matrix) and np.asarray(result).dtype.kind in "if"
            if is_plain and 0 < np.size(result) <= 24 and np.isfinite(result).all() and np.ma.count(result):
                # An expression has none of the methods of NumPy's scalars.
                self.sample = result if np.ndim(result) else float(result)
                self._steps.append(step)
                self.text += f" | {name}"
                return self
        raise NotAModel

    def _step(self, operation, c):
        other, weights = self._rng.integers(len(self._samples)), c.same

        def step(u, variables):
            result = operation(u, weights * variables[other].sum() + weights, c)
            if np.ma.isMA(result) and not np.ma.is_masked(result):  # Or a logarithm would mask what is not defined.
                result = result.data
            return result if np.ndim(result) or not isinstance(result, np.ndarray) else result[()]

        return step


def _formula(rng, samples, is_linear=False):
    formula = _Formula(rng, samples)
    for _ in range(rng.integers(3)):
        formula.then(LINEAR)
    if not is_linear:
        formula.then(CONVEX).then(AFTERWARDS)
    return formula


def draw(rng):
    shapes = [_SHAPES[rng.integers(len(_SHAPES))], (1,)]
    sizes = [math.prod(shape) for shape in shapes]
    lowers = [rng.integers(-2, 2, shape) for shape in shapes]
    widths = [1 if sizes[0] > 3 else 2, 3]
    units = [None, rng.choice(UNITS) if rng.random() < 0.35 else None]
    is_tied, is_whole, sign = rng.random() < 0.4, rng.random() < 0.4, rng.choice([1, -1])
    grid = [range(end, end + width + 1) for lower, width in zip(lowers, widths, strict=True) for end in lower.flat]

    def arrays(point):
        pieces = np.split(np.array(point, dtype=float), [sizes[0]])
        return [piece.reshape(shape) for piece, shape in zip(pieces, shapes, strict=True)]

    samples = arrays([rng.choice(values) for values in grid])
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        costs = [_formula(rng, samples, is_linear=k == 1) for k in range(rng.integers(1, 4))]
        rows = [_formula(rng, samples, is_linear=rng.random() < 0.6) for _ in range(rng.integers(3))]
    limits = [limit_near(rng, np.asarray(row.sample if rng.random() < 0.5 else np.max(row.sample))) for row in rows]
    if not all(np.isfinite(limit).all() for limit in limits):
        raise NotAModel

    def evaluate(point):
        x = arrays(point)
        with warnings.catch_warnings(action="ignore"):
            misses = [np.ma.filled(row(x) - limit, 0).max() for row, limit in zip(rows, limits, strict=True)]
            objective = sum(np.sum(cost(x)) for cost in costs)
        return Evaluation(float(objective), float(np.max(misses, initial=0)))

    def variable(model, k):
        name, lower, upper, unit = f"x{k}", lowers[k], lowers[k] + widths[k], units[k]
        if unit is None:
            return model.integer(name, shapes[k], lower=lower, upper=upper)
        real = model.continuous(name, shapes[k], lower=lower * unit, upper=upper * unit)
        if is_tied:
            model.add(real == unit * model.integer("tie", shapes[k], lower=None))
        return real / unit

    def solve():
        model, fewest = zc.Model(), 1 if is_whole else array.FEWEST_WHOLE
        try:
            with mock.patch.object(array, "FEWEST_WHOLE", fewest), warnings.catch_warnings(action="ignore"):
                x = [variable(model, k) for k in range(2)]
                model.add([row(x) <= limit for row, limit in zip(rows, limits, strict=True)])
                (model.minimize if sign > 0 else model.maximize)(int(sign) * sum(np.sum(cost(x)) for cost in costs))
                result = model.solve(time_limit=TIME_LIMIT, threads=1)
        except zc.InputError as error:
            raise Refused(error) from error
        except (TypeError, AttributeError, ValueError) as error:
            if has_passed_through_zconvex(error):
                raise
            raise Refused(f"by NumPy or SciPy, which cannot do this to objects: {error}") from error
        point = None if result.x is None else [float(value) for own in x for value in result[own].flat]
        return Answer(
            result.status, point, *(x if x is None else sign * float(x) for x in (result.objective, result.bound))
        )

    text = f"{shapes} {units}: " + "; ".join([*(x.text for x in costs), *(f"{x.text} <= c" for x in rows)])
    return Typed(text, grid, evaluate, solve)
