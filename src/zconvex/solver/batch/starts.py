"""Where each program of a batch starts. Any lattice point would do, but one near the optimum saves most steps."""

import numpy as np

from zconvex.exact.integers import IntegerArray, exact_product, exact_sum, magnitude
from zconvex.exact.rationals import to_float
from zconvex.solver.batch.programs import Programs
from zconvex.solver.batch.template import Template

_SAFE_IN_DOUBLES = 2**52
_WORST_CONDITION = 1e10


class StartingPoints:
    """For a strictly convex quadratic, rounds its real minimum on the equations. Otherwise takes a short solution."""

    def __init__(self, template: Template) -> None:
        self._template, self._kernel = template, template.system.shorten.basis
        self._newton = None
        costs = [coordinate.cost for coordinate in template.coordinates]
        squares, slopes = np.array([(to_float(cost.square), to_float(cost.slope)) for cost in costs]).reshape(-1, 2).T
        slopes[: template.system.n] = 0  # Each program brings its own.
        sizes = [magnitude(self._kernel), magnitude(template.forms), *squares, *abs(slopes)]
        if any(cost.atoms for cost in costs) or not self._kernel.size or max(sizes) >= _SAFE_IN_DOUBLES:
            return
        forms = np.vstack([np.eye(template.system.n), template.forms.astype(np.float64)])
        self._hessian, self._slopes = 2 * forms.T * squares @ forms, slopes @ forms
        reduced = self._kernel @ self._hessian @ self._kernel.T
        eigenvalues = np.linalg.eigvalsh(reduced)
        if eigenvalues[0] * _WORST_CONDITION > eigenvalues[-1] > 1 / _SAFE_IN_DOUBLES:
            self._newton = -np.linalg.solve(reduced, self._kernel).T

    def __call__(self, programs: Programs, points: IntegerArray) -> IntegerArray:
        points = self._template.system.shorten(points)
        if self._newton is None or magnitude(points) >= _SAFE_IN_DOUBLES:
            return points
        slopes = self._template.slopes(programs, points)
        if magnitude(slopes.tops // slopes.bottoms) >= _SAFE_IN_DOUBLES:
            return points
        gradients = points @ self._hessian + self._slopes + (slopes.tops / slopes.bottoms).astype(np.float64)
        multiples = np.rint(gradients @ self._newton).clip(-_SAFE_IN_DOUBLES, _SAFE_IN_DOUBLES).astype(np.int64)
        return exact_sum(points, exact_product(multiples, self._kernel))
