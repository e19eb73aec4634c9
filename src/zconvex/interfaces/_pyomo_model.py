"""From a model of `pyomo.environ` or `pyomo.kernel` to a statement."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import pyomo.environ as pyo
from pyomo.core import expr
from pyomo.core.kernel.base import ICategorizedObject

from zconvex.errors import InputError
from zconvex.exact.intended import intended_limit
from zconvex.exact.rationals import ONE, Rational, to_float
from zconvex.modeling import algebraic
from zconvex.modeling.expression import Expression, maximum, minimum, parts, weighted_sum
from zconvex.modeling.formulas import Formula, variables_in
from zconvex.problem.draft import Draft
from zconvex.problem.statement import Statement
from zconvex.result.result import Result

_UNDERSTOOD = {"Block", "Constraint", "Objective", "Suffix", "Var", "Param", "Set", "RangeSet", "SetOf", "Expression"}
_UNDERSTOOD |= {"BuildAction", "BuildCheck", "Port", "ExternalFunction", "BooleanVar", "Variable", "Parameter"}
_UNDERSTOOD |= {"ContinuousSet"}
_ADVICE = dict.fromkeys(("DerivativeVar", "Integral"), "; discretise the model first")
_ADVICE |= dict.fromkeys(("Disjunct", "Disjunction"), "; apply a transformation such as gdp.bigm first")
_EXTREMES = {"max": maximum, "min": minimum}


class Translation:
    def __init__(self, model: Any, tolerance: Rational | None) -> None:
        self.draft = Draft(has_floats=True)
        self._variables: list[Any] = []
        self._indices: dict[int, int] = {}
        _refuse_other_components(model)
        plain = _Converter(lambda variable: algebraic.variable(self.draft, self._index(variable)))
        self._formulas: list[Formula] = []
        for constraint in model.component_data_objects(pyo.Constraint, active=True):
            name = f"constraint {constraint.name}"
            with _evaluating(name):
                limits = intended_limit(constraint.lb, -1, name), intended_limit(constraint.ub, 1, name)
            algebraic.add_constraint(
                self.draft, self._formulas, Formula(plain.converted(constraint.body), *limits, name)
            )
        self.constraint_count = len(self.draft.constraints) + len(self._formulas)
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) > 1:
            raise InputError(f"the model has several active objectives: {objectives[0].name}, {objectives[1].name}")
        formula = objectives[0].expr if objectives else 0
        self.draft.maximize = bool(objectives) and objectives[0].sense == pyo.maximize
        for variable in expr.identify_variables(formula, include_fixed=False):
            self._index(variable)
        self._idle = self._idle_variables(lambda: plain.converted(formula))
        for j in self._idle:
            self.draft.lower[j] = self.draft.upper[j] = 0
        self.statement = algebraic.statement_for(
            self.draft,
            self._formulas,
            lambda value_of: _Converter(lambda variable: value_of(self._index(variable))).converted(formula),
            tolerance,
        )

    def current_point(self) -> list[float] | None:
        takes_all = not isinstance(self.statement, Statement)
        point = []
        for j, (variable, is_integer) in enumerate(zip(self._variables, self.draft.is_integer, strict=True)):
            if is_integer or takes_all:
                if (value := 0 if j in self._idle else variable.value) is None:
                    return None
                point.append(round(value) if is_integer else value)
        return point

    def values(self, result: Result) -> list[tuple[Any, Rational]]:
        """Pyomo's variables with their values."""
        values = algebraic.all_values(self.draft, result)
        return [pair for j, pair in enumerate(zip(self._variables, values, strict=True)) if j not in self._idle]

    def _idle_variables(self, objective: Callable[[], Expression]) -> set[int]:
        """The continuous variables whose coefficients are all zero. Pyomo's own writers leave them out too."""
        draft = self.draft
        idle = {j for j, whole in enumerate(draft.is_integer) if not whole}
        idle -= {j for j in idle if draft.lower[j] is not None and draft.lower[j] == draft.upper[j]}
        idle.difference_update(*(constraint.row for constraint in draft.constraints))
        if idle:
            idle -= variables_in(objective(), *(formula.body for formula in self._formulas))
        return idle

    def _index(self, variable: Any) -> int:
        if id(variable) not in self._indices:
            name = variable.name
            if not (variable.is_integer() or variable.is_continuous()):
                raise InputError(f"the domain of {name} is neither the integers nor an interval")
            with _evaluating(f"a bound of {name}"):
                lower, upper = variable.bounds
            limits = intended_limit(lower, -1, name), intended_limit(upper, 1, name)
            self._indices[id(variable)] = self.draft.add_variable(name, *limits, variable.is_integer())
            self._variables.append(variable)
        return self._indices[id(variable)]


