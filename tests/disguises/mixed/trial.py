"""From a seed to a small program, its disguises and their outcomes. As a command, it runs many seeds."""

import argparse
import logging
import math
import random
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from fractions import Fraction
from logging.handlers import BufferingHandler

import zconvex as zc

from .disguises import DISGUISES, disguised
from .oracle import optimum
from .program import dot, draw
from .ways import WAYS, exact

_TIME_LIMIT = 2
_ROTA = [*WAYS, "Model", "Model"]
_DISGUISES_OF_EACH = (0, 1, 1, 2, 3, 4)
# In floats, the others would change the program by more than the tolerance.
_KEPT_BY_FLOATS = [x for x in DISGUISES if x.__name__ not in ("shift", "cancelling_costs", "huge_constant")]
# Beside the stated tolerance, relative to the small program's size: Clarabel's error, and what missing a row can gain.
_ERROR = 3e-6
_MISS = 2e-5
_NOISE = 1e-12  # Of the whole objective.


def fault_in(case, best, result, values, multiplied_out=()):
    """None, or a sentence. Everything is judged in the small program, so a huge constant excuses nothing."""
    if result.status == "unbounded" or (result.status == "infeasible" and best < math.inf):
        return f"wrongly {result.status}"
    sign = -1 if case.small.maximize else 1
    size = 1 + abs(best if best < math.inf else 0) + sum(map(abs, case.small.objective.row.values()))
    of_objective, of_rows = _rounding_of_products(case, values, multiplied_out)
    blur = of_objective + of_rows * size

    def in_small(number):
        """And its rounding."""
        rounding = 4e-16 * abs(number) / case.factor if isinstance(number, float) else 0
        return (sign * Fraction(number) - case.constant) / case.factor, rounding + blur

    for bound in (result.bound, *(progress.bound for progress in result.history)):
        if bound is not None and (excess := in_small(bound)[0] - best) > _ERROR * size + in_small(bound)[1]:
            return f"a bound passes the optimum by {excess:.3g}"
    if values is None:
        return "no point" if result.status in ("optimal", "feasible") else None
    x, coarseness = case.back(exact(values)), _stated_rounding(case, result, values)
    if (miss := case.small.violation(x)) > _MISS * size + coarseness + of_rows:
        return f"the point misses a constraint by {float(miss):.3g}"
    if result.status != "optimal":
        return None
    reported, rounding = in_small(result.objective)
    stated = (case.program.objective.value(exact(values)) - case.constant) / case.factor
    if abs(reported - stated) > _ERROR * size + rounding:
        return f"the objective is {float(reported)} for {float(stated)}"
    value = case.small.objective.value(x)
    gain = (_MISS + min(miss, coarseness) + of_rows) * size
    if not -gain <= value - best <= 2 * (_ERROR * size + blur) + _NOISE * abs(result.objective) / case.factor:
        return f"the optimum is {best}, not {float(value)}"
    return None


def _stated_rounding(case, result, values):
    """What the result says that its point misses, where the gaps between doubles are wide enough to explain that."""
    if result.feasibility_tolerance <= 1e-6:
        return 0
    x, steps = exact(values), [0]
    for j in (j for j, variable in enumerate(case.program.variables) if not variable.is_integer):
        moved = case.back([*x[:j], x[j] + Fraction(math.ulp(x[j])), *x[j + 1 :]])
        steps += [abs(after - before) for after, before in zip(moved, case.back(x), strict=True)]
    return min(result.feasibility_tolerance, 100 * max(steps))


def _rounding_of_products(case, values, shapes):
    """How far a file's objective and constraints can be from the program's, as it rounds each product."""
    if values is None:
        return 0, 0
    x, small, program = list(map(abs, exact(values))), case.small, case.program

    def rounding(plain, total):
        terms = zip(plain.terms, total.terms, strict=True)
        squares = [(own.weight, row) for own, term in terms if term.shape in shapes for row in term.rows]
        return 2**-51 * sum(weight * dot({j: abs(a) for j, a in row.items()}, x) ** 2 for weight, row in squares)

    return rounding(small.objective, program.objective), sum(map(rounding, small.at_most_zero, program.at_most_zero))


def _terms(program):
    return [term for total in (program.objective, *program.at_most_zero) for term in total.terms]


@contextmanager
def _warnings():
    handler, log = BufferingHandler(capacity=1000), logging.getLogger("zconvex")
    log.addHandler(handler)
    try:
        yield handler.buffer
    finally:
        log.removeHandler(handler)


def cases_of(seed):
    """The name of a way in, and a small program in ever more disguises."""
    rng, name = random.Random(seed), _ROTA[seed % len(_ROTA)]
    way = WAYS[name]
    small = draw(rng, way.shapes, has_convex_rows=way.has_convex_rows, has_semi=way.has_semi)
    disguises = DISGUISES if way.is_exact else _KEPT_BY_FLOATS
    return name, [disguised(small, rng, rng.sample(disguises, count)) for count in _DISGUISES_OF_EACH]


def outcomes_of(seed):
    """For each disguise: the way, how many disguises it has, the verdict, and a detail."""
    name, cases = cases_of(seed)
    way, small = WAYS[name], cases[0].small
    if (best := optimum(small)) is None:
        return [(name, 0, "no oracle", "")]
    outcomes = []
    for case in cases:
        try:
            with _warnings() as warnings:
                result, values = way.solve(case.program, {"time_limit": _TIME_LIMIT, "threads": 1})
            fault = result and fault_in(case, best, result, values, way.multiplied_out)
            verdict = "fault" if fault else "proved" if result and result.proof else "unproved"
            # A file that comes down to integers counts exactly as written, with a warning where its rounding matters.
            if fault and name in ("LP", "MPS") and any("by a hair" in record.getMessage() for record in warnings):
                verdict = "warned"
            detail = fault or (result and f"{result.status}, {result.stopped}, {result.method}")
        except zc.InputError as refusal:
            # Only bounds and single rows show the sign of a divisor, and a chain hides it from them.
            is_fair = "chain" in case.story and any(term.shape == "1/u" for term in _terms(small))
            verdict, detail = "refused" if is_fair else "fault", f"refused: {refusal}"
        except Exception:
            verdict, detail = "fault", traceback.format_exc()
        outcomes.append((name, len(case.story), verdict, f"seed {seed} by {name} {case.story}: {detail}"))
    return outcomes


def main():
    parser = argparse.ArgumentParser(description="Solves small mixed programs, and judges them by Clarabel.")
    parser.add_argument("--programs", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0, help="the first")
    parser.add_argument("--unproved", action="store_true", help="show the solves without a proof too")
    options, counts = parser.parse_args(), Counter()
    with ProcessPoolExecutor() as pool:
        for outcomes in pool.map(outcomes_of, range(options.seed, options.seed + options.programs), chunksize=4):
            for _, count, verdict, detail in outcomes:
                counts["disguised" if count else "plain", verdict] += 1
                if verdict == "fault" or (options.unproved and verdict == "unproved"):
                    print(verdict, detail, flush=True)
    for key in sorted(counts):
        print(f"{counts[key]:8,}", *key)
    return int(any(verdict == "fault" for _, verdict in counts))
