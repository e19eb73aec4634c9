"""A sampler for dimod's BinaryQuadraticModel, which returns a lowest state and says whether that is proved."""

import time
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, Self

import dimod
import numpy as np

from zconvex.exact.inputs import rational_vector
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Rationals
from zconvex.interfaces._common import OPTIONS, solve_statement
from zconvex.problem.problem import Problem
from zconvex.problem.quadratic_form import QuadraticForm
from zconvex.problem.statement import Statement
from zconvex.result.result import Result

__all__ = ["ZConvexSampler"]

_STORED = ("status", "objective", "bound", "proof", "tolerance", "method", "explanation", "seconds", "stopped")


class _StorableResult(Result):
    """dimod stores whatever counts as a mapping by its items, and leaves other objects to fail in `json.dumps`."""

    @classmethod
    def of(cls, result: Result) -> Self:
        return cls(**{field.name: getattr(result, field.name) for field in fields(result)})

    def items(self) -> list[tuple[str, Any]]:
        return [(name, getattr(self, name)) for name in _STORED]


Mapping.register(_StorableResult)


class ZConvexSampler(dimod.Sampler):  # type: ignore[misc]
    """`sample` takes the options of `zconvex.solve`, and so do `sample_ising` and `sample_qubo`."""

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {name: [] for name in OPTIONS}

    @property
    def properties(self) -> dict[str, Any]:
        return {}

    def sample(self, bqm: Any, **parameters: Any) -> Any:
        """A `SampleSet` of one sample. Its `info` has the `status`, a lower `bound` on the energy, and the `result`.

        As dimod asks of every sampler, an unknown parameter is dropped with a warning.
        """
        began = time.monotonic()
        options = self.remove_unknown_kwargs(**parameters)
        labels = list(bqm.variables)
        if not labels:
            info = {"status": "optimal", "bound": float(bqm.offset), "result": None}
            return dimod.SampleSet.from_samples_bqm((np.zeros((1, 0)), []), bqm, info=info)
        statement = _statement(bqm, labels)
        result = solve_statement(statement, options, time.monotonic() - began, None, start=[0] * len(labels))
        bits = np.asarray(result.x, dtype=np.int8)
        states = 2 * bits - 1 if bqm.vartype is dimod.SPIN else bits
        bound = None if result.bound is None else float(result.bound)
        info = {"status": str(result.status), "bound": bound, "result": _StorableResult.of(result)}
        return dimod.SampleSet.from_samples_bqm(([states], labels), bqm, info=info)


def _statement(bqm: Any, labels: list[Any]) -> Statement:
    """A spin is 2z - 1. That is put in here, exactly, as dimod's own change of type would round."""
    n = len(labels)
    biases, (rows, columns, couplings), offset = bqm.to_numpy_vectors(labels)
    linear, products = rational_vector(biases, "the linear biases"), rational_vector(couplings, "the quadratic biases")
    constant = rational_vector([offset], "the offset")[0]
    if bqm.vartype is dimod.SPIN:
        ends = np.concatenate([rows, columns]), np.concatenate([columns, rows])
        ones = Rationals.filled(n, 1)
        sums = SparseMatrix.of_entries((n, n), *ends, Rationals.joined([products, products])) @ ones
        constant += products @ Rationals.filled(len(products), 1) - linear @ ones
        linear, products = (linear - sums) * Rationals.of([2]), products * Rationals.of([4])
    quadratic = QuadraticForm.from_coefficients(rows, columns, products)
    box = Problem(n=n, upper=1)._given
    return replace(box, linear=linear, quadratic=quadratic, constant=constant, has_floats=True)
