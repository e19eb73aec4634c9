"""Models for Pyomo, which evaluates them by `pyo.value`."""

import logging
import math

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.core import expr

import zconvex as zc
from zconvex.interfaces.pyomo import ZConvex

from .judge import TIME_LIMIT, UNITS, Answer, Evaluation, NotAModel, Refused, Typed, limit_near

# In these, u and v are linear, w is positive at one point at least, and k is a constant in any of Pyomo's forms.
CONVEX = {
    "u": lambda u, v, w, k: u,
    "u ** 2": lambda u, v, w, k: u**2,
    "u * u": lambda u, v, w, k: u * u,
    "u * v": lambda u, v, w, k: u * v,
    "u ** 4": lambda u, v, w, k: (u / 3) ** 4,
    "u ** 0": lambda u, v, w, k: w**0 * v + u**1,
    "u ** k": lambda u, v, w, k: (w / 4) ** (1.5 + abs(k)),
    "k ** u": lambda u, v, w, k: (1.5 + abs(k)) ** (u / 9),
    "abs": lambda u, v, w, k: abs(u),
    "abs ** 1.5": lambda u, v, w, k: abs(u) ** 1.5,
    "exp": lambda u, v, w, k: pyo.exp(u / 9),
    "exp of abs": lambda u, v, w, k: pyo.exp(abs(u) / 9),
    "cosh": lambda u, v, w, k: pyo.cosh(u / 9),
    "log": lambda u, v, w, k: -pyo.log(w),
    "log10": lambda u, v, w, k: -pyo.log10(w),
    "w log w": lambda u, v, w, k: w * pyo.log(w),
    "sqrt": lambda u, v, w, k: -pyo.sqrt(w),
    "norm": lambda u, v, w, k: pyo.sqrt(u**2 + v**2),
    "1 / w": lambda u, v, w, k: abs(k) / w,
    "w ** -2": lambda u, v, w, k: w**-2,
    "max": lambda u, v, w, k: expr.MaxExpression((u, v, k)),
    "min": lambda u, v, w, k: -expr.MinExpression((u, v)),
    "if": lambda u, v, w, k: pyo.Expr_if(k >= 0, u**2, abs(v)),
    "if variable": lambda u, v, w, k: pyo.Expr_if(u >= 0, u, v),
    "sin(k)": lambda u, v, w, k: pyo.sin(k) * u + pyo.floor(k / 2) * v,
    "sin(k u)": lambda u, v, w, k: pyo.sin(0 * u + k) * v,
    "tanh": lambda u, v, w, k: pyo.tanh(u),
    "zero inside": lambda u, v, w, k: (0 * u - k) ** 2 * abs(v),
    "zero outside": lambda u, v, w, k: 0 * pyo.exp(u / 9) + v,
}
_UNDEFINED = Evaluation(math.nan, math.inf)


