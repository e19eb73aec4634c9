"""Augmentation of a program along given directions, by the core."""

import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from zconvex._core import augmentation as core
from zconvex.canonical.program import Canonical
from zconvex.exact.integers import IntegerArray, exact_array, exact_product, magnitude
from zconvex.methods.shared.contract import Verdict
from zconvex.runtime.budget import Budget, check_time
from zconvex.runtime.outcome import Status, StopReason

ROUNDED_TOLERANCE = 1e-12
"""Where values are floats, a change is taken for none if it is below this share of the values that make it up."""
_STEPS_PER_VARIABLE = 30


class SortedDirections:
    """Directions as the core scans them: seen through the variables and the given forms, shortest first."""

    def __init__(self, vectors: IntegerArray, forms: Sequence[Sequence[int]]) -> None:
        seen = np.hstack([vectors, _values(vectors, exact_array(forms, vectors.shape[1]))])
        sizes = np.abs(seen).sum(axis=1, dtype=object if seen.dtype == object else np.float64)
        order = np.argsort(sizes, kind="stable")
        self.vectors, seen = vectors[order], seen[order]
        self.directions = (
            core.Directions(seen.ravel().tolist(), seen.shape[1]) if seen.dtype == object else core.Directions(seen)
        )


def _values(vectors: IntegerArray, forms: IntegerArray) -> IntegerArray:
    """The product with forms'. Where it needs Python's integers, the vectors' many zeros are skipped."""
    if magnitude(vectors) * magnitude(forms) * vectors.shape[1] < 2**53:
        return exact_product(vectors, forms.T)
    values = np.zeros((len(vectors), len(forms)), dtype=object)
    for entries, coefficients in zip(vectors.T, forms.T.astype(object), strict=True):
        check_time()
        used = np.flatnonzero(entries)
        values[used] += np.outer(entries[used].astype(object), coefficients)
    return exact_array(values, len(forms))


class Run(NamedTuple):
    ending: core.Ending
    x: list[int]
    path: list[list[int]]
    """From the start to x."""
    ray: list[int] | None

    def verdict(self, program: Canonical, budget: Budget) -> Verdict:
        """What a minimisation proves if its directions were a test set."""
        verdict = Verdict(ray=self.ray, path=self.path)
        match self.ending:
            case core.Ending.MINIMUM:
                return verdict._replace(proved=Status.OPTIMAL, tolerance=tolerance_of(program))
            case core.Ending.UNBOUNDED:
                return verdict._replace(proved=Status.UNBOUNDED)
            case core.Ending.NO_MINIMUM:
                return verdict._replace(stopped=StopReason.NO_MINIMUM)
        return verdict._replace(stopped=budget.stop_reason)


class Augmentation:
    """A program with no multiplied-out part, and a directions made for the forms of its rows."""

    def __init__(self, program: Canonical, directions: SortedDirections, *, is_test_set: bool = True) -> None:
        self._program, self._directions = program, directions
        self._most_steps = sys.maxsize if is_test_set else _STEPS_PER_VARIABLE * (program.n + 5)

    @classmethod
    def along(cls, program: Canonical, vectors: IntegerArray, *, is_test_set: bool = True) -> "Augmentation":
        return cls(program, SortedDirections(vectors, program.dense(program.rows)), is_test_set=is_test_set)

    def reach_feasibility(self, start: Sequence[int], budget: Budget) -> Run:
        return self._run(core.reach_feasibility, start, budget)

    def minimize(self, start: Sequence[int], budget: Budget) -> Run:
        return self._run(core.minimize, start, budget)

    def _run(self, phase: Callable[..., Any], start: Sequence[int], budget: Budget) -> Run:
        program, vectors = self._program, self._directions.vectors
        values = program.body.values_at(start).tolist()
        ending, _, steps, (ray, sign) = phase(
            self._directions.directions, program.body, values, self._most_steps, budget
        )
        path = [list(start)]
        for index, multiple in steps:
            path.append([t + multiple * entry for t, entry in zip(path[-1], vectors[index].tolist(), strict=True)])
        has_ray = ending in (core.Ending.UNBOUNDED, core.Ending.NO_MINIMUM)
        return Run(ending, path[-1], path, (sign * vectors[ray]).tolist() if has_ray else None)


def tolerance_of(program: Canonical) -> float:
    return ROUNDED_TOLERANCE if program.is_rounded else 0.0
