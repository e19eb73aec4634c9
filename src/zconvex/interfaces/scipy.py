"""`scipy.optimize.quadratic_assignment`, with its arguments and its result, answered by `zconvex.qap`."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult, OptimizeWarning, linear_sum_assignment

from zconvex.errors import InputError
from zconvex.exact.inputs import as_array
from zconvex.methods.assignment.instance import checked_placements
from zconvex.solver.qap import qap

__all__ = ["quadratic_assignment"]

_PASSED_ON = ("time_limit", "threads", "iterations", "executor", "progress")
_USED = ("maximize", "partial_match", "partial_guess", "P0", "rng")
_OF_SCIPYS_OWN_ALGORITHMS = ("shuffle_input", "maxiter", "tol")


def quadratic_assignment(A: Any, B: Any, method: str = "faq", options: Mapping[str, Any] | None = None) -> Any:
    """Minimises the sum of A[i, j] * B[p[i], p[j]]. Both of SciPy's method names run the same search.

    `options` takes SciPy's `maximize`, `partial_match` and `rng`; `partial_guess` and a matrix `P0` give a start; and
    `shuffle_input`, `maxiter` and `tol` have no effect. It also takes `time_limit`, `threads`, `iterations`,
    `executor` and `progress`, as `zconvex.qap` does.

    The `OptimizeResult` has `col_ind`, `fun` and `nit` (the swaps made), and also `bound` and `optimal`.
    """
    if not (isinstance(method, str) and method.lower() in ("faq", "2opt")):
        raise InputError(f"method must be 'faq' or '2opt', not {method!r}")
    options = dict(options or {})
    if unknown := [name for name in options if name not in (*_PASSED_ON, *_USED, *_OF_SCIPYS_OWN_ALGORITHMS)]:
        warnings.warn(f"Unknown solver options: {', '.join(map(str, unknown))}", OptimizeWarning, stacklevel=2)
    flow, distance = np.atleast_2d(as_array(A, "A")), np.atleast_2d(as_array(B, "B"))
    fixed = _pairs(options, "partial_match", len(flow))
    rng: Any = options.get("rng")
    result = qap(
        flow,
        distance,
        seed=int(rng.randint(2**31) if hasattr(rng, "randint") else np.random.default_rng(rng).integers(2**63)),
        maximize=bool(options.get("maximize", False)),
        fixed=fixed,
        start=_start(options, fixed, len(flow)),
        **{name: options[name] for name in _PASSED_ON if name in options},
    )
    return OptimizeResult(
        col_ind=result.permutation,
        fun=result.objective,
        nit=result.iterations,
        bound=result.bound,
        optimal=result.proof is not None,
    )


def _pairs(options: Mapping[str, Any], name: str, size: int) -> dict[int, int]:
    pairs = options.get(name)
    return checked_placements(None if pairs is None else np.atleast_2d(as_array(pairs, name)), size, name)


def _start(options: Mapping[str, Any], fixed: dict[int, int], size: int) -> list[int] | None:
    """The permutation that keeps the fixed pairs and is nearest to `P0` and `partial_guess`."""
    guess, given = _pairs(options, "partial_guess", size), options.get("P0", "barycenter")
    if isinstance(given, str) and given not in ("barycenter", "randomized"):
        raise InputError(f"P0 must be 'barycenter', 'randomized' or a matrix, not {given!r}")
    if isinstance(given, str) and not guess:
        return None
    facilities, locations = np.setdiff1d(range(size), list(fixed)), np.setdiff1d(range(size), list(fixed.values()))
    weights = np.zeros((size, size))
    weights[list(guess), list(guess.values())] = 1
    weights = weights[np.ix_(facilities, locations)]
    if not isinstance(given, str):
        if np.atleast_2d(given).shape != weights.shape:
            raise InputError(f"P0 must have the shape {weights.shape}, for the facilities outside partial_match")
        weights += given
    _, columns = linear_sum_assignment(weights, maximize=True)
    placements = fixed | dict(zip(facilities.tolist(), locations[columns].tolist(), strict=True))
    return [placements[facility] for facility in range(size)]
