"""CVXPY's nonlinear atoms as quantities of our own, so that none becomes a cone.

Each such atom is replaced by a new variable, and each of its arguments by another. What is left is piecewise linear,
and CVXPY compiles it to rows. `_cvxpy_statement.py` then puts the quantities in place of the atoms' variables.

An atom that is not named here is refused, whatever CVXPY says of its curvature.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine.affine_atom import AffAtom
from cvxpy.constraints import SOC, Equality, FiniteSet, Inequality, NonNeg, NonPos, Zero
from cvxpy.reductions.complex2real import complex2real
from scipy.sparse import coo_array

from zconvex.errors import InputError
from zconvex.exact.affine_rows import AffineRows
from zconvex.exact.integers import Indices
from zconvex.exact.intended import intended
from zconvex.exact.rationals import Rational
from zconvex.interfaces._cvxpy_data import quadratic_of
from zconvex.interfaces._cvxpy_trees import in_real_numbers, name_of, outside, rebuilt, sums_all, under_powers
from zconvex.problem import functions
from zconvex.problem.function import Function
from zconvex.problem.mixed.assembly import Assembly

_LINEAR_CONSTRAINTS = (Equality, Inequality, NonNeg, NonPos, Zero, FiniteSet)
_PLAIN_FUNCTIONS = {
    "exp": functions.exp,
    "log": -functions.negative_log,
    "entr": -functions.xlogx,
    "logistic": functions.logistic,
}
_SIZES = ("abs", "norm1", "norm_inf")
_PIECEWISE_LINEAR = (*_SIZES, "max", "min", "maximum", "minimum", "cummax", "sum_largest", "dotsort")
_LOGIC = ("Not", "And", "Or", "Xor")
_UNREAD_ATTRIBUTES = ("complex", "imag", "hermitian", "PSD", "NSD")

_Definition = Callable[[Assembly, Indices], Indices]
"""Adds an atom's quantities, given the columns of its argument."""


class Link(NamedTuple):
    value: Any
    argument: Any
    define: _Definition


