import itertools
import random

import pytest
from random_programs import random_program, random_semidefinite

import zconvex as zc
from zconvex.canonical.parts import parts_of
from zconvex.canonical.presolve import presolved
from zconvex.canonical.translation import canonical_form
from zconvex.runtime.budget import Budget


def chained(length, order):
    """y0 = y1 = ... = 1, and -2u - v + y0 <= -8."""
    model = zc.Model()
    u, v, y = model.integer("u", upper=9), model.integer("v", upper=9), model.integer("y", length, upper=9)
    model.add(order([*(y[k] == y[k + 1] for k in range(length - 1)), y[-1] == 1]), -2 * u - v + y[0] <= -8)
    model.minimize(-3 * u + 3 * v)
    return model.problem()


@pytest.mark.parametrize("order", [list, reversed])
@pytest.mark.parametrize("method", ["auto", "test-set", "enumeration", "prices", "milp", "branching"])
def test_a_chain_of_forced_variables_of_any_length(method, order):
    for length in [*range(1, 60), 3000]:
        result = zc.solve(chained(length, order), method=method)
        assert (result.status, result.objective) == ("optimal", -27), length


def random_programs(count):
    rng = random.Random(0)
    for _ in range(count):
        program = random_program(rng, ["square", "absolute", "piecewise", "reciprocal"], most_variables=5, widest=2)
        for row in (*program.A, *program.A_ub, *(summand.form for summand in program.summands)):
            row[:] = [entry * (rng.random() < 0.5) for entry in row]
        if rng.random() < 0.3:
            program.Q = random_semidefinite(rng, len(program.lower))
        box = itertools.product(*(range(a - 1, b + 2) for a, b in zip(program.lower, program.upper, strict=True)))
        yield program, presolved(canonical_form(program.problem()._statement), Budget()), list(box)[::3]


def test_presolve_keeps_the_feasible_points_and_their_values():
    feasible = 0
    for program, reduced, points in random_programs(400):
        for z in points:
            value = program.value(z)
            assert (not reduced.contradictory and reduced.is_feasible(z)) == (value is not None), program
            assert value is None or reduced.value(z) == value, program
            feasible += value is not None
    assert feasible > 500


def test_the_parts_add_up_to_the_program():
    splits = 0
    for program, reduced, points in random_programs(400):
        if reduced.contradictory:
            continue
        parts = parts_of(reduced, split=True)
        splits += len(parts) > 1
        free = sorted(index for part in parts for index in part.variables.tolist())
        assert free == [index for index, variable in enumerate(reduced.variables) if not variable.is_fixed]
        for z in points:
            if any(x.is_fixed and x.lower != t for x, t in zip(reduced.variables, z, strict=True)):
                continue
            pieces = [(part.program, [z[index] for index in part.variables]) for part in parts]
            value = program.value(z)
            assert all(part.is_feasible(piece) for part, piece in pieces) == (value is not None), program
            assert value is None or reduced.constant + sum(part.value(piece) for part, piece in pieces) == value
    assert splits > 10


def test_parts_refuse_a_program_that_was_not_presolved():
    program = canonical_form(zc.Problem(A_ub=[[1, 1, 1]], b_ub=[3], lower=[1, 0, 0], upper=[1, 5, 5])._statement)
    with pytest.raises(RuntimeError, match="fixed variable"):
        parts_of(program, split=True)
