"""Formulas in a model's variables. An operation costs constant time, and sums are added up once, when needed."""

import math
import operator
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Complex
from typing import Any, NoReturn

import numpy as np

from zconvex.errors import InputError
from zconvex.exact.inputs import rational
from zconvex.exact.rationals import ONE, Rational, SparseRow, quotient, to_float
from zconvex.modeling.evaluation import point_of, value_at
from zconvex.modeling.node import Node, Op, Owner
from zconvex.modeling.node import parts as parts
from zconvex.modeling.printing import text
from zconvex.problem import functions
from zconvex.problem.draft import add_multiple
from zconvex.problem.function import Function, as_function

LARGEST_EXPONENT = 1000
_LONGEST_ROW_COPIED = 8
_SCALARS = (int, float, Complex, Decimal, np.bool_)  # A complex number is refused by name.
_AFFINE, _SUM = Op.AFFINE, Op.SUM  # Looking up an enum's member is slow, and these are in every operation.


class Expression(Node):
    """A formula in the variables of a `Model`. Comparing it with <=, >= or == gives a constraint."""

    __slots__ = ()
    _is_symbolic = True

    def apply(self, function: Function | Callable[[int], Any]) -> "Expression":
        """One of `zconvex.functions`, or any callable that is convex on the integers, at this expression."""
        if function is functions.square:
            return power(self, constant(2))
        if function is functions.absolute or function is functions.exp:
            return Expression(Op.EXP if function is functions.exp else Op.ABS, None, (self,))
        return Expression(Op.FUNCTION, as_function(function, "what is applied"), (self,))

    def __add__(self, other: Any) -> Any:
        return NotImplemented if (right := _operand(other)) is None else weighted_sum((1, 1), (self, right))

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        return NotImplemented if (right := _operand(other)) is None else weighted_sum((1, -1), (self, right))

    def __rsub__(self, other: Any) -> Any:
        return NotImplemented if (left := _operand(other)) is None else weighted_sum((1, -1), (left, self))

    def __mul__(self, other: Any) -> Any:
        return NotImplemented if (right := _operand(other)) is None else product(self, right)

    def __rmul__(self, other: Any) -> Any:
        return NotImplemented if (left := _operand(other)) is None else product(left, self)

    def __truediv__(self, other: Any) -> Any:
        return NotImplemented if (right := _operand(other)) is None else product(self, power(right, constant(-1)))

    def __rtruediv__(self, other: Any) -> Any:
        return NotImplemented if (left := _operand(other)) is None else product(left, power(self, constant(-1)))

    def __pow__(self, other: Any) -> Any:
        return NotImplemented if (right := _operand(other)) is None else power(self, right)

    def __rpow__(self, other: Any) -> Any:
        return NotImplemented if (left := _operand(other)) is None else power(left, self)

    def __neg__(self) -> "Expression":
        return weighted_sum((-1,), (self,))

    def __pos__(self) -> "Expression":
        return self

    def __abs__(self) -> "Expression":
        return Expression(Op.ABS, None, (self,))

    def __le__(self, other: Any) -> Any:
        return _relation(self, other, None, 0)

    def __ge__(self, other: Any) -> Any:
        return _relation(self, other, 0, None)

    def __eq__(self, other: Any) -> Any:
        return _relation(self, other, 0, 0)

    def __lt__(self, other: Any) -> NoReturn:
        raise InputError("a constraint takes <=, >= or ==, not <, > or !=; for a maximum, use numpy.maximum")

    __gt__ = __ne__ = __lt__
    __hash__ = object.__hash__

    def __float__(self) -> NoReturn:
        raise TypeError(f"{self} has no value yet: use zconvex.functions, NumPy or .apply in place of the math module")

    def __bool__(self) -> NoReturn:
        raise InputError(f"{self} is neither true nor false before the model is solved")

    def __repr__(self) -> str:
        return text(self)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if method == "reduce" and inputs[0] is self:
            return ufunc.reduce(np.array(self, dtype=object), **options)
        are_single = all(isinstance(value, Expression | np.number | int | float) for value in inputs)
        if are_single and method == "__call__" and not options and ufunc is not np.matmul:
            check_known(ufunc)
            return ufunc_value(ufunc, *inputs)
        # Arrays are for the owner to make. A model's variables have them, and a draft has none.
        on_arrays = getattr(self._owner, "apply_ufunc", None)
        return NotImplemented if on_arrays is None else on_arrays(ufunc, method, inputs, options)

    @property
    def _data(self) -> NoReturn:
        """NumPy's masked arrays take this of the other operand."""
        raise InputError("a masked array cannot hold expressions; fill in its masked entries or leave them out")

    def _value_in(self, result: Any) -> Any:
        value = value_at(self, point_of(result, self._owner))
        return to_float(value) if result._is_rounded and not isinstance(value, int) else value


