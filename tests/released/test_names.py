"""Every call that a release accepted must keep its meaning. names.txt lists them, and they may gain arguments."""

import inspect
from functools import cache, reduce
from importlib import import_module
from inspect import Parameter
from pathlib import Path

import pytest

import zconvex as zc

LINES = [line for line in Path(__file__).with_name("names.txt").read_text().splitlines() if line and line[0] != "#"]
POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def signature_of(arguments):
    return inspect.signature(eval(f"lambda {arguments}: None"))


def breaks(released, current):
    """How the current signature would fail a call that the released one took, or change its meaning."""
    old, new = list(released.parameters.values()), list(current.parameters.values())
    for position, was in enumerate(old):
        now = current.parameters.get(was.name)
        if was.kind in VARIADIC:
            kept = [index for index, other in enumerate(new) if other.kind == was.kind]
            if not kept or (was.kind == Parameter.VAR_POSITIONAL and kept != [position]):
                yield f"{was} is gone or has moved"
        elif now is None or now.kind not in (was.kind, Parameter.POSITIONAL_OR_KEYWORD):
            yield f"{was.name} is gone or of another kind"
        elif was.kind in POSITIONAL and new.index(now) != position:
            yield f"{was.name} has moved"
        elif was.default is not Parameter.empty and now.default != was.default:
            yield f"the default of {was.name} has changed"
    for now in new:
        if now.name not in released.parameters and now.kind not in VARIADIC and now.default is Parameter.empty:
            yield f"{now.name} is new and required"


@cache
def instances():
    """Members are looked up on objects, so that a field may become a property."""
    problem = zc.Problem.least_squares([[1, 0], [0, 1]], [1, 2], A=[[1, 1]], b=[3])
    test_set, model = zc.TestSet.for_problem(problem), zc.Model()
    return {
        "BatchResult": zc.solve_many(problem, b=[[3]]),
        "GraverBasis": zc.graver([[1, 2]]),
        "HilbertBasis": zc.hilbert([[1, -2]]),
        "LiftProgress": zc.LiftProgress(0.0, 0, 0, 0, 0),
        "Model": model,
        "Problem": problem,
        "Progress": zc.Progress(0.0, 1, 0),
        "QapResult": zc.qap([[0, 1], [1, 0]], [[0, 2], [2, 0]]),
        "Result": zc.solve(problem),
        "Solutions": zc.zsolve([[1, 2]], [3]),
        "Term": zc.Term(zc.functions.square, [1]),
        "TestSet": test_set,
        "Verification": zc.verify(problem, [1, 2], test_set),
        "functions.Function": zc.functions.square,
        "variable": model.integer("x"),
        "array": model.integer("y", (2, 2)),
    }


def find(name):
    owner, _, member = name.rpartition(".")
    if name.startswith(("interfaces.cvxpy.", "interfaces.pyomo.")):
        pytest.importorskip(name.split(".")[1])
    if owner in instances():
        return getattr(instances()[owner], member)
    if owner.endswith(".ZConvex"):
        return getattr(find(owner)(), member)
    return reduce(getattr, name.split("."), zc)


@pytest.mark.parametrize("line", LINES, ids=lambda line: line.partition("(")[0])
def test_a_released_name_takes_the_same_calls(line):
    name, is_called, arguments = line.partition("(")
    found = find(name)
    if is_called:
        assert list(breaks(signature_of(arguments.removesuffix(")")), inspect.signature(found))) == []
    else:
        assert name.endswith("__") or not inspect.ismethod(found), "an attribute has become a method"


def test_results_are_of_the_released_classes():
    for name in instances().keys() - {"variable", "array"}:
        assert isinstance(instances()[name], find(name))
    assert issubclass(zc.QapResult, zc.Result) and issubclass(zc.InputError, ValueError)
    words = ["optimal", "infeasible", "unbounded", "feasible", "unknown"]
    assert [zc.Status[word.upper()] for word in words] == words


def test_tuples_unpack_as_before():
    assert tuple(zc.Progress(1, 2, 3)) == (1, 2, 3)
    assert tuple(zc.LiftProgress(1, 2, 3, 4, 5)) == (1, 2, 3, 4, 5)


def test_modules_are_imported_as_before():
    for name in ("functions", "qaplib", "interfaces", "interfaces.scipy", "interfaces.cvxpy", "interfaces.pyomo"):
        if name.endswith(("cvxpy", "pyomo")):
            pytest.importorskip(name.split(".")[1])
        assert import_module(f"zconvex.{name}") is find(name)


@pytest.mark.parametrize(
    ("current", "is_broken"),
    [
        ("a, b=1, *, c=2, **rest", False),
        ("a=0, b=1, d=3, *, e=4, c=2, **others", False),
        ("a, b=1, c=2, **rest", False),
        ("x, b=1, *, c=2, **rest", True),
        ("a, d=3, b=1, *, c=2, **rest", True),
        ("a, *, b=1, c=2, **rest", True),
        ("a, /, b=1, *, c=2, **rest", True),
        ("a, b, *, c=2, **rest", True),
        ("a, b=1, *, c=3, **rest", True),
        ("a, b=1, **rest", True),
        ("a, b=1, *, c=2", True),
        ("a, b=1, *, c=2, d, **rest", True),
    ],
)
def test_additions_pass_and_breaks_do_not(current, is_broken):
    assert any(breaks(signature_of("a, b=1, *, c=2, **rest"), signature_of(current))) == is_broken
