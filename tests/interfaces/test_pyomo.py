import itertools
import math
import sys

import pytest

import zconvex as zc

pyo = pytest.importorskip("pyomo.environ")


@pytest.fixture(params=["plug-in", "executable"])
def solver(request, tmp_path):
    """The second is what Pyomo falls back on, under the same name, where the plug-in was not imported."""
    if request.param == "plug-in":
        kind = zc.interfaces.pyomo.ZConvex
        assert pyo.SolverFactory.get_class("zconvex") is kind
        return pyo.SolverFactory("zconvex")
    script = tmp_path / "zconvex"
    script.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m zconvex "$@"\n')
    script.chmod(0o755)
    return pyo.SolverFactory("asl:zconvex", executable=str(script))


def mixed_model():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), domain=pyo.Integers, bounds=(-2, 4))
    model.pick = pyo.Var(domain=pyo.Binary)
    model.mean = pyo.Var(bounds=(0.5, None))
    model.fixed = pyo.Var(initialize=2)
    model.fixed.fix()
    model.weight = pyo.Param(initialize=0.5, mutable=True)
    x = model.x
    model.spread = pyo.Expression(expr=(x[0] - model.mean) ** 2)
    model.define = pyo.Constraint(expr=model.mean == (x[0] + x[1] + x[2]) / 3)
    model.band = pyo.Constraint(expr=(-1, x[1] - x[2] + model.fixed * model.pick, 1))
    model.off = pyo.Constraint(expr=x[0] >= 9)
    model.off.deactivate()
    costs = model.weight * model.spread + pyo.exp(abs(x[0] + x[1] - 3)) + 1 / (x[1] + 3) + (x[2] - 1) ** 4
    model.gain = pyo.Objective(expr=pyo.log(x[0] + 3) + 3 * model.pick - costs - x[2] / 7 + 5, sense=pyo.maximize)
    return model


def mixed_value(a, b, c, pick):
    mean = (a + b + c) / 3
    costs = (a - mean) ** 2 / 2 + math.exp(abs(a + b - 3)) + 1 / (b + 3) + (c - 1) ** 4
    return math.log(a + 3) + 3 * pick - costs - c / 7 + 5 if mean >= 0.5 and abs(b - c + 2 * pick) <= 1 else -math.inf


def small_model(objective=lambda x, y: (x - 1.4) ** 2 + x * y + y**2 - 5 * y):
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(domain=pyo.Integers), pyo.Var(domain=pyo.NonNegativeIntegers)
    model.cost = pyo.Objective(expr=objective(model.x, model.y))
    return model


def test_convex_terms_and_a_defined_variable_against_brute_force(solver):
    model = mixed_model()
    assert solver.available()
    assert pyo.check_optimal_termination(solver.solve(model))
    best = max(itertools.starmap(mixed_value, itertools.product(*[range(-2, 5)] * 3, range(2))))
    assert pyo.value(model.gain) == pytest.approx(best)
    assert model.mean.value == pytest.approx(sum(model.x[j].value for j in range(3)) / 3)


def test_a_quadratic_with_options_loaded_later(solver, capfd):
    model = small_model()
    results = solver.solve(model, load_solutions=False, options={"time_limit": 20, "threads": 1}, tee=True)
    assert model.x.value is None
    model.solutions.load_from(results)
    assert pyo.value(model.cost) == pytest.approx(-4.04)
    assert "optimal, proved by" in capfd.readouterr().out


def test_infeasible_and_unbounded(solver):
    model = small_model(lambda x, y: x + y)
    assert solver.solve(model, load_solutions=False).solver.termination_condition == "unbounded"
    model.odd = pyo.Constraint(expr=2 * model.x + 4 * model.y == 1)
    assert solver.solve(model, load_solutions=False).solver.termination_condition == "infeasible"


def test_a_time_limit_without_a_point_is_a_limit(solver):
    model = small_model()
    model.row = pyo.Constraint(expr=7 * model.x + 11 * model.y == 1000)
    results = solver.solve(model, options={"time_limit": 0})
    assert results.solver.termination_condition in ("maxTimeLimit", "maxIterations")
    assert model.x.value is None


def test_a_long_chain_of_named_expressions(solver):
    model = pyo.ConcreteModel()
    model.order = pyo.Var(range(365), domain=pyo.Binary)
    model.stock = pyo.Expression(range(365), rule=lambda m, day: (m.stock[day - 1] if day else 9) - m.order[day])
    model.left = pyo.Constraint(expr=model.stock[364] >= 4)
    model.cost = pyo.Objective(expr=model.stock[364] ** 2)
    assert pyo.check_optimal_termination(solver.solve(model))
    assert sum(x.value for x in model.order.values()) == 5