class Unfolded:
    """A problem of CVXPY without its nonlinear atoms. It is refused by the name of any that zconvex does not know."""

    def __init__(self, problem: Any) -> None:
        for variable in problem.variables():
            for attribute in (x for x in _UNREAD_ATTRIBUTES if variable.attributes.get(x)):
                raise InputError(f"the variable {variable.name()} is {attribute}, which nonlinear atoms cannot go with")
        variables = problem.variables()
        if complex2real.accepts(problem):
            problem = in_real_numbers(problem)
        self.links: list[Link] = []
        self._constraints: list[Any] = []
        self._known: dict[int, tuple[Any, Any]] = {}
        self.maximize = isinstance(problem.objective, cp.Maximize)
        objective = self._linear(problem.objective.expr)
        for constraint in problem.constraints:
            self._add(constraint)
        # A zero keeps a variable in the problem, though nothing else may be left of it.
        used = {variable.id for part in (objective, *self._constraints) for variable in part.variables()}
        unused = sum(0 * cp.sum(x) for x in (*variables, *(link.value for link in self.links)) if x.id not in used)
        self.rest = cp.Problem(cp.Minimize((-objective if self.maximize else objective) + unused), self._constraints)

    def _add(self, constraint: Any) -> None:
        if isinstance(constraint, SOC):
            radius, vectors = constraint.args
            constraint = cp.norm(vectors, 2, axis=constraint.axis if vectors.ndim > 1 else None) <= radius
        if not isinstance(constraint, _LINEAR_CONSTRAINTS):
            raise InputError(f"the constraint {type(constraint).__name__} is outside zconvex's class")
        self._constraints.append(rebuilt(constraint, list(map(self._linear, constraint.args))))

    def _linear(self, expression: Any) -> Any:
        if id(expression) not in self._known:
            self._known[id(expression)] = expression, self._rewritten(expression)
        return self._known[id(expression)][1]

    def _rewritten(self, atom: Any) -> Any:
        name = name_of(atom)
        if name == "indicator":
            for constraint in atom.args:
                self._add(constraint)
            return cp.Constant(0)
        if name == "partial_optimize":
            for constraint in atom.args[0].constraints:
                self._add(constraint)
            return self._linear(atom.args[0].objective.expr)
        if atom.is_constant():
            return self._constant(atom)
        if not atom.args or name in _LOGIC:
            return atom
        first = atom.args[0]
        if name in _SIZES and not first.is_affine():
            # These are convex only for the argument's sign, which the new variables do not show.
            return rebuilt(atom, [cp.pos(self._linear(first if first.is_convex() else -first))])
        if sums_all(atom):
            return cp.reshape(cp.sum(self._linear(first), axis=getattr(atom, "axis", None)), atom.shape, order="F")
        if name == "diag_mat":
            return cp.reshape(rebuilt(atom, [self._linear(first)]), atom.shape, order="F")
        if name in _PIECEWISE_LINEAR or isinstance(atom, AffAtom):
            return rebuilt(atom, list(map(self._linear, atom.args)))
        if any(map(_hides_variables, atom.args)):
            atom = rebuilt(atom, [self._linear(x) if x.is_constant() else x for x in atom.args])
        return self._curved(atom, name)

    def _constant(self, atom: Any) -> Any:
        """So CVXPY also calls x^0, and what has no entries. Of their arguments only the domains count."""
        if not _hides_variables(atom):
            return cp.Constant(atom.value) if atom.parameters() else atom
        if atom.size and not (name_of(atom) == "power" and atom.p.value == 0):
            return cp.Constant(rebuilt(atom, list(map(self._linear, atom.args))).value)
        for argument in atom.args:
            self._keep_domain(argument)
        return cp.Constant(np.ones(atom.shape))

    def _keep_domain(self, expression: Any) -> None:
        if expression.is_dcp():
            self._linear(expression)
            return
        if expression._domain():
            raise InputError(f"the domain of {str(expression)[:200]} is not known to be convex")
        for argument in expression.args:
            self._keep_domain(argument)

    def _curved(self, atom: Any, name: str) -> Any:
        first = atom.args[0]
        match name:
            case "power":
                return self._power(atom)
            case "log1p":
                return self._applied(-functions.negative_log, first + 1)
            case _ if name in _PLAIN_FUNCTIONS:
                return self._applied(_PLAIN_FUNCTIONS[name], first)
            case "huber":
                return self._applied(functions.huber(_number(atom.M)), first)
            case "kl_div" | "rel_entr":
                return self._relative_entropy(atom, name == "kl_div")
            case "pnorm" if atom.p == 2:
                return self._norm(first, atom.axis, atom.shape)
            case "quad_over_lin":
                return self._squares_over(atom)
            case "quad_form" if atom.args[1].is_constant():
                return self._quadratic(atom)
        raise outside(atom)

    def _own(self, argument: Any) -> Any:
        """A variable for a convex atom's argument, which is convex where the atom rises and concave where it falls."""
        own, linear = cp.Variable(argument.shape), self._linear(argument)
        self._constraints.append(
            own == linear if argument.is_affine() else own >= linear if argument.is_convex() else own <= linear
        )
        return own

    def _linked(self, argument: Any, shape: tuple[int, ...], define: _Definition) -> Any:
        value = cp.Variable(shape)
        self.links.append(Link(value, self._own(argument), define))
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
        """As in CVXPY, only the powers 2, 4, 8 and so on take negative numbers, or with approx=False all even ones."""
        exponent, (base,) = _number(atom.p), atom.args
        if name_of(under_powers(atom)[0]) == "geo_mean":  # The exponents tell whether inv_prod was typed.
            raise outside(atom)
        if exponent == 1:
            return self._linear(base)
        is_even = isinstance(exponent, int) and exponent > 0 and exponent % 2 == 0
        if is_even and type(atom).__name__ != "Power":
            is_even = int(exponent).bit_count() == 1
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
        # The cone implies the sign too, but not within the rounding of a large t.
        self._constraints.extend([below >= 0, below <= self._linear(divisor)])
        entries = entries if entries.is_affine() else self._own(entries)
        stacked = cp.hstack([2 * cp.vec(entries, order="F"), cp.reshape(value - below, (1,), order="F")])
        self._constraints.append(self._norm(stacked, None, ()) <= value + below)
        return cp.reshape(value, atom.shape, order="F")

    def _quadratic(self, atom: Any) -> Any:
        sign = 1 if atom.is_atom_convex() else -1
        form = quadratic_of(coo_array(sign * atom.args[1].value))

        def define(assembly: Assembly, columns: Indices) -> Indices:
            return np.array([assembly.quadratic(form.renumbered(columns), "a quad_form")])

        return sign * self._linked(atom.args[0], atom.shape, define)


def _hides_variables(expression: Any) -> bool:
    return bool(expression.is_constant() and expression.variables())


def _number(constant: Any, kind: Any = None) -> Any:
    value = getattr(constant, "value", constant)
    exact: Rational = intended(float(np.asarray(value, dtype=float).item()), "a parameter of an atom")
    return exact if kind is None else kind(exact)
