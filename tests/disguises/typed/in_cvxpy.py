"""Models for CVXPY, which evaluates them by `.value`."""

import math
import warnings
from functools import partial
from types import SimpleNamespace

import cvxpy as cp
import numpy as np
from scipy import sparse

from zconvex.interfaces._cvxpy_trees import nodes_of
from zconvex.interfaces.cvxpy import ZConvex

from .judge import (
    TIME_LIMIT,
    UNITS,
    Answer,
    Evaluation,
    NotAModel,
    Refused,
    Typed,
    has_passed_through_zconvex,
    limit_near,
    small_numbers,
)

_SHAPES = [(), (2,), (3,), (1, 2), (2, 1), (2, 2), (2, 2), (2, 1, 2)]


def _flat(u):
    return cp.vec(u, order="F")


# A key starts with the names of the atoms that it uses. In each, u is an expression, v an affine one of its shape, and
# c holds constants that fit it. Only what CVXPY takes, and finds convex or concave, is kept.
AFFINE = {
    "AddExpression": lambda u, v, c: u + v,
    "promote: broadcast": lambda u, v, c: u - c.row,
    "multiply": lambda u, v, c: cp.multiply(c.same, u),
    "multiply: weights": lambda u, v, c: cp.multiply(c.weights, u),
    "multiply: list": lambda u, v, c: cp.multiply(u, np.abs(c.row).tolist()),
    "multiply: parameter": lambda u, v, c: cp.multiply(c.parameter, u) + c.parameter,
    "multiply: not DPP": lambda u, v, c: c.level * c.level * u,
    "multiply: zero": lambda u, v, c: 0 * u + v,
    "multiply: quotient": lambda u, v, c: u / 3,
    "multiply: negative": lambda u, v, c: -u,
    "matmul MulExpression": lambda u, v, c: c.left @ u,
    "matmul: right": lambda u, v, c: cp.matmul(u, np.abs(c.right)),
    "matmul: sparse": lambda u, v, c: sparse.csr_array(np.abs(c.left)) @ u,
    "matmul: spmatrix": lambda u, v, c: u @ sparse.coo_matrix(c.right),
    "vdot": lambda u, v, c: cp.vdot(c.weights, u),
    "scalar_product": lambda u, v, c: cp.scalar_product(u, c.same),
    "outer": lambda u, v, c: cp.outer(u, np.array([1, 2])),
    "kron": lambda u, v, c: cp.kron(np.abs(c.left), u),
    "conv": lambda u, v, c: cp.conv(np.array([1, 0.5]), u),
    "convolve": lambda u, v, c: cp.convolve(np.array([2, 0, 1]), u),
    "einsum": lambda u, v, c: cp.einsum("ij,jk->ik", u, np.abs(c.right)),
    "sum Sum": lambda u, v, c: cp.sum(u, **c.along),
    "mean": lambda u, v, c: cp.mean(u, **c.along),
    "cumsum": lambda u, v, c: cp.cumsum(u, axis=c.axis),
    "diff": lambda u, v, c: cp.diff(u, axis=c.axis or 0),
    "trace Trace": lambda u, v, c: cp.trace(u),
    "partial_trace": lambda u, v, c: cp.partial_trace(u, (2, 1), c.axis or 0),
    "partial_transpose": lambda u, v, c: cp.partial_transpose(u, (2, 1), 0),
    "diag": lambda u, v, c: cp.diag(u),
    "upper_tri": lambda u, v, c: cp.upper_tri(u),
    "vec_to_upper_tri": lambda u, v, c: cp.vec_to_upper_tri(u),
    "transpose": lambda u, v, c: u.T,
    "permute_dims": lambda u, v, c: cp.permute_dims(u, tuple(np.roll(range(u.ndim), 1).tolist())),
    "swapaxes": lambda u, v, c: cp.swapaxes(u, 0, -1),
    "moveaxis": lambda u, v, c: cp.moveaxis(u, [0], [u.ndim - 1]),
    "reshape": lambda u, v, c: cp.reshape(u, (1, u.size), order=c.order),
    "vec": lambda u, v, c: cp.vec(u, order=c.order),
    "deep_flatten": lambda u, v, c: cp.deep_flatten([u, [v]]),
    "squeeze": lambda u, v, c: cp.squeeze(u),
    "broadcast_to": lambda u, v, c: cp.broadcast_to(u, (2, *u.shape)),
    "hstack": lambda u, v, c: cp.hstack([u, v]),
    "vstack": lambda u, v, c: cp.vstack([c.same, u]),
    "bmat": lambda u, v, c: cp.bmat([[u, v], [v, c.same]]),
    "stack": lambda u, v, c: cp.stack([u, v], axis=c.axis or 0),
    "concatenate": lambda u, v, c: cp.concatenate([u, v], axis=c.axis),
    "reshape: slice": lambda u, v, c: u[::-1],
    "reshape: entry": lambda u, v, c: u[0],
    "reshape: list": lambda u, v, c: u[[0, -1, 0]],
    "reshape: mask": lambda u, v, c: u[np.asarray(c.weights > 0)],
    "real": lambda u, v, c: cp.real(cp.multiply(c.complex, u)),
    "imag conj": lambda u, v, c: cp.imag(cp.conj(cp.multiply(c.complex, u) + 1j * v)),
    "symmetric_wrap": lambda u, v, c: cp.symmetric_wrap(u + u.T),
    "hermitian_wrap": lambda u, v, c: cp.hermitian_wrap(u + u.T),
    "skew_symmetric_wrap": lambda u, v, c: cp.skew_symmetric_wrap(u - u.T),
}
CURVED = {
    "abs": lambda u, v, c: cp.abs(u),
    "abs: complex": lambda u, v, c: cp.abs(u + 1j * v),
    "pos": lambda u, v, c: cp.pos(u - c.same),
    "neg": lambda u, v, c: cp.neg(u),
    "scalene": lambda u, v, c: cp.scalene(u, 2, 0.5),
    "maximum": lambda u, v, c: cp.maximum(u, v, c.row),
    "minimum": lambda u, v, c: cp.minimum(u, v),
    "max": lambda u, v, c: cp.max(u, **c.along),
    "min": lambda u, v, c: cp.min(u, **c.along),
    "ptp": lambda u, v, c: cp.ptp(u, **c.along),
    "cummax": lambda u, v, c: cp.cummax(u, axis=c.axis),
    "sum_largest": lambda u, v, c: cp.sum_largest(u, c.count),
    "sum_largest: axis": lambda u, v, c: cp.sum_largest(u, 1, **c.along),
    "sum_smallest": lambda u, v, c: cp.sum_smallest(u, c.count),
    "cvar": lambda u, v, c: cp.cvar(u, 0.4),
    "dotsort": lambda u, v, c: cp.dotsort(u, c.weights),
    "norm1": lambda u, v, c: cp.norm(u, 1, **c.along),
    "norm1: complex": lambda u, v, c: cp.norm1(cp.multiply(c.complex, u), **c.along),
    "norm_inf": lambda u, v, c: cp.norm_inf(u, **c.along),
    "norm pnorm Pnorm PnormApprox": lambda u, v, c: cp.pnorm(u - c.same, 2, **c.along),
    "norm: fro": lambda u, v, c: cp.norm(u, "fro"),
    "norm: complex": lambda u, v, c: cp.norm(_flat(cp.multiply(c.complex, u) - 1j)),
    "norm2": lambda u, v, c: cp.norm2(u, c.axis),
    "mixed_norm": lambda u, v, c: cp.mixed_norm(u, 2, 1),
    "tv": lambda u, v, c: cp.tv(u),
    "std": lambda u, v, c: cp.std(u, **c.along),
    "var": lambda u, v, c: cp.var(u),
    "square": lambda u, v, c: cp.square(u),
    "sum_squares": lambda u, v, c: cp.sum_squares(u - c.same),
    "sum_squares: axis": lambda u, v, c: cp.sum_squares(u, **c.along),
    "sum_squares: complex": lambda u, v, c: cp.sum_squares(cp.multiply(c.complex, u) + 1j),
    "quad_over_lin": lambda u, v, c: cp.quad_over_lin(u, c.level + 1),
    "quad_over_lin: variable": lambda u, v, c: cp.quad_over_lin(u, c.above(cp.min(v))),
    "quad_form QuadForm": lambda u, v, c: cp.quad_form(u, c.left.T @ c.left),
    "quad_form: concave": lambda u, v, c: cp.quad_form(u, -np.abs(c.left.T) @ np.abs(c.left) - np.eye(u.size)),
    "psd_wrap": lambda u, v, c: cp.quad_form(u, cp.psd_wrap(sparse.csc_matrix(c.left.T @ c.left))),
    "huber": lambda u, v, c: cp.huber(u, c.level),
    "power Power PowerApprox": lambda u, v, c: cp.power(u / 4, c.exponent),
    "power: exact": lambda u, v, c: cp.power((u if u.is_affine() else cp.abs(u)) / 4, c.exponent, approx=False),
    "power: even": lambda u, v, c: cp.power(v / 4, 6, approx=False),
    "power: positive": lambda u, v, c: cp.power(c.above(u) / 4, c.real_exponent),
    "power: of a number": lambda u, v, c: cp.power(2, u / 20),
    "sqrt": lambda u, v, c: cp.sqrt(c.above(u)),
    "inv_pos": lambda u, v, c: cp.inv_pos(c.above(u)),
    "exp": lambda u, v, c: cp.exp(u / 20),
    "log": lambda u, v, c: cp.log(c.above(u)),
    "log1p": lambda u, v, c: cp.log1p(c.above(u) - 1),
    "entr": lambda u, v, c: cp.entr(c.above(u)),
    "logistic": lambda u, v, c: cp.logistic(u),
    "kl_div": lambda u, v, c: cp.kl_div(c.above(u), c.weights + 0.5),
    "rel_entr": lambda u, v, c: cp.rel_entr(c.weights + 0.5, c.above(u)),
    "log_normcdf": lambda u, v, c: cp.log_normcdf(u / 4),
    "loggamma": lambda u, v, c: cp.loggamma(c.above(u)),
}
OUTSIDE = {
    "geo_mean GeoMean GeoMeanApprox": lambda u, v, c: cp.geo_mean(_flat(c.above(cp.hstack([u, v])))),
    "harmonic_mean": lambda u, v, c: cp.harmonic_mean(c.above(u)),
    "inv_prod": lambda u, v, c: cp.inv_prod(_flat(c.above(cp.hstack([u, v])))),
    "pnorm": lambda u, v, c: cp.pnorm(u, 3),
    "log_sum_exp": lambda u, v, c: cp.log_sum_exp(u),
    "xexp": lambda u, v, c: cp.xexp(cp.abs(u) / 20),
    "kl_div": lambda u, v, c: cp.kl_div(c.above(u), c.above(v)),
    "rel_entr": lambda u, v, c: cp.rel_entr(c.above(u), c.above(v)),
    "lambda_max": lambda u, v, c: cp.lambda_max(u + u.T),
    "lambda_min": lambda u, v, c: cp.lambda_min(u + u.T),
    "lambda_sum_largest": lambda u, v, c: cp.lambda_sum_largest(u + u.T, 1),
    "lambda_sum_smallest": lambda u, v, c: cp.lambda_sum_smallest(u + u.T, 1),
    "log_det": lambda u, v, c: cp.log_det(u + u.T + 50 * np.eye(2)),
    "tr_inv": lambda u, v, c: cp.tr_inv(u + u.T + 50 * np.eye(2)),
    "matrix_frac MatrixFrac": lambda u, v, c: cp.matrix_frac(v[0], u + u.T + 50 * np.eye(2)),
    "normNuc": lambda u, v, c: cp.normNuc(u),
    "sigma_max": lambda u, v, c: cp.sigma_max(u),
    "von_neumann_entr": lambda u, v, c: cp.von_neumann_entr(cp.hermitian_wrap(u + u.T + 50 * np.eye(2))),
    "quantum_rel_entr": lambda u, v, c: cp.quantum_rel_entr(
        *(cp.symmetric_wrap(x + x.T + 50 * np.eye(2)) for x in (u, v))
    ),
    "quantum_cond_entr": lambda u, v, c: cp.quantum_cond_entr(cp.symmetric_wrap(u + u.T + 50 * np.eye(2)), (2, 1)),
    "perspective": lambda u, v, c: cp.perspective(cp.sum_squares(u), cp.Variable(nonneg=True, value=1)),
}
# CVXPY itself refuses these, for any solver, unless it is told that the program is geometric or quasiconvex.
NOT_DISCIPLINED = {
    "ceil": lambda u: cp.ceil(u),
    "floor": lambda u: cp.floor(u),
    "sign": lambda u: cp.sign(u[0, 0]),
    "length": lambda u: cp.length(u[0]),
    "dist_ratio": lambda u: cp.dist_ratio(u[0], np.ones(2), np.zeros(2)),
    "condition_number": lambda u: cp.condition_number(u),
    "gen_lambda_max": lambda u: cp.gen_lambda_max(u, u.T),
    "prod Prod": lambda u: cp.prod(u),
    "cumprod": lambda u: cp.cumprod(u),
    "gmatmul": lambda u: cp.gmatmul(np.eye(2), u),
    "eye_minus_inv": lambda u: cp.eye_minus_inv(u),
    "resolvent": lambda u: cp.resolvent(u, 2),
    "one_minus_pos": lambda u: cp.one_minus_pos(u),
    "diff_pos": lambda u: cp.diff_pos(u, u.T),
    "pf_eigenvalue": lambda u: cp.pf_eigenvalue(u),
}
LOGIC = {
    "Not": lambda a, b: ~a,
    "And": lambda a, b: a & b,
    "Or": lambda a, b: cp.logic.Or(a, ~b, a & b),
    "Xor": lambda a, b: a ^ b,
    "implies": lambda a, b: cp.logic.implies(a, b),
    "iff": lambda a, b: cp.logic.iff(a, b),
}


