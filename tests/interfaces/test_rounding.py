"""Each model goes through CVXPY, through Pyomo within the process, and through an NL file."""

import math
import random

import pytest

import zconvex as zc
from zconvex.cli import main

cp = pytest.importorskip("cvxpy")
pyo = pytest.importorskip("pyomo.environ")


@pytest.fixture(params=["cvxpy", "pyomo", "nl"])
def largest(request, tmp_path, bounded_integers):
    """The largest x under a constraint on the integers x and y, or None if there is no point."""

    def by_cvxpy(constraint, bounds=(0, 9), **options):
        (x, on_x), (y, on_y) = bounded_integers((), *bounds), bounded_integers((), 1, 9)
        problem = cp.Problem(cp.Maximize(x), [constraint(x, y), *on_x, *on_y])
        problem.solve(solver=zc.interfaces.cvxpy.ZConvex(**options))
        assert problem.status in ("optimal", "infeasible")
        return x.value

    def by_pyomo(constraint, bounds=(0, 9), **options):
        model = pyo.ConcreteModel()
        model.x, model.y = pyo.Var(domain=pyo.Integers, bounds=bounds), pyo.Var(domain=pyo.Integers, bounds=(1, 9))
        model.row = pyo.Constraint(expr=constraint(model.x, model.y))
        model.gain = pyo.Objective(expr=model.x, sense=pyo.maximize)
        if request.param == "pyomo":
            results = zc.interfaces.pyomo.ZConvex().solve(model, options=options)
            assert results.solver.termination_condition in ("optimal", "infeasible")
            return model.x.value
        model.write(str(path := tmp_path / "m.nl"), io_options={"symbolic_solver_labels": True})
        assert main([str(path), "-AMPL", *(f"{key}={value}" for key, value in options.items())]) == 0
        *values, code = path.with_suffix(".sol").read_text().splitlines()[11:]
        assert code in ("objno 0 0", "objno 0 200")
        return float(values[path.with_suffix(".col").read_text().split().index("x")]) if values else None

    return by_cvxpy if request.param == "cvxpy" else by_pyomo


def test_constants_that_cancel(largest, caplog):
    assert largest(lambda x, y: 0.1 * x + 100000.1 <= 100000.4) == 3
    assert largest(lambda x, y: 0.1 * x + 100000.1 == 100000.4) == 3
    rng = random.Random(0)
    for power in range(10):
        for slope in (0.01, 0.7, 1 / 3, math.pi):
            shift, meant = rng.random() * 10**power, rng.randrange(9)
            side = shift + slope * meant
            assert largest(lambda x, y, a=slope, c=shift, b=side: a * x + c == b) == meant
    assert "hair" not in caplog.text


def test_a_bound_in_which_constants_cancelled(largest):
    assert largest(lambda x, y: x >= y, bounds=(0, (100000.4 - 100000.1) * 10)) == 3
    assert largest(lambda x, y: x + y <= 4, bounds=((100000.1 - 99999.8) * 10, 9)) == 3
    assert largest(lambda x, y: x >= y, bounds=(0, 3 - 1e-6)) == 2


def test_rounded_coefficients(largest):
    assert largest(lambda x, y: (100000.4 - 100000.1) * x == 3 * y, bounds=(0, 25)) == 20
    assert largest(lambda x, y: x + math.cos(math.pi / 2) * y <= 3) == 3
    assert largest(lambda x, y: math.pi * x == math.pi * 123456789012, bounds=(0, 10**12)) == 123456789012


def test_a_plain_miss_is_not_admitted(largest):
    assert largest(lambda x, y: x <= 3 - 1e-6) == 2
    assert largest(lambda x, y: math.pi * x == 3 * math.pi + 1e-5) is None
    assert largest(lambda x, y: 1e-9 * math.pi * x <= 3.9e-9 * math.pi) == 3
    assert largest(lambda x, y: 1e-9 * math.pi * x + 1000 * y <= 1000 + 3.5e-9 * math.pi) == 3


def test_huge_rows_hold_exactly(largest):
    big = 10**15
    assert largest(lambda x, y: x + y <= big + 4, bounds=(big, big + 9)) == big + 3
    assert largest(lambda x, y: x + y <= big + 4.75, bounds=(big, big + 9)) == big + 3
    assert largest(lambda x, y: 2 * x + 2 * y == 2 * big + 9, bounds=(big, big + 9)) is None


def test_an_exact_equation_with_close_values_stays_exact(largest):
    assert largest(lambda x, y: 0.5000001 * x - 0.5 * y == 0.0000002) == 2


def test_the_option_replaces_the_room(largest):
    assert largest(lambda x, y: x + y <= 4 - 1e-8) == 3
    assert largest(lambda x, y: x + y <= 4 - 1e-8, feasibility_tolerance=0) == 2
    assert largest(lambda x, y: x + y <= 3.85, feasibility_tolerance=0.1) == 2
    assert largest(lambda x, y: x + y <= 3.95, feasibility_tolerance=0.1) == 3
    assert largest(lambda x, y: x >= y, bounds=(0, 2.95), feasibility_tolerance=0.1) == 3


def test_a_row_without_room_that_looks_rounded_is_named(largest, caplog):
    assert largest(lambda x, y: 0.33333333 * x == y) is None
    assert "may be missed by a hair" in caplog.text


def test_a_term_that_is_convex_only_within_a_row_sees_the_room():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(domain=pyo.Integers, bounds=(-9, 9))
    model.row = pyo.Constraint(expr=0.1 * model.x >= 100000.1 - 99999.8)
    model.cost = pyo.Objective(expr=model.x**3)
    zc.interfaces.pyomo.ZConvex().solve(model)
    assert model.x.value == 3