def _refuse_other_components(model: Any) -> None:
    if not hasattr(model, "collect_ctypes"):
        raise InputError(f"expected a Pyomo model or a single block, not {type(model).__name__}")
    if not (isinstance(model, ICategorizedObject) or model.parent_component().is_constructed()):
        raise InputError("the model is abstract and not constructed; solve what create_instance() returns")
    if not model.active:
        raise InputError(f"the model {model.name} is deactivated")
    for kind in model.collect_ctypes(active=True):
        # The kernel's kinds are named IBlock, IVariable and so on.
        name = kind.__name__.removeprefix("I") if issubclass(kind, ICategorizedObject) else kind.__name__
        if name == "Suffix":
            for suffix in model.component_objects(kind, active=True):
                if suffix.local_name in algebraic.SOS_SUFFIXES and suffix.direction & suffix.EXPORT and len(suffix):
                    raise InputError(f"the suffix {suffix.name} states SOS constraints, which zconvex does not support")
        elif name not in _UNDERSTOOD:
            for component in model.component_data_objects(kind, active=True):
                raise InputError(f"{component.name} is a {name}, which zconvex does not support{_ADVICE.get(name, '')}")


@contextmanager
def _evaluating(subject: object) -> Iterator[None]:
    """Around Pyomo's own evaluation, which fails on a missing value or outside a function's domain."""
    try:
        yield
    except InputError:
        raise
    except (ValueError, ArithmeticError, TypeError) as error:
        raise InputError(f"{str(subject)[:80]} cannot be evaluated: {' '.join(str(error).split())}") from None


def _value(node: Any) -> Any:
    with _evaluating(node):
        return pyo.value(node)


class _Converter:
    """Converts without recursion, and each named expression once, as they may form long chains and be shared."""

    def __init__(self, variable: Callable[[Any], Expression]) -> None:
        self._variable = variable
        self._named: dict[int, tuple[Any, Expression]] = {}
        """By id. Each entry holds its node, so that the id stays taken."""

    def converted(self, root: Any) -> Expression:
        done: list[Expression] = []
        # A node comes first with None, and again with the number of its operands once those are done.
        stack: list[tuple[Any, int | None]] = [(root, None)]
        while stack:
            node, count = stack.pop()
            if count is not None:
                first = len(done) - count
                done[first:] = [self._combined(node, done[first:])]
            elif (leaf := self._leaf(node)) is not None:
                done.append(leaf)
            else:
                operands = self._operands(node)
                stack.append((node, len(operands)))
                stack += [(operand, None) for operand in reversed(operands)]
        return done[0]

    def _leaf(self, node: Any) -> Expression | None:
        if type(node) in pyo.native_types:
            return algebraic.number(node)
        if not node.is_expression_type():
            is_free = node.is_variable_type() and not node.fixed
            return self._variable(node) if is_free else algebraic.number(_value(node))
        if node.is_named_expression_type():
            return self._named[id(node)][1] if id(node) in self._named else None
        # Its arguments may be strings. Pyomo's `is_fixed` also holds for 0 * x, which it then cannot evaluate.
        is_external = isinstance(node, expr.ExternalFunctionExpression)
        if is_external and next(expr.identify_variables(node, include_fixed=False), None) is None:
            return algebraic.number(_value(node))
        return None

    def _operands(self, node: Any) -> Sequence[Any]:
        if node.is_named_expression_type():
            if node.expr is None:
                raise InputError(f"{node.name} has no expression")
            return [node.expr]
        if not isinstance(node, expr.Expr_ifExpression):
            return list(node.args)
        with suppress(InputError):
            if (condition := _number_in(self.converted(node.args[0]))) is not None:
                return [node.args[1 if condition else 2]]
        raise _outside(node)

    def _combined(self, node: Any, operands: list[Expression]) -> Expression:
        result = operands[0] if operands else algebraic.number(0)
        if node.is_named_expression_type():
            self._named[id(node)] = node, result
        elif isinstance(node, expr.SumExpression):
            result = weighted_sum([1] * len(operands), operands)
        elif isinstance(node, expr.NegationExpression):
            result = -result
        elif isinstance(node, expr.ProductExpression):
            result = result * operands[1]
        elif isinstance(node, expr.DivisionExpression):
            result = result / operands[1]
        elif isinstance(node, expr.Expr_ifExpression):
            pass  # Its one operand is the branch that counts.
        elif None not in (numbers := list(map(_number_in, operands))):
            with _evaluating(node):
                result = algebraic.number(node._apply_operation(numbers))
        elif isinstance(node, expr.PowExpression):
            result = result ** operands[1]
        elif isinstance(node, expr.UnaryFunctionExpression) and node.getname() in algebraic.UNARY:
            result = algebraic.UNARY[node.getname()](result)
        elif isinstance(node, expr.MaxExpression | expr.MinExpression):
            result = _EXTREMES[node.getname()](*operands)
        else:
            raise _outside(node)
        return result


def _number_in(operand: Expression) -> int | float | None:
    """Its value, if no variable is left in it."""
    row, others = parts(operand)
    if others or len(row) > (ONE in row):
        return None
    return value if isinstance(value := row.get(ONE, 0), int) else to_float(value)


def _outside(node: Any) -> InputError:
    name = node.getname() if node.is_numeric_type() else "a condition"
    return InputError(f"{str(node)[:80]} uses {name}, which is outside zconvex's class")
