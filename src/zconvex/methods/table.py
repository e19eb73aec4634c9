"""The methods that `auto` chooses among, by name. Each is imported when it is first used."""

from concurrent.futures import Executor
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

from zconvex.methods.shared.contract import Method


class Options(NamedTuple):
    iterations: int | None = None
    convexify: str | None = None
    executor: Executor | None = None


_OPTIONS_TAKEN = {"test-set": ("convexify",), "search": ("iterations", "executor"), "semidefinite": ("executor",)}


def method_named(name: str, options: Options, **overrides: Any) -> Method:
    solve = import_module(f"zconvex.methods.{name.replace('-', '_')}").solve
    return partial(solve, **{option: getattr(options, option) for option in _OPTIONS_TAKEN.get(name, ())} | overrides)