def test_a_long_chain_of_named_expressions_in_an_nl_file(tmp_path):
    from zconvex.formats.nl import NlFile

    header = "g3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n0 0 0 0 1\n0 0\n0 0\n0 0 3000 0 0\n"
    chain = "".join(f"V{k + 1} 0 0\no0\nv{k}\nn1\n" for k in range(3000))
    (path := tmp_path / "m.nl").write_text(f"{header}{chain}O0 0\nv3000\nb\n0 0 9\n")
    assert NlFile(path).statement().value([7]) == 3007


def test_a_continuous_variable_whose_coefficients_are_zero_is_left_alone(solver):
    model = small_model()
    model.price = pyo.Param(initialize=0, mutable=True)
    model.spare = pyo.Var(range(3), bounds=(1, 5))
    model.row = pyo.Constraint(expr=model.y + model.price * model.spare[0] <= 9)
    model.cost.expr += model.price * model.spare[1] + model.price * model.spare[2] ** 2
    assert pyo.check_optimal_termination(solver.solve(model))
    assert [x.value for x in (model.x, model.y, *model.spare.values())] in (
        [0, 2, None, None, None],
        [0, 3, None, None, None],
    )


def test_a_continuous_variable_within_a_term_is_not_left_alone():
    model = small_model()
    model.spare = pyo.Var(bounds=(1, 5))
    model.cost.expr += pyo.exp(abs(model.spare))
    zc.interfaces.pyomo.ZConvex().solve(model)
    assert model.spare.value == pytest.approx(1)


@pytest.mark.parametrize("at_once", [True, False])
def test_a_kernel_model(solver, at_once):
    import pyomo.kernel as pmo

    model = pmo.block()
    model.x = pmo.variable_list(pmo.variable(domain_type=pmo.IntegerSet, lb=0, ub=9) for _ in range(2))
    model.target = pmo.parameter(7.2)
    model.miss = pmo.expression(model.x[0] - model.target)
    model.inner = pmo.block()
    model.inner.row = pmo.linear_constraint(variables=list(model.x), coefficients=[1, 2], ub=11)
    model.row = pmo.constraint(model.x[1] >= 3)
    model.cost = pmo.objective(model.miss**2 + model.x[1])
    results = solver.solve(model, load_solutions=at_once)
    if not at_once:
        assert model.x[0].value is None
        model.load_solution(results.solution(0))
    assert [x.value for x in model.x] == [5, 3]
    model.set = pmo.sos1(list(model.x))
    with pytest.raises(zc.InputError, match="set is a SOS"):
        zc.interfaces.pyomo.ZConvex().solve(model)


def test_options_as_strings_and_a_log_file(solver, tmp_path):
    log = tmp_path / "solve.log"
    solver.set_options("method=milp threads=1")
    solver.solve(small_model(lambda x, y: (x - 1.4) ** 2 + y), logfile=str(log))
    assert "proved by milp" in log.read_text()
    solver.solve(small_model(), logfile=str(log), options_string="method=enumeration time_limit=20.5")
    assert "proved by enumeration" in log.read_text()
    assert solver.options["method"] == "milp"


def test_a_point_without_a_proof_is_not_optimal():
    model = mixed_model()
    results = zc.interfaces.pyomo.ZConvex().solve(model, method="search", iterations=50, timelimit=5)
    assert results.solver.termination_condition in ("feasible", "maxIterations")
    assert results.problem.lower_bound == pytest.approx(pyo.value(model.gain))


@pytest.mark.parametrize(
    ("component", "cause"),
    [
        (lambda m: pyo.Constraint(expr=m.x * m.y <= 1), "constraint more is not convex.* along x, y"),
        (lambda m: pyo.Constraint(expr=pyo.sin(m.x) <= 1), "uses sin"),
        (lambda m: pyo.Constraint(expr=m.z[0] <= pyo.exp(m.x)), r"constraint more is not known to be convex: exp\(x\)"),
        (lambda m: pyo.Objective(expr=m.x), "several active objectives"),
        (lambda m: pyo.SOSConstraint(var=m.z, sos=1), "more is a SOSConstraint"),
    ],
)
def test_refusals_name_their_cause(component, cause):
    model = small_model()
    model.z = pyo.Var(range(2), domain=pyo.NonNegativeReals)
    model.more = component(model)
    with pytest.raises(zc.InputError, match=cause):
        zc.interfaces.pyomo.ZConvex().solve(model)


