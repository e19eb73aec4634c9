"""Pictures of a result. They need matplotlib, which the extra `plot` installs."""

import math
from collections.abc import Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zconvex.errors import InputError
from zconvex.exact.decimals import number_text
from zconvex.exact.rationals import to_float
from zconvex.problem.atom import Atom, Kind
from zconvex.problem.observed import observed_value
from zconvex.problem.statement import Statement
from zconvex.result.record import Record

_BLUE, _ORANGE, _DARK, _GREY = "#1f6fb2", "#d95f02", "#222222", "#8a97a3"
_MARGIN = 1.6
_SMALLEST_WINDOW = 6
_MOST_LATTICE_POINTS = 3000
_SAMPLES = 240
_LEVELS = 11


def plot_history(result: Record, ax: Any) -> Any:
    ax = ax or _new_axes((6.4, 3.8))
    for field, label, colour, style in (("objective", "best value", _BLUE, "-"), ("bound", "bound", _ORANGE, "--")):
        points = [(entry.seconds, getattr(entry, field)) for entry in result.history]
        points.append((result.seconds, getattr(result, field)))
        known = [(seconds, to_float(y)) for seconds, y in points if y is not None and math.isfinite(to_float(y))]
        if known:
            ax.step(*zip(*known, strict=True), style, where="post", color=colour, label=label, marker=".")
    ax.set(xlabel="seconds", ylabel="objective", title=_title(result))
    ax.set_xlim(left=0)
    ax.grid(alpha=0.25)
    if ax.lines:
        ax.legend(frameon=False)
    return ax


def plot_path(result: Record, ax: Any, test_set: Any) -> Any:
    statement = result._statement
    if not isinstance(statement, Statement) or statement.n != 2:
        raise InputError("a path is drawn only for a problem with two variables, both integers, and linear constraints")
    if result.x is None:
        raise InputError(f"there is no point to draw, as the status is {result.status}")
    ax = ax or _new_axes((6.4, 5.6))
    best = result.x.astype(float)
    path = np.array([best] if result.path is None else result.path, dtype=float)
    vectors = np.array([] if test_set is None else test_set.vectors, dtype=float).reshape(-1, 2)
    vectors = np.vstack([vectors, -vectors])
    shown = np.vstack([path, best + vectors])
    padding = np.maximum(
        max(_MARGIN, 0.08 * np.ptp(shown, axis=0).max()), (_SMALLEST_WINDOW - np.ptp(shown, axis=0)) / 2
    )
    low, high = shown.min(axis=0) - padding, shown.max(axis=0) + padding

    _draw_contours(ax, statement, low, high)
    _draw_lattice(ax, statement, low, high)
    if len(vectors):
        _draw_arrows(ax, [(best, best + vector) for vector in vectors], _ORANGE, 1.3, "test vectors")
    if len(path) > 1:
        _draw_arrows(ax, list(pairwise(path)), _DARK, 2.0, "steps")
        ax.plot(*path[0], "o", color=_DARK, markerfacecolor="white", markersize=8, label="start", zorder=6)
    name = "optimum" if result.status == "optimal" else "best point"
    ax.plot(*best, "*", color=_DARK, markerfacecolor="gold", markersize=16, label=name, zorder=6)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), title=_title(result))
    ax.set_xlabel(statement.name(0), parse_math=False)
    ax.set_ylabel(statement.name(1), parse_math=False)
    ax.set_aspect("equal" if max(high - low) < 4 * min(high - low) else "auto")
    ax.locator_params(integer=True)
    ax.legend(loc="upper left", bbox_to_anchor=(1.02, 1), borderaxespad=0, frameon=False)
    return ax


def _new_axes(size: tuple[float, float]) -> Any:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plots need matplotlib, which the extra zconvex[plot] installs") from error
    return pyplot.subplots(figsize=size, layout="constrained")[1]


def _title(result: Record) -> str:
    return str(result.status) + ("" if result.objective is None else f": {number_text(result.objective, 6)}")