def constants_for(rng, u):
    shape = u.shape
    first, last = (shape[0], shape[-1]) if shape else (1, 1)
    numbers = partial(small_numbers, rng)

    def above(x):
        return x + (math.ceil(np.abs(x.value).max()) + rng.choice([0.7031, 30.0317]))

    axis = [None, *range(-len(shape), len(shape))][rng.integers(1 + 2 * len(shape))]
    return SimpleNamespace(
        same=numbers(*shape),
        row=numbers(last),
        weights=np.abs(numbers(*shape)),
        left=numbers(rng.choice([1, 2, first]), first),
        right=numbers(last, rng.choice([1, 2, last])),
        complex=numbers(*shape) + 1j * numbers(*shape),
        parameter=cp.Parameter(shape, nonneg=True, value=np.abs(numbers(*shape))),
        level=cp.Parameter(nonneg=True, value=rng.choice([0, 0.5, 2])),
        axis=axis,
        along={"axis": axis, "keepdims": bool(rng.random() < 0.5)},
        order="CF"[rng.integers(2)],
        count=[1, 2, 1.5][rng.integers(3)],
        exponent=[0, 1, 2, 4, 8][rng.integers(5)],
        real_exponent=[-2, -0.5, 0.25, 0.7][rng.integers(4)]
        if not u.is_affine() or rng.random() < 0.5
        else rng.choice([1.5, 3, 6]).item(),
        above=above,
    )


