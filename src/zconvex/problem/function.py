"""A function of one integer, as a sum of atoms with a domain and a known curvature."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from zconvex.errors import InputError
from zconvex.exact.inputs import rational
from zconvex.exact.interval import End, contains, preimage
from zconvex.exact.rationals import Rational, quotient, total
from zconvex.problem.atom import Atom, Kind


@dataclass(frozen=True, repr=False)
class Function:
    """One of `zconvex.functions`. It can be called, negated and multiplied by a number."""

    _name: str
    _atoms: tuple[Atom, ...]
    _lower: End = None
    _upper: End = None
    # A user's callable passes for both until its values are seen.
    _convex: bool = True
    _concave: bool = False
    _lines: tuple[tuple[Rational, Rational], ...] = ()
    """The slopes and intercepts of a piecewise linear function, as its atoms hold only at the integers."""

    @property
    def _degree(self) -> int | None:
        """The p of a multiple of |t|^p with a whole p, out of whose argument a factor can be taken."""
        atom = self._atoms[0] if len(self._atoms) == 1 else None
        is_power = atom and atom.kind == Kind.POWER and atom.is_rational and atom.is_convex_between_integers
        return atom.parameter if atom and is_power and not atom.shift else None

    def __call__(self, t: Any) -> Any:
        """The value at a number; or, for an expression of a `Model`, the function of that expression."""
        if hasattr(t, "_is_symbolic"):
            return t.apply(self)
        point = rational(t, f"the argument of {self._name}")
        if not contains(self._lower, self._upper, point):
            raise InputError(f"{self._name} is not defined at {t}")
        return total(atom.value(point) for atom in self._atoms)

    def __mul__(self, factor: Any) -> "Function":
        weight = rational(factor, f"the factor of {self._name}")
        convex, concave = (self._convex, self._concave) if weight > 0 else (self._concave, self._convex)
        atoms = tuple(atom.substituted(weight, 1, 0) for atom in self._atoms if weight)
        lines = tuple((weight * slope, weight * intercept) for slope, intercept in self._lines)
        name = f"{factor} * {self._name}"
        return Function(name, atoms, self._lower, self._upper, convex or not weight, concave or not weight, lines)

    __rmul__ = __mul__

    def __neg__(self) -> "Function":
        return self * -1

    def __repr__(self) -> str:
        return self._name


def as_function(function: Function | Callable[[int], Any], name: str = "a term's function") -> Function:
    if isinstance(function, Function):
        return function
    if not callable(function):
        raise InputError(f"{name} must be one of zconvex.functions or a callable, not {function!r:.60}")
    label = getattr(function, "__name__", type(function).__name__)
    return Function(label, (Atom(Kind.CALLABLE, function),), _concave=True)


def of_affine(function: Function, scale: Rational, shift: Rational) -> Function:
    """t -> function(scale * t + shift), for rational scale and shift, and a function that is one formula."""
    (atom,) = function._atoms
    lower: End = None
    upper: End = None
    if function._lower is not None:
        # No positive value of scale * t + shift is below one over the product of the denominators.
        least = 0 if function._lower == 0 else quotient(1, scale.denominator * shift.denominator)
        lower, upper = preimage(least, None, scale, shift)
    return replace(function, _atoms=(atom.substituted(1, scale, shift),), _lower=lower, _upper=upper)
