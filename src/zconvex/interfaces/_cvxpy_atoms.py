"""CVXPY's nonlinear atoms as quantities of our own, so that none becomes a cone.

Each such atom is replaced by a new variable, and each of its arguments by another. What is left is piecewise linear,
and CVXPY compiles it to rows. The atoms' variables then give way to the quantities that they stand for.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine.affine_atom import AffAtom
from cvxpy.constraints import SOC, Equality, FiniteSet, Inequality, NonNeg, NonPos, Zero
from scipy.sparse import coo_array

from zconvex.errors import InputError
from zconvex.exact.affine_rows import AffineRows
from zconvex.exact.integers import Indices
from zconvex.exact.intended import intended
from zconvex.exact.rationals import Rational
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Rationals
from zconvex.interfaces._cvxpy_data import Compiled, columns_of, program_of, quadratic_of
from zconvex.problem import functions
from zconvex.problem.constraints import Constraints
from zconvex.problem.function import Function
from zconvex.problem.mixed.assembly import Assembly
from zconvex.problem.mixed.statement import MixedStatement
from zconvex.problem.mixed_program import MixedProgram
from zconvex.problem.names import Selected
from zconvex.problem.room import bounds_with_room

_LINEAR_CONSTRAINTS = (Equality, Inequality, NonNeg, NonPos, Zero, FiniteSet)
_PLAIN_FUNCTIONS = {
    "exp": functions.exp,
    "log": -functions.negative_log,
    "entr": -functions.xlogx,
    "logistic": functions.logistic,
}
_SHAPING_ATTRIBUTES = ("complex", "imag", "symmetric", "diag", "PSD", "NSD", "hermitian", "sparsity")

_Definition = Callable[[Assembly, Indices], Indices]
"""Adds an atom's quantities, given the columns of its argument."""


class _Link(NamedTuple):
    value: Any
    argument: Any
    define: _Definition