class _Drawing:
    def __init__(self, rng):
        self.rng, self.story = rng, []
        self.leaves, self.grid, self.rules, self.sources = [], [], [], []
        self._add_integers()
        self._add_scalar()

    def _pick(self, options):
        return options[self.rng.integers(len(options))]

    def _add(self, variable, lower, upper, unit=1, is_bounded=False):
        self.leaves.append((variable, unit))
        self.grid += [range(lower, upper + 1)] * variable.size
        self.rules += [] if is_bounded else [variable >= lower * unit, variable <= upper * unit]
        self.sources.append(variable if unit == 1 else variable / unit)
        variable.save_value(np.asarray(unit * self.rng.integers(lower, upper + 1, variable.shape), dtype=float))
        self.story.append(f"{variable.shape} {[key for key, x in variable.attributes.items() if x]} {unit}")

    def _add_integers(self):
        shape, kind = (
            self._pick(_SHAPES),
            self._pick(["plain"] * 4 + ["boolean", "boolean", "nonneg", "bounds", "some"]),
        )
        width, lower = 1 if math.prod(shape) > 2 else 3, int(self.rng.integers(-2, 1))
        if kind == "boolean":
            self._add(cp.Variable(shape, boolean=True), 0, 1, is_bounded=True)
        elif kind == "nonneg":
            self._add(cp.Variable(shape, integer=True, nonneg=True), 0, width)
        elif kind == "bounds":
            self._add(
                cp.Variable(shape, integer=True, bounds=[lower, lower + width]), lower, lower + width, is_bounded=True
            )
        elif kind == "some":
            self._add(cp.Variable(2, integer=[(0,)]), lower, lower + 3)
        else:
            self._add(cp.Variable(shape, integer=True), lower, lower + width)

    def _add_scalar(self):
        kind = self._pick(["integer"] * 4 + ["boolean", "units", "units", "tied", "nonpos", "set", "symmetric", "diag"])
        if kind in ("integer", "boolean"):
            self._add(cp.Variable(**{kind: True}), *((-1, 1) if kind == "integer" else (0, 1)))
        elif kind in ("units", "tied"):
            self._add(real := cp.Variable(), -1, 1, unit := self._pick(UNITS))
            if kind == "tied":
                self.rules.append(real == unit * cp.Variable(integer=True, name="tie"))
        elif kind == "nonpos":
            self._add(cp.Variable(nonpos=True), -2, 0)
        elif kind == "set":
            self._add(chosen := cp.Variable(), -1, 2)
            self.rules.append(cp.FiniteSet(chosen, [-1, 0, 2], ineq_form=bool(self.rng.integers(2))))
        else:
            self._add(cp.Variable((1, 1), **{kind: True}), -1, 1)
            self.sources[-1] = self.sources[-1] @ np.ones((1, 1))  # The value of a diagonal one is sparse.

    def _then(self, u, table):
        for _ in range(40):
            name, c = self._pick(list(table)), constants_for(self.rng, u)
            try:
                result = table[name](u, c.same * cp.sum(self._pick(self.sources)) + c.weights, c)
                is_sound = result.is_dcp() and result.is_real() and np.shape(result.value) == result.shape
                if is_sound and 0 < result.size <= 12 and np.isfinite(result.value).all():
                    self.story[-1] += f" | {name}"
                    return result
            except Exception:  # CVXPY raises that very class.
                continue
        raise NotAModel

    def convex(self, is_linear=False):
        rng, u = self.rng, self._pick([self.sources[0], *self.sources])
        self.story.append(f"x{[x is u for x in self.sources].index(True)}")
        if u is self.leaves[0][0] and u.attributes["boolean"] and u.shape and hasattr(cp, "logic"):
            u = LOGIC[name := self._pick(list(LOGIC))](u, u if u.ndim > 1 else self.leaves[0][0])
            self.story[-1] += f" | {name}"
        tables = [AFFINE] * rng.integers(3)
        if not is_linear:
            tables += [OUTSIDE if rng.random() < 0.02 else CURVED, *([AFFINE] * rng.integers(2))]
            tables += [CURVED, *([AFFINE] * rng.integers(2))] * (rng.random() < 0.3)
        for table in tables:
            u = self._then(u, table)
        return u if u.is_convex() else -u

    def constraint(self):
        kind = self._pick(["<="] * 5 + ["linear"] * 3 + ["==", "SOC", "NonNeg"])
        u = self.convex(is_linear=kind in ("linear", "==", "SOC"))
        self.story[-1] += f" {kind}"
        limit = limit_near(self.rng, u.value if self.rng.random() < 0.5 else np.max(u.value))
        if kind == "==":
            return cp.sum(u) == float(np.round(np.sum(u.value), 12))
        if kind == "SOC":
            return cp.SOC(cp.Constant(limit_near(self.rng, np.linalg.norm(np.ravel(u.value)))), _flat(u))
        return cp.NonNeg(limit - u) if kind == "NonNeg" else u <= limit