def test_a_cut_off_nl_file_is_refused(tmp_path):
    from zconvex.formats.nl import NlFile

    mixed_model().write(str(path := tmp_path / "m.nl"))
    lines = path.read_text().splitlines(keepends=True)
    for count in range(len(lines)):
        path.write_text("".join(lines[:count]))
        with pytest.raises(zc.InputError):
            NlFile(path)


def test_continuous_variables_and_convex_constraints(solver):
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(domain=pyo.Integers), pyo.Var()
    model.t = pyo.Var()
    model.ball = pyo.Constraint(expr=model.x**2 + model.y**2 <= 30)
    model.below = pyo.Constraint(expr=model.t <= pyo.log(model.y))
    model.gain = pyo.Objective(expr=model.x + 3 * model.t, sense=pyo.maximize)
    assert pyo.check_optimal_termination(solver.solve(model))
    assert (model.x.value, model.y.value) == (4, pytest.approx(math.sqrt(14)))


def test_a_zero_inside_a_function():
    model = pyo.ConcreteModel()
    model.x, model.zero = pyo.Var(domain=pyo.Integers, bounds=(0, 9)), pyo.Param(initialize=0, mutable=True)
    squares = sum((a * model.x - b) ** 2 for a, b in [(0, 1), (1, 2), (2, 4)])
    model.twice = pyo.ExternalFunction(lambda t: 2 * t)
    zero = model.zero * model.x
    nothing = pyo.Expr_if(zero >= 1, pyo.sin(model.x), model.twice(zero) + model.twice(model.zero))
    model.cost = pyo.Objective(expr=squares + pyo.cos(zero) * abs(model.x - 2) + nothing)
    assert zc.interfaces.pyomo.ZConvex().solve(model).problem.upper_bound == 1 and model.x.value == 2


def test_what_is_not_read_is_refused():
    solve = zc.interfaces.pyomo.ZConvex().solve
    abstract = pyo.AbstractModel()
    abstract.x = pyo.Var(domain=pyo.Binary)
    with pytest.raises(zc.InputError, match="not constructed"):
        solve(abstract)
    model = small_model()
    model.priority, model.sosno = (pyo.Suffix(direction=pyo.Suffix.EXPORT) for _ in range(2))
    model.priority[model.x] = 1
    assert pyo.check_optimal_termination(solve(model))
    model.sosno[model.x] = 1
    with pytest.raises(zc.InputError, match="the suffix sosno states SOS"):
        solve(model)
    model.del_component("sosno")
    model.unknown = pyo.Param(mutable=True)
    model.rule = pyo.Constraint(expr=model.unknown * model.x <= 1)
    with pytest.raises(zc.InputError, match="unknown cannot be evaluated"):
        solve(model)
    model.deactivate()
    with pytest.raises(zc.InputError, match="deactivated"):
        solve(model)


def test_a_differential_equation_once_it_is_discretised():
    from pyomo import dae

    model = pyo.ConcreteModel()
    model.t = dae.ContinuousSet(bounds=(0, 2))
    model.x, model.u = pyo.Var(model.t), pyo.Var(model.t, domain=pyo.Integers, bounds=(-1, 1))
    model.speed = dae.DerivativeVar(model.x)
    model.motion = pyo.Constraint(model.t, rule=lambda m, t: m.speed[t] == m.u[t])
    model.x[0].fix(0)
    model.miss = pyo.Objective(expr=(model.x[2] - 1.4) ** 2)
    with pytest.raises(zc.InputError, match="discretise the model first"):
        zc.interfaces.pyomo.ZConvex().solve(model)
    pyo.TransformationFactory("dae.finite_difference").apply_to(model, nfe=4)
    assert zc.interfaces.pyomo.ZConvex().solve(model).problem.upper_bound == pytest.approx(0.01)


def test_it_finds_the_big_ms_of_a_disjunction():
    from pyomo import gdp

    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(domain=pyo.Integers, bounds=(0, 9)), pyo.Var(bounds=(0, 9))
    model.either = gdp.Disjunction(expr=[[model.x + model.y <= 2], [model.x - model.y >= 7]])
    model.cost = pyo.Objective(expr=(model.x - 5) ** 2 + model.y)
    solver = zc.interfaces.pyomo.ZConvex()
    with pytest.raises(zc.InputError, match=r"apply a transformation such as gdp\.bigm"):
        solver.solve(model)
    pyo.TransformationFactory("gdp.mbigm").apply_to(model, solver=solver)
    assert pyo.check_optimal_termination(solver.solve(model)) and model.x.value == 7