def _draw_contours(ax: Any, statement: Statement, low: NDArray[Any], high: NDArray[Any]) -> None:
    """At levels that enclose equal areas, since the values may span many powers of ten."""
    x, y = np.meshgrid(*(np.linspace(start, end, _SAMPLES) for start, end in zip(low, high, strict=True)))
    with np.errstate(all="ignore"):
        values = np.ma.masked_invalid(_surface(statement, (x, y)) * (-1 if statement.maximize else 1))
    if (
        values.count()
        and len(levels := np.unique(np.quantile(values.compressed(), np.linspace(0, 1, _LEVELS) ** 1.5))) > 1
    ):
        shades = [(0.55 + 0.45 * s, 0.75 + 0.25 * s, 0.9 + 0.1 * s) for s in np.linspace(0, 1, len(levels) - 1)]
        ax.contourf(x, y, values, levels, colors=shades)
        ax.contour(x, y, values, levels[1:-1], colors=_BLUE, linewidths=0.5, alpha=0.5, linestyles="solid")


def _surface(statement: Statement, grid: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """The objective between the integers too, but for its constant."""
    values = to_float(statement.linear[0]) * grid[0] + to_float(statement.linear[1]) * grid[1]
    for (i, j), coefficient in statement.quadratic.monomials().items():
        values = values + to_float(coefficient) * grid[i] * grid[j]
    for term in statement.terms:
        t = sum((to_float(c) * grid[j] for j, c in term.form.items()), np.full_like(values, to_float(term.offset)))
        lower, upper = term.function._lower, term.function._upper
        inside = (t >= (-math.inf if lower is None else lower)) & (t <= (math.inf if upper is None else upper))
        values = np.where(inside, values + to_float(term.weight) * _between_integers(term.function._atoms, t), math.nan)
    return np.asarray(values)


def _between_integers(atoms: Sequence[Atom], t: NDArray[Any]) -> NDArray[Any]:
    """The formula itself where there is one for all t, and otherwise the line through the values at integers."""
    if len(atoms) == 1 and atoms[0].is_convex_between_integers and atoms[0].kind in (Kind.POWER, Kind.EXPONENTIAL):
        kind, exponent, weight, scale, shift, _, _ = atoms[0]
        u = to_float(scale) * t + to_float(shift)
        return np.asarray(to_float(weight) * (np.abs(u) ** float(exponent) if kind == Kind.POWER else np.exp(u)))
    nodes = np.unique(np.rint(np.linspace(np.floor(t.min()), np.ceil(t.max()), 4 * _SAMPLES)))
    return np.asarray(np.interp(t, nodes, [_value_or_nan(atoms, int(node)) for node in nodes]))


def _value_or_nan(atoms: Sequence[Atom], t: int) -> float:
    try:
        return sum(to_float(observed_value(atom, t)) for atom in atoms)
    except (ValueError, ArithmeticError):
        return math.nan


def _draw_lattice(ax: Any, statement: Statement, low: NDArray[Any], high: NDArray[Any]) -> None:
    if np.prod(high - low) > _MOST_LATTICE_POINTS:
        return
    window = product(*(range(math.ceil(start), math.floor(end) + 1) for start, end in zip(low, high, strict=True)))
    points = [point for point in window if next(statement.violations(point), None) is None]
    ax.plot(*zip(*points, strict=True), ".", color=_GREY, markersize=5, label="feasible points", linestyle="none")


def _draw_arrows(ax: Any, arrows: Sequence[tuple[Any, Any]], colour: str, width: float, label: str) -> None:
    style = {"arrowstyle": "-|>", "color": colour, "linewidth": width, "shrinkA": 3, "shrinkB": 2, "mutation_scale": 13}
    for tail, head in arrows:
        ax.annotate("", xy=head, xytext=tail, arrowprops=style, zorder=3 + width)
    ax.plot([], [], color=colour, linewidth=width, label=label)