class Relation:
    """lower <= body <= upper."""

    __slots__ = ("body", "lower", "upper")

    def __init__(self, body: Expression, lower: Rational | None, upper: Rational | None) -> None:
        self.body, self.lower, self.upper = body, lower, upper

    def __bool__(self) -> NoReturn:
        raise InputError(
            f"{self} is a constraint, not a truth value: write a <= x <= b as two constraints, "
            "numpy.maximum in place of max, and numpy.stack in place of numpy.array"
        )

    def __repr__(self) -> str:
        return f"{self.body} {'==' if self.lower == self.upper == 0 else '>=' if self.lower == 0 else '<='} 0"


def affine(row: SparseRow, owner: Owner | None) -> Expression:
    return Expression(_AFFINE, row, (), owner)


def constant(value: Any) -> Expression:
    if type(value) is int:
        return Expression(_AFFINE, {ONE: value} if value else {})
    exact = rational(value, "a number in an expression")
    result = Expression(_AFFINE, {ONE: exact} if exact else {})
    result._has_floats = not isinstance(exact, int) and isinstance(value, float | np.floating)
    return result


def as_expression(value: Any) -> Expression:
    return value if isinstance(value, Expression) else constant(value)


def constant_value(expression: Expression) -> Rational | None:
    row = expression._detail
    if expression._op is not _AFFINE or len(row) > (ONE in row):
        return None
    value: Rational = row.get(ONE, 0)
    return value


def weighted_sum(weights: Sequence[Rational], arguments: Sequence[Expression]) -> Expression:
    result = Expression(_SUM, weights, arguments)
    size = 0
    for argument in arguments:
        if argument._op is not _AFFINE:
            return result
        size += len(argument._detail)
    # Copying a long row at each + would make Python's sum() quadratic.
    if size <= max(_LONGEST_ROW_COPIED, 2 * len(arguments)):
        row: SparseRow = {}
        for weight, argument in zip(weights, arguments, strict=True):
            add_multiple(row, weight, argument._detail)
        result._op, result._detail, result._arguments = _AFFINE, row, ()
    return result


def product(left: Expression, right: Expression) -> Expression:
    for factor, other in ((left, right), (right, left)):
        if (weight := constant_value(factor)) is not None:
            result = weighted_sum((weight,), (other,))
            result._has_floats |= factor._has_floats
            if result._owner is None:
                result._owner = factor._owner
            return result
    if left is right:
        return Expression(Op.POWER, 2, (left,))
    if left._op is Op.POWER and left._arguments[0] is right and left._detail in range(2, LARGEST_EXPONENT):
        return Expression(Op.POWER, left._detail + 1, (right,))
    return Expression(Op.PRODUCT, None, (left, right))


