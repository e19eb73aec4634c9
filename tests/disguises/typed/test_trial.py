import re
import warnings
from collections import Counter

import numpy as np
import pytest

from .judge import Answer, Evaluation, Typed, fault_in
from .trial import outcome_of

cp = pytest.importorskip("cvxpy")
pytest.importorskip("pyomo")


@pytest.mark.parametrize("first", [0, 1000])
@pytest.mark.parametrize(
    ("way", "count", "share"), [("Model", 250, 0.55), ("Pyomo", 200, 0.75), ("CVXPY", 120, 0.9), ("regressions", 60, 1)]
)
def test_typed_models_agree_with_their_own_library(way, count, share, first):
    outcomes = [(seed, *outcome_of(way, seed)) for seed in range(first, first + count)]
    assert [outcome for outcome in outcomes if outcome[1] == "fault"] == []
    assert Counter(verdict for _, verdict, _ in outcomes)["proved"] >= share * count


@pytest.mark.parametrize(
    ("answer", "fault"),
    [
        (Answer("optimal", [1], 1, 1), None),
        (Answer("feasible", [2], 4, 0), None),
        (Answer("optimal", [2], 4, None), "optimal at 4"),
        (Answer("optimal", [0], 0, 0), "not feasible"),
        (Answer("feasible", [3], 9, 0), "not feasible"),
        (Answer("optimal", [1], 0.5, 0.5), "has the value 1"),
        (Answer("feasible", [2], 4, 2), "the bound 2"),
        (Answer("infeasible"), "where the grid has 1"),
        (Answer("unbounded"), "where the grid has 1"),
    ],
)
def test_the_judge_sees_each_kind_of_fault(answer, fault):
    found = fault_in(Typed("x^2 for x >= 1", [range(3)], lambda x: Evaluation(x[0] ** 2, 1 - x[0]), None), answer)
    assert found is None if fault is None else fault in found


def names_in(*tables):
    return {name for table in tables for key in table for name in key.partition(":")[0].split()}


def test_every_atom_of_cvxpy_is_drawn_or_seen_to_be_refused():
    from .in_cvxpy import AFFINE, CURVED, LOGIC, NOT_DISCIPLINED, OUTSIDE

    atoms = {name for module in (cp.atoms, cp.logic) for name, value in vars(module).items() if callable(value)}
    assert atoms - names_in(AFFINE, CURVED, LOGIC, NOT_DISCIPLINED, OUTSIDE) == set()


def examples_of(operation):
    from .in_cvxpy import constants_for

    for seed in range(24):
        shape = [(2, 2), (2,), (3,)][seed % 3]
        u = cp.Variable(shape, integer=True, value=np.ones(shape))
        try:
            with warnings.catch_warnings(action="ignore"):
                built = operation(u, 2 * u, constants_for(np.random.default_rng(seed), u))
                is_sound = built.is_dcp() and np.isfinite(built.value).all()
        except Exception:  # The shape does not suit it.
            continue
        if is_sound:
            yield built


def test_each_entry_of_the_tables_can_be_drawn():
    from .in_cvxpy import AFFINE, CURVED, OUTSIDE

    entries = [*AFFINE.items(), *CURVED.items(), *OUTSIDE.items()]
    assert [key for key, operation in entries if next(examples_of(operation), None) is None] == []


@pytest.mark.filterwarnings("ignore")
def test_an_atom_outside_the_class_is_refused_by_the_name_that_was_typed():
    from zconvex.interfaces.cvxpy import ZConvex

    from .in_cvxpy import NOT_DISCIPLINED, OUTSIDE

    for key, operation in OUTSIDE.items():
        built = cp.sum(next(examples_of(operation)))
        with pytest.raises(cp.SolverError, match=rf"\b{re.escape(key.split()[0])}\b"):
            cp.Problem(cp.Minimize(built if built.is_convex() else -built)).solve(solver=ZConvex())
    for operation in NOT_DISCIPLINED.values():
        with pytest.raises(cp.DCPError):
            cp.Problem(cp.Minimize(cp.sum(operation(cp.Variable((2, 2), pos=True))))).solve(solver=ZConvex())