class Unfolded:
    """A problem of CVXPY without its nonlinear atoms. It is refused by the name of any that zconvex does not know."""

    def __init__(self, problem: Any) -> None:
        for variable in problem.variables():
            for attribute in (x for x in _SHAPING_ATTRIBUTES if variable.attributes.get(x) not in (None, False)):
                raise InputError(f"the variable {variable.name()} is {attribute}, which nonlinear atoms cannot go with")
        self._links: list[_Link] = []
        self._constraints: list[Any] = []
        self._known: dict[int, tuple[Any, Any]] = {}
        self._maximize = isinstance(problem.objective, cp.Maximize)
        objective = self._linear(problem.objective.expr)
        for constraint in problem.constraints:
            self._add(constraint)
        # The zero keeps each atom's variable in the problem, whatever else multiplies it.
        unused = sum(0 * cp.sum(link.value) for link in self._links)
        self.rest = cp.Problem(cp.Minimize((-objective if self._maximize else objective) + unused), self._constraints)

    def statement(self, compiled: Compiled, chain: Any, tolerance: Rational | None) -> tuple[MixedStatement, Indices]:
        """Given the compiled rest. Also the column of the statement for each of its columns."""
        program = program_of(compiled)
        is_value = np.zeros(program.n, dtype=bool)
        for link in self._links:
            is_value[columns_of(link.value, compiled.layout, chain)] = True
        kept, places = np.flatnonzero(~is_value), np.cumsum(~is_value) - 1
        bounds = bounds_with_room(program, tolerance).selected(kept)
        assembly = Assembly(Selected(program.names, kept), bounds, program.is_integer[kept])
        for link in self._links:
            value, argument = (columns_of(x, compiled.layout, chain) for x in (link.value, link.argument))
            places[value] = link.define(assembly, places[argument])
        constraints = _with_bounds_as_rows(program, np.flatnonzero(is_value))
        matrix = constraints.matrix
        matrix = SparseMatrix.of_entries(
            (len(matrix), assembly.width), matrix.owners, places[matrix.columns], matrix.values
        )
        order, sign = np.argsort(places), Rationals.of([-1 if self._maximize else 1])
        costs = (program.linear * sign)[order].scattered(places[order], assembly.width)
        statement = assembly.statement(
            replace(constraints, matrix=matrix),
            costs,
            sign[0] * program.constant,
            maximize=self._maximize,
            has_floats=True,
        )
        return statement, places

    def _add(self, constraint: Any) -> None:
        if isinstance(constraint, SOC):
            radius, vectors = constraint.args
            constraint = cp.norm(vectors, 2, axis=constraint.axis if vectors.ndim > 1 else None) <= radius
        if not isinstance(constraint, _LINEAR_CONSTRAINTS):
            raise InputError(f"the constraint {type(constraint).__name__} is outside zconvex's class")
        self._constraints.append(constraint.copy([self._linear(argument) for argument in constraint.args]))

    def _linear(self, expression: Any) -> Any:
        if id(expression) not in self._known:
            self._known[id(expression)] = expression, self._rewritten(expression)
        return self._known[id(expression)][1]

    def _rewritten(self, atom: Any) -> Any:
        if atom.is_constant():
            return cp.Constant(atom.value) if atom.parameters() else atom
        if not atom.args:
            return atom
        kinds = {kind.__name__.lower().replace("_", "") for kind in type(atom).__mro__}
        if "power" in kinds:
            return self._power(atom)
        if "log1p" in kinds:
            return self._applied(-functions.negative_log, atom.args[0] + 1)
        for name in kinds & _PLAIN_FUNCTIONS.keys():
            return self._applied(_PLAIN_FUNCTIONS[name], atom.args[0])
        if "huber" in kinds:
            return self._applied(functions.huber(_number(atom.M)), atom.args[0])
        if kinds & {"kldiv", "relentr"}:
            return self._relative_entropy(atom, "kldiv" in kinds)
        if "pnorm" in kinds and atom.p == 2:
            return self._norm(atom.args[0], atom.axis, atom.shape)
        if "quadoverlin" in kinds:
            return self._squares_over(atom)
        if "quadform" in kinds and atom.args[1].is_constant():
            return self._quadratic(atom)
        stand_ins = [cp.Variable(x.shape) if not x.is_constant() else x for x in atom.args]
        if not (isinstance(atom, AffAtom) or atom.copy(stand_ins).is_pwl()):
            name = f"{atom.p}-norm" if "pnorm" in kinds else type(atom).__name__.removesuffix("Approx")
            raise InputError(f"the atom {name} is outside zconvex's class")
        if kinds & {"abs", "norm1", "norminf"} and not (inner := atom.args[0]).is_affine():
            # These are convex only for the argument's sign, which the new variables do not show.
            return atom.copy([cp.pos(self._linear(inner if inner.is_convex() else -inner))])
        return atom.copy([self._linear(argument) for argument in atom.args])

    def _linked(self, argument: Any, shape: tuple[int, ...], define: _Definition) -> Any:
        """A convex atom. An argument that is not affine is convex where the atom rises, and concave where it falls."""
        value, own, linear = cp.Variable(shape), cp.Variable(argument.shape), self._linear(argument)
        self._constraints.append(
            own == linear if argument.is_affine() else own >= linear if argument.is_convex() else own <= linear
        )
        self._links.append(_Link(value, own, define))
        return value

    def _applied(self, function: Function, argument: Any) -> Any:
        convex = function if function._convex else -function
        value = self._linked(
            argument,
            argument.shape,
            lambda assembly, columns: assembly.applied_to_all(convex, AffineRows.of_variables(columns, assembly.width)),
        )
        return value if function._convex else -value

    def _power(self, atom: Any) -> Any:
        """As in CVXPY, only the powers 2, 4, 8 and so on take negative numbers."""
        exponent, (base,) = _number(atom.p), atom.args
        if exponent in (0, 1):
            return self._linear(base) if exponent else cp.Constant(np.ones(atom.shape))
        is_even = isinstance(exponent, int) and exponent > 0 and exponent.bit_count() == 1
        return self._applied(functions.power(exponent) if is_even else functions.power_of_positive(exponent), base)

    def _relative_entropy(self, atom: Any, is_divergence: bool) -> Any:
        """x log(x / y), and for the divergence also y - x."""
        x, y = (argument + np.zeros(atom.shape) for argument in atom.args)
        fixed = y if y.is_constant() else x
        if not fixed.is_constant() or (np.asarray(fixed.value) < 0).any() or (fixed is y and not np.all(y.value)):
            raise InputError(f"the atom {type(atom).__name__} is taken only against a positive constant")
        numbers = np.asarray(fixed.value, dtype=float)
        logarithms = np.log(np.where(numbers > 0, numbers, 1))
        if fixed is y:
            plain = self._applied(functions.xlogx, x) - cp.multiply(logarithms, self._linear(x))
        else:  # Where x is 0, y need only be at least 0.
            self._constraints.append(self._linear(y) >= 0)
            inner = cp.multiply(numbers > 0, y) + (numbers == 0)
            plain = numbers * logarithms + cp.multiply(numbers, self._applied(functions.negative_log, inner))
        return plain + self._linear(y - x) if is_divergence else plain

    def _norm(self, argument: Any, axis: Any, shape: tuple[int, ...]) -> Any:
        kept = np.sum(np.zeros(argument.shape), axis=axis, keepdims=True).shape
        count = int(np.prod(kept))
        owners = np.broadcast_to(np.arange(count).reshape(kept, order="F"), argument.shape).ravel(order="F")
        return self._linked(
            argument,
            shape,
            lambda assembly, columns: assembly.norms(AffineRows.of_variables(columns, assembly.width), owners, count),
        )

    def _squares_over(self, atom: Any) -> Any:
        entries, divisor = atom.args
        axis, keepdims = getattr(atom, "axis", None), getattr(atom, "keepdims", False)
        if divisor.is_constant():
            if not _number(divisor) > 0:
                raise InputError("the atom quad_over_lin needs a positive divisor")
            return cp.sum(self._applied(functions.square, entries), axis=axis, keepdims=keepdims) / _number(
                divisor, float
            )
        if axis is not None:
            raise InputError("the atom quad_over_lin is taken along an axis only with a constant divisor")
        # |x|^2 <= t s just if the norm of (2x, t - s) is at most t + s.
        value, below = cp.Variable(), cp.Variable()
        self._constraints.append(below <= self._linear(divisor))
        stacked = cp.hstack([2 * cp.vec(entries, order="F"), cp.reshape(value - below, (1,), order="F")])
        self._constraints.append(self._norm(stacked, None, ()) <= value + below)
        return cp.reshape(value, atom.shape, order="F")

    def _quadratic(self, atom: Any) -> Any:
        sign = 1 if atom.is_atom_convex() else -1
        form = quadratic_of(coo_array(sign * atom.args[1].value))

        def define(assembly: Assembly, columns: Indices) -> Indices:
            return np.array([assembly.quadratic(form.renumbered(columns), "a quad_form")])

        return sign * self._linked(atom.args[0], atom.shape, define)


def _number(constant: Any, kind: Any = None) -> Any:
    value = getattr(constant, "value", constant)
    exact: Rational = intended(float(np.asarray(value, dtype=float).item()), "a parameter of an atom")
    return exact if kind is None else kind(exact)


def _with_bounds_as_rows(program: MixedProgram, columns: Indices) -> Constraints:
    lower, upper = bounds = program.bounds.selected(columns)
    bounded = np.flatnonzero(lower.is_finite() | upper.is_finite())
    names = Selected(["a limit on an atom"], np.zeros(len(bounded), dtype=np.int64))
    rows = Constraints(SparseMatrix.of_units(columns[bounded], program.n), bounds.selected(bounded), names)
    return Constraints.joined([program.constraints, rows], program.n)