def power(base: Expression, exponent: Expression) -> Expression:
    fixed_base, fixed_exponent = constant_value(base), constant_value(exponent)
    if fixed_exponent is None:
        if fixed_base is None or fixed_base <= 0:
            raise InputError(f"the exponent {exponent} holds variables, so its base must be a positive number: {base}")
        return product(constant(math.log(fixed_base)), exponent).apply(functions.exp)
    if not -LARGEST_EXPONENT <= fixed_exponent <= LARGEST_EXPONENT:
        raise InputError(f"the exponent {exponent} is beyond the limit of {LARGEST_EXPONENT}")
    if fixed_exponent in (0, 1):
        return base if fixed_exponent else affine({ONE: 1}, base._owner)
    if fixed_base is None or fixed_exponent != -1:
        return Expression(Op.POWER, fixed_exponent, (base,))
    if not fixed_base:
        raise InputError("an expression is divided by 0")
    result = affine({ONE: quotient(1, fixed_base)}, base._owner)
    result._has_floats = base._has_floats
    return result


def logarithm(argument: Expression) -> Expression:
    return Expression(Op.LOG, None, (argument,))


def maximum(*arguments: Expression) -> Expression:
    flat = [inner for outer in arguments for inner in (outer._arguments if outer._op is Op.MAXIMUM else (outer,))]
    return Expression(Op.MAXIMUM, None, flat)


def minimum(*arguments: Expression) -> Expression:
    return -maximum(*(-argument for argument in arguments))


_OPERATIONS: dict[np.ufunc, Callable[..., Any]] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.divide: operator.truediv,
    np.power: operator.pow,
    np.negative: operator.neg,
    np.positive: operator.pos,
    np.conjugate: lambda x: x,
    np.absolute: abs,
    np.fabs: lambda x: abs(x),
    np.square: lambda x: x**2,
    np.sqrt: lambda x: x ** Fraction(1, 2),
    np.reciprocal: lambda x: 1 / x,
    np.exp: lambda x: x.apply(functions.exp),
    np.cosh: lambda x: (x.apply(functions.exp) + (-x).apply(functions.exp)) / 2,
    np.log: logarithm,
    np.maximum: lambda x, y: maximum(x, as_expression(y)),
    np.minimum: lambda x, y: minimum(x, as_expression(y)),
    np.less_equal: operator.le,
    np.greater_equal: operator.ge,
    np.equal: operator.eq,
    np.less: operator.lt,
    np.greater: operator.gt,
    np.not_equal: operator.ne,
}
_REFLECTED: dict[np.ufunc, Callable[..., Any]] = {np.less_equal: operator.ge, np.greater_equal: operator.le}
# On its own arrays of objects, NumPy looks for methods that are named like these functions.
for _ufunc in (np.conjugate, np.cosh, np.exp, np.fabs, np.log, np.sqrt):
    setattr(Expression, _ufunc.__name__, _OPERATIONS[_ufunc])


def check_known(ufunc: np.ufunc) -> None:
    if ufunc not in _OPERATIONS:
        raise InputError(f"numpy.{ufunc.__name__} is not known to zconvex; for a convex function f, use x.apply(f)")


def ufunc_value(ufunc: np.ufunc, first: Any, *rest: Any) -> Any:
    """A known ufunc of single numbers and expressions."""
    if ufunc in _REFLECTED and not isinstance(first, Expression):  # It may be infinite.
        return _REFLECTED[ufunc](as_expression(rest[0]), first)
    if rest and not isinstance(rest[0], Expression) and not (ufunc in _REFLECTED and isinstance(rest[0], float)):
        rest = (as_expression(rest[0]),)
    return _OPERATIONS[ufunc](as_expression(first), *rest)


def _operand(value: Any) -> Expression | None:
    if isinstance(value, Expression):
        return value
    return constant(value) if isinstance(value, _SCALARS) else None


def _relation(left: Expression, right: Any, lower: Rational | None, upper: Rational | None) -> Any:
    if lower != upper and isinstance(right, float) and right == (math.inf if lower is None else -math.inf):
        return Relation(constant(0), lower, upper)
    if (operand := _operand(right)) is None:
        return NotImplemented
    return Relation(weighted_sum((1, -1), (left, operand)), lower, upper)
