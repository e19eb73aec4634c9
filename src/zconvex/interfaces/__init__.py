"""zconvex inside CVXPY, Pyomo, SciPy and dimod. Each module is imported on first use, with the package it serves."""

from importlib import import_module
from types import ModuleType

__all__ = ["cvxpy", "dimod", "pyomo", "scipy"]


def __getattr__(name: str) -> ModuleType:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f"{__name__}.{name}")