class _Drawing:
    def __init__(self, rng):
        self.rng, self.story, self.leaves, self.grid = rng, [], [], []
        model = self.model = pyo.ConcreteModel()
        model.inner, model.off = pyo.Block([0, 1]), pyo.Block()
        model.named, model.rules = pyo.Expression(pyo.Any), pyo.ConstraintList()
        model.mutable, model.fixed = pyo.Param(pyo.Any, mutable=True), pyo.Var(pyo.Any, dense=False)
        self.sources = [self._variable(k) for k in range(rng.integers(2, 4))]
        model.off.rule = pyo.Constraint(expr=self.leaves[0][0] >= 99)
        model.off.deactivate()

    def _pick(self, options):
        return options[self.rng.integers(len(options))]

    def _variable(self, k):
        kind = self._pick(
            ["integer"] * 4 + ["binary", "positive", "negative", "range", "rule", "units", "units", "tied"]
        )
        lower, unit = int(self.rng.integers(-2, 1)), self._pick(UNITS).item() if kind in ("units", "tied") else 1
        values, options = {
            "binary": (range(2), {"domain": pyo.Binary, "bounds": (-1, 5)}),
            "positive": (range(1, 4), {"domain": pyo.PositiveIntegers, "bounds": (None, 3.5)}),
            "negative": (range(-2, 1), {"domain": pyo.NonPositiveIntegers, "bounds": (self.constant(-2), None)}),
            "range": (range(-1, 3), {"domain": pyo.RangeSet(-1, 2)}),
            "rule": (range(-1, 2), {"domain": pyo.Integers}),
        }.get(kind, (range(lower, lower + 4), {"bounds": (lower * unit, (lower + 3) * unit)}))
        variable = pyo.Var(**{"domain": pyo.Integers if kind == "integer" else pyo.Reals, **options})
        self._pick([self.model, self.model.inner[1]]).add_component(f"x{k}", variable)
        if kind == "rule":
            self.model.rules.add((-1, variable, 1))
        if kind == "tied":
            self.model.add_component(f"tie{k}", tie := pyo.Var(domain=pyo.Integers))
            self.model.rules.add(variable == unit * tie)
        variable.set_value(unit * self._pick(values), skip_validation=True)
        self.leaves.append((variable, unit))
        self.grid.append(values)
        self.story.append(f"{kind} {unit}")
        return variable / unit

    def constant(self, value=None):
        is_bound, model = value is not None, self.model
        value = self._pick([0, 0, 1, -1, 2, -3, 0.5, -0.1, 1 / 3]) if value is None else value
        kind = self._pick(["plain", "numpy", "mutable", "formula", *(() if is_bound else ("plain", "fixed"))])
        if kind in ("plain", "numpy"):
            return value if kind == "plain" else np.float64(value)
        if kind == "fixed":
            (variable := model.fixed[len(model.fixed)]).fix(value)
            return variable
        model.mutable[key := len(model.mutable)] = value
        return model.mutable[key] if kind == "mutable" else (2 * model.mutable[key]) / 2

    def linear(self):
        terms = [self.constant() * x for x in self.sources if self.rng.random() < 0.6]
        terms = terms or [self.constant() * self._pick(self.sources)]
        return self._maybe_named(self._pick([sum, pyo.quicksum])([*terms, self.constant()]))

    def _maybe_named(self, formula):
        if self.rng.random() < 0.8:
            return formula
        self.model.named[key := len(self.model.named)] = formula
        return self.model.named[key]

    def convex(self, is_linear=False):
        name, w = "u" if is_linear else self._pick(list(CONVEX)), self.linear()
        self.story.append(name)
        w = w + (abs(pyo.value(w)) + self._pick([0.7031, 30.0317]))
        return self._maybe_named(CONVEX[name](self.linear(), self.linear(), w, self.constant()))

    def add_constraint(self, k):
        kind = self._pick(["<="] * 3 + [">=", "linear", "linear", "range", "==", "deactivated"])
        u = self.convex(is_linear=kind in ("linear", "range", "=="))
        self.story[-1] += f" {kind}"
        value = pyo.value(u)
        limit = self.constant(float(limit_near(self.rng, value)))
        stated = {">=": -u >= -limit, "range": (value - 2.00317, u, limit), "==": u == value}.get(kind, u <= limit)
        self._pick([self.model, self.model.inner[0]]).add_component(f"c{k}", rule := pyo.Constraint(expr=stated))
        if kind == "deactivated":
            rule.deactivate()
        return [] if kind == "deactivated" else [rule]


def draw(rng):
    try:
        with LoggingIntercept(module="pyomo", level=logging.CRITICAL), np.errstate(all="ignore"):
            return _typed(rng, _Drawing(rng))
    except (ValueError, TypeError, ArithmeticError, RuntimeError) as error:
        raise NotAModel from error


def _typed(rng, drawing):
    model, sign = drawing.model, int(rng.choice([1, -1]))
    terms = [(abs(drawing.constant()), drawing.convex(is_linear=k == 1)) for k in range(rng.integers(1, 4))]
    goal = sign * sum(weight * term for weight, term in terms)
    model.goal = pyo.Objective(expr=goal, sense=pyo.minimize if sign > 0 else pyo.maximize)
    # As in Pyomo's own writers, a term of weight 0 is left out, and so is its domain.
    cost = sum(weight * term for weight, term in terms if pyo.value(weight))
    rules = [rule for k in range(rng.integers(3)) for rule in drawing.add_constraint(k)]
    forgets_values = rng.random() < 0.7

    def evaluate(point):
        for (variable, unit), value in zip(drawing.leaves, point, strict=True):
            variable.set_value(unit * value, skip_validation=True)
        try:
            with LoggingIntercept(module="pyomo", level=logging.CRITICAL):
                values = np.array([pyo.value(cost), *(-rule.slack() for rule in rules)])
        except (ValueError, TypeError, ArithmeticError):
            return _UNDEFINED
        return _UNDEFINED if np.iscomplexobj(values) else Evaluation(float(values[0]), float(values[1:].max(initial=0)))

    def solve():
        before = [variable.value for variable, _ in drawing.leaves]
        for variable, _ in drawing.leaves if forgets_values else ():
            variable.set_value(None)
        try:
            with LoggingIntercept(module="pyomo", level=logging.CRITICAL):
                results = ZConvex().solve(model, options={"time_limit": TIME_LIMIT, "threads": 1})
        except zc.InputError as error:
            raise Refused(error) from error
        status, ends = (
            str(results.solver.termination_condition),
            (results.problem.upper_bound, results.problem.lower_bound),
        )
        objective, bound = (sign * end for end in ends[::sign])
        if not math.isfinite(objective) or status == "unbounded":
            return Answer(status)
        point = [
            (old if x.value is None else x.value) / unit for (x, unit), old in zip(drawing.leaves, before, strict=True)
        ]
        return Answer(status, point, objective, bound)

    return Typed("; ".join(drawing.story), drawing.grid, evaluate, solve)
