"""`solve` and `solve_many` with a test set that was listed beforehand."""

import math
import random
from fractions import Fraction

import zconvex as zc

from ..judge import Answer
from .problem import arguments_of, dense, has_whole_forms, problem_from
from .way import Way, answer_of, shapes_with

# Without presolve, listing for more variables mostly runs out of time.
_MOST_VARIABLES = 10


def _choices(program):
    return random.Random(str(program))


def _with_set(program, options, test_set):
    return answer_of(zc.solve(problem_from(**arguments_of(program)), test_set=test_set, **options))


def _in_a_batch(program, options, test_set=None):
    """The program is the last row of a batch, on a problem with other sides, costs and offsets."""
    own, rng = arguments_of(program), _choices(program)
    true = {"b": own["b"], "linear": own["linear"], "offsets": [offset for _, _, offset, _ in own["terms"]]}
    other = {name: [value + rng.randint(-2, 2) for value in values] for name, values in true.items()}
    varied = [name for name in true if true[name] and rng.random() < 0.7] or ["linear"]
    base = {name: (other if name in varied else true)[name] for name in true}
    terms = [
        (f, form, offset, weight)
        for (f, form, _, weight), offset in zip(own["terms"], base.pop("offsets"), strict=True)
    ]
    rows = {name: [other[name], true[name]] for name in varied}
    found = zc.solve_many(problem_from(**own | base | {"terms": terms}), **rows, test_set=test_set, **options)
    status, x, objective = (column.tolist()[-1] for column in (found.status, found.x, found.objective))
    if status in ("infeasible", "unknown"):
        return Answer(str(status), tolerance=found.tolerance)
    return Answer(str(status), x, None if status == "unbounded" else objective, tolerance=found.tolerance)


def _solve_with_its_own_set(program, options):
    truncate = _choices(program).random() < 0.5
    test_set = zc.TestSet.for_problem(problem_from(**arguments_of(program)), truncate=truncate, **options)
    return _with_set(program, options, test_set) if test_set.complete else Answer("unknown")


def _solve_with_a_foreign_set(program, options):
    """The set may lack a form, or be for a lattice with one equation more or less. A refusal is then right."""
    rng = _choices(program)

    def primitive(form):
        scale = Fraction(
            math.lcm(*(a.denominator for a in form.values())), math.gcd(*(a.numerator for a in form.values())) or 1
        )
        return [int(a * scale) for a in dense(form, program.n)]

    A = [primitive(row.form) for row in program.rows if row.least == row.most]
    C = [primitive(part.form) for part in (*program.terms, *(row for row in program.rows if row.least != row.most))]
    change = rng.choice(["none", "equation more", "equation more", "equation less", "form less", "narrow"])
    A = A + C[:1] if change == "equation more" else A[1:] if change == "equation less" else A
    C = C[1:] if change == "form less" else C
    limits = (-1, 1) if change == "narrow" else (None, None)
    test_set = zc.TestSet.compute(A or [[0] * program.n], C or None, *limits, **options)
    return rng.choice([_with_set, _in_a_batch])(program, options, test_set) if test_set.complete else Answer("unknown")


def _takes(case):
    return case.program.n <= _MOST_VARIABLES and has_whole_forms(case)


def _way(name, solve, **others):
    return Way(name, solve, shapes_with("function"), _takes, has_methods=False, **others)


GIVEN_SET = _way("TestSet", _solve_with_its_own_set)
SOLVE_MANY = _way("solve_many", _in_a_batch)
FOREIGN_SET = _way("foreign-set", _solve_with_a_foreign_set, may_refuse_the_set=True)