def draw(rng):
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            return _typed(rng, _Drawing(rng))
    except Exception as error:
        raise NotAModel from error


def _typed(rng, drawing):
    cost = sum(cp.sum(drawing.convex(is_linear=k == 1)) for k in range(rng.integers(1, 4)))
    drawn = [drawing.constraint() for _ in range(rng.integers(3))]
    rules, sign = [*drawing.rules, *drawn], rng.choice([1, -1])
    is_indicated = bool(drawn) and rng.random() < 0.1
    goal = cost + cp.transforms.indicator(drawn) if is_indicated else cost
    everything = 0 * sum(cp.sum(variable) for variable, _ in drawing.leaves)
    objective = cp.Minimize(goal + everything) if sign > 0 else cp.Maximize(everything - goal)
    problem = cp.Problem(objective, drawing.rules if is_indicated else rules)
    changes_later = rng.random() < 0.3
    if not problem.is_dcp():
        raise NotAModel
    checked = [*drawn, *(rule for rule in drawing.rules if isinstance(rule, cp.FiniteSet))]

    def evaluate(point):
        values = iter(point)
        for variable, unit in drawing.leaves:
            variable.save_value(unit * np.fromiter(values, float, variable.size).reshape(variable.shape))
        with warnings.catch_warnings(action="ignore"):
            misses = [np.max(rule.residual) for rule in checked]
            is_defined = all(np.max(rule.residual) <= 1e-9 for rule in domain)
            return Evaluation(float(cost.value) if is_defined else math.nan, float(np.max(misses, initial=0)))

    def solve():
        try:
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                _solve(problem, changes_later)
        except cp.SolverError as error:
            if "found no point" in str(error):
                return Answer("unknown")
            if "withheld" in str(error):
                raise
            raise Refused(error) from error
        except Exception as error:
            if not has_passed_through_zconvex(error):
                raise NotAModel from error
            raise
        result = problem.solver_stats.extra_stats
        if problem.status not in ("optimal", "user_limit"):
            return Answer(problem.status)
        values = [(x.value.toarray() if sparse.issparse(x.value) else x.value) / unit for x, unit in drawing.leaves]
        point = [float(value) for own in values for value in np.ravel(own)]
        bound = None if result.bound is None else sign * float(result.bound)
        return Answer(str(result.status), point, sign * problem.solution.opt_val, bound)

    # An atom can have a value outside its domain, or lose its NaN in another. An exact even power has none to speak of.
    atoms = (x for x in nodes_of(cost, *drawn) if hasattr(x, "_domain") and type(x).__name__ != "Power")
    domain = [rule for atom in atoms for rule in atom._domain()]
    return Typed("; ".join(drawing.story), drawing.grid, evaluate, solve)


def _solve(problem, changes_later):
    solver = ZConvex(time_limit=TIME_LIMIT, threads=1)
    if not changes_later:
        problem.solve(solver=solver)
        return
    data, chain, inverse = problem.get_problem_data(solver, solver_opts={})
    before = [(parameter, parameter.value) for parameter in problem.parameters()]
    for parameter, value in before:
        parameter.value = value + 1
    try:
        problem.unpack_results(chain.solve_via_data(problem, data), chain, inverse)
    finally:
        for parameter, value in before:
            parameter.value = value
