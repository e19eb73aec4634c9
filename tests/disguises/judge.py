"""Compares what a solve reported with the known answer, in exact numbers and with no code of the package."""

import math
import sys
from decimal import Context
from fractions import Fraction
from typing import NamedTuple

from .program import dot, is_between
from .shapes import SHAPES

PROVED = ("optimal", "infeasible", "unbounded")

# What the manual allows irrational costs, and a few roundings of a reported float.
_IRRATIONAL_TOLERANCE = Fraction(1, 10**12)
_ROUNDING = Fraction(4, 2**52)
# 60 digits leave equal sums of different roots or logarithms apart in the last few.
_NOISE = Fraction(1, 10**50)
_LARGEST_FLOAT, _SMALLEST_FLOAT = Fraction(sys.float_info.max), Fraction(math.ulp(0))
# No tolerance that the manual names is wider, and a wider one would excuse any answer.
_WIDEST_TOLERANCE = 1e-6


class Answer(NamedTuple):
    """What a way in reported. The objective and the bounds are in the sense in which it stated the program."""

    status: str
    x: list | None = None
    objective: object = None
    bounds: tuple = ()
    """The final bound, and those on the way to it."""
    tolerance: float = 0
    ray: list | None = None
    stopped: str = ""
    has_rays: bool = False
    """Whether this way in shows a ray."""


def faults(case, answer, room=0):
    """Yields a kind and a detail for each fault. `room` is what stating the cost in floats may have moved it by."""
    program, optimum = case.program, case.optimum
    if answer.status in PROVED and answer.status != case.status:
        yield f"wrongly {answer.status}", f"the program is {case.status}"
        return
    if answer.status not in (*PROVED, "feasible", "unknown"):
        yield "strange status", answer.status
    if answer.stopped == "no minimum" and case.status != "unbounded":
        yield "wrongly without a minimum", f"the program is {case.status}"
    if not 0 <= answer.tolerance <= _WIDEST_TOLERANCE:
        yield "strange tolerance", str(answer.tolerance)
    allowed = room + Fraction(answer.tolerance) * case.size
    cost = None if answer.x is None else program.cost(answer.x)
    if answer.x is None and answer.status in ("optimal", "feasible"):
        yield "no point", f"the status is {answer.status}"
    if answer.x is not None and cost is None:
        yield "infeasible point", f"x = {answer.x}"
    if cost is not None:
        if (optimum is not None and cost < optimum - case.size * _NOISE) or case.status == "infeasible":
            yield "the disguise is at fault", f"x = {answer.x} is better than the known answer"
        elif answer.status == "optimal" and cost - optimum > allowed + (
            0 if program.is_rational else case.size * _NOISE
        ):
            where = f"the small program's {case.back(answer.x)} in place of {case.back(case.point)}"
            yield "wrong optimum", f"{_excess(cost - optimum, case, answer)}, at {where}"
        yield from _objective_faults(case, answer, cost, room)
    yield from _bound_faults(case, answer, allowed)
    yield from _ray_faults(case, answer)


def _short(number):
    return str(Context(prec=6, Emax=10**9, Emin=-(10**9)).divide(number.numerator, number.denominator))


def _excess(amount, case, answer):
    return f"by {_short(amount)} at size {_short(case.size)} and tolerance {answer.tolerance:g}"


def _meanings(program, reported, x):
    """The least and the greatest cost that a reported number can stand for, with None for no limit."""
    reported = program.sign * reported
    if not isinstance(reported, float):
        return reported, reported
    if math.isinf(reported):
        return (_LARGEST_FLOAT, None) if reported > 0 else (None, -_LARGEST_FLOAT)
    rounded = sum(abs(term.value(x)) for term in program.terms if not SHAPES[term.shape].is_rational)
    error = _ROUNDING * abs(Fraction(reported)) + _IRRATIONAL_TOLERANCE * rounded + _SMALLEST_FLOAT
    return Fraction(reported) - error, Fraction(reported) + error


def _objective_faults(case, answer, cost, room):
    if answer.objective is None:
        return
    if answer.objective != answer.objective:
        yield "wrong objective", "it is NaN"
        return
    least, most = _meanings(case.program, answer.objective, answer.x)
    if (least is not None and cost < least - room) or (most is not None and cost > most + room):
        yield "wrong objective", f"{answer.objective} for {_short(case.program.sign * cost)}"[-200:]


def _bound_faults(case, answer, allowed):
    optimum = case.optimum
    for index, bound in enumerate(answer.bounds):
        if bound is None or case.status == "infeasible":
            continue
        kind = "bound in the history" if index else "bound"
        if bound != bound:
            yield f"{kind} is NaN", ""
            return
        least, _ = _meanings(case.program, bound, case.point)
        if least is not None and (optimum is None or least > optimum + allowed):
            detail = "the program is unbounded" if optimum is None else _excess(least - optimum, case, answer)
            yield f"{kind} past the optimum", detail
            return


def _ray_faults(case, answer):
    program, ray = case.program, answer.ray
    if ray is None:
        if answer.status == "unbounded" and answer.has_rays:
            yield "no ray", ""
        return
    limits = [*zip(program.lower, ray, program.upper, strict=True)]
    limits += [(least, dot(form, ray), most) for form, least, most in program.rows]
    if answer.x is None or not all(
        is_between(None if least is None else 0, step, None if most is None else 0) for least, step, most in limits
    ):
        yield "ray leaves the feasible set", f"ray = {ray}"
        return
    # This is beyond every bend, and far enough for any square to outgrow any linear cost.
    far = 10**1000 * (1 + max(map(abs, answer.x)))
    near, further = (
        program.cost([x + k * step for x, step in zip(answer.x, ray, strict=True)]) for k in (far, 2 * far)
    )
    if near is None or further is None or further >= near:
        yield "ray does not descend", f"ray = {ray}"
