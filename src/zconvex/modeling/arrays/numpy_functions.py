"""NumPy's functions on whole arrays."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zconvex.modeling.arrays.arithmetic import NotWhole, as_view, elementwise
from zconvex.modeling.arrays.blocks.block import View
from zconvex.modeling.arrays.blocks.compact import counting
from zconvex.modeling.arrays.blocks.kinds import Chained
from zconvex.modeling.arrays.reductions import summed
from zconvex.modeling.node import Owner

_MOVING: set[Callable[..., Any]] = {
    *(np.reshape, np.ravel, np.transpose, np.moveaxis, np.swapaxes, np.squeeze, np.expand_dims, np.broadcast_to),
    *(np.flip, np.fliplr, np.flipud, np.rot90, np.roll, np.repeat, np.tile, np.copy),
    *(np.take, np.take_along_axis, np.delete, np.diagonal, np.split, np.array_split, np.hsplit, np.vsplit),
}
"""These only move the entries of their first argument, so they can as well move the positions."""
_JOINING: set[Callable[..., Any]] = {np.concatenate, np.stack, np.hstack, np.vstack, np.dstack, np.column_stack}
_MIXING: dict[Callable[..., Any], tuple[int, ...]] = {
    **dict.fromkeys((np.diag, np.tril, np.triu), (0,)),
    np.append: (0, 1),
    np.insert: (0, 2),
    np.where: (1, 2),
}
"""These move the entries of the given arguments, and may fill in zeros."""
_signature = cache(inspect.signature)


def whole_function(
    function: Callable[..., Any], arguments: Any, options: Any, owner: Owner | None
) -> View | list[View]:
    if not arguments or options.keys() & {"dtype", "out"}:
        raise NotWhole
    if function in _MOVING and len(arguments) <= 3:
        view = as_view(arguments[0], owner)
        return _viewed(view, function(view.positions, *_plain(arguments[1:]), **options))
    if function in _JOINING and len(arguments) <= 2 and isinstance(arguments[0], list | tuple):
        view, labels = _labelled(arguments[0], owner)
        return _viewed(view, function(labels, *_plain(arguments[1:]), **options))
    if function in _MIXING and len(arguments) > _MIXING[function][-1]:
        view, labels = _labelled([arguments[k] for k in _MIXING[function]], owner)
        replaced = dict(zip(_MIXING[function], labels, strict=True))
        return _viewed(view, function(*_plain([replaced.get(k, x) for k, x in enumerate(arguments)]), **options))
    if function not in _COMPUTING:
        raise NotWhole
    try:
        _signature(_COMPUTING[function]).bind(*arguments, **options)
    except TypeError:
        raise NotWhole from None
    return _COMPUTING[function](as_view(arguments[0], owner), *arguments[1:], **options)


def _plain(arguments: Any) -> Any:
    if any(isinstance(argument, View) for argument in arguments):
        raise NotWhole
    return arguments


def _viewed(view: View, positions: Any) -> View | list[View]:
    if isinstance(positions, list):
        return [View(view.block, piece) for piece in positions]
    return View(view.block, np.asarray(positions))


def _labelled(values: Any, owner: Owner | None) -> tuple[View, list[NDArray[np.int64]]]:
    """One block with the number 0 at position 0 and then all these arrays, and their positions in it."""
    views = [as_view(value, owner) for value in (0, *values)]
    block = Chained([view.flat() for view in views])
    pieces = np.split(counting(len(block.floats)), block.starts[1:-1])
    return block.view((-1,)), [piece.reshape(view.shape) for piece, view in zip(pieces, views, strict=True)][1:]


def _joined(values: Any, axis: int, owner: Owner | None) -> View:
    view, labels = _labelled(values, owner)
    return View(view.block, np.concatenate(labels, axis))


def _moved(view: View, source: int, destination: int) -> View:
    if not -len(view.shape) <= min(source, destination) <= max(source, destination) < len(view.shape):
        raise NotWhole
    return View(view.block, np.moveaxis(view.positions, source, destination))


def _sum(view: View, axis: Any = None, *, keepdims: bool = False) -> View:
    sums = summed(view, axis)
    return sums.reshaped(view.floats.any(axis, keepdims=True).shape) if keepdims else sums


def _mean(view: View, axis: Any = None, *, keepdims: bool = False) -> View:
    sums = _sum(view, axis, keepdims=keepdims)
    return elementwise(np.divide, (sums, view.positions.size // max(sums.positions.size, 1)), view.block.owner)


def _diff(view: View, n: int = 1, axis: int = -1, prepend: Any = (), append: Any = ()) -> View:
    owner = view.block.owner
    if not isinstance(n, int) or n < 1:
        raise NotWhole
    edge = _moved(_moved(view, axis, 0).at(np.s_[:1]), 0, axis).shape
    pieces = [as_view(x, owner) for x in (prepend, view, append) if not (isinstance(x, tuple) and not x)]
    if len(pieces) > 1:
        view = _joined(
            [x if x.shape else View(x.block, np.zeros(edge, np.int64) + x.positions) for x in pieces], axis, owner
        )
    view = _moved(view, axis, 0)
    for _ in range(n):
        view = elementwise(np.subtract, (view.at(np.s_[1:]), view.at(np.s_[:-1])), owner)
    return _moved(view, 0, axis)


def _cumsum(view: View, axis: int | None = None) -> View:
    """By doubling, so that n sums take n log n additions to state, and not n^2."""
    owner, step = view.block.owner, 1
    view = view.flat() if axis is None else _moved(view, axis, 0)
    while step < view.shape[0]:
        longer = elementwise(np.add, (view.at(np.s_[:-step]), view.at(np.s_[step:])), owner)
        view, step = _joined([view.at(np.s_[:step]), longer], 0, owner), 2 * step
    return _moved(view, 0, axis or 0)


def _outer(left: View, right: Any) -> View:
    owner = left.block.owner
    return elementwise(np.multiply, (left.reshaped((-1, 1)), as_view(right, owner).flat()), owner)


_COMPUTING: dict[Callable[..., Any], Callable[..., View]] = {
    np.sum: _sum,
    np.mean: _mean,
    np.diff: _diff,
    np.cumsum: _cumsum,
    np.outer: _outer,
    np.trace: lambda view, offset=0: summed(View(view.block, view.positions.diagonal(offset)), -1),
}
