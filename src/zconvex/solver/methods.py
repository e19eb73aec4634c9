"""The methods by name. Each is imported when it is first used."""

from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from zconvex.solver.method import Method


class Options(NamedTuple):
    iterations: int | None = None
    convexify: str | None = None
    executor: "Executor | None" = None


class _Entry(NamedTuple):
    module: str
    options: tuple[str, ...] = ()


_METHODS = {
    "auto": _Entry("auto", Options._fields),
    "test-set": _Entry("listed", ("convexify",)),
    "cycles": _Entry("cycles"),
    "enumeration": _Entry("enumeration"),
    "milp": _Entry("milp"),
    "branching": _Entry("branching"),
    "search": _Entry("search", ("iterations", "executor")),
}
METHOD_NAMES = tuple(_METHODS)


def method_named(name: str, options: Options, **overrides: Any) -> "Method":
    module, taken = _METHODS[name]
    solve = import_module(f"zconvex.solver.{module}").solve
    return partial(solve, **{option: getattr(options, option) for option in taken} | overrides)
