"""Convex integer programs by test sets.

The names below are the public interface, with `zconvex.functions` and `zconvex.interfaces`. All else is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from zconvex._version import __version__ as __version__

# Each name is imported on first use, so that small commands start without NumPy.
_HOMES = {
    "BatchResult": "solver.batch.many",
    "GraverBasis": "lattice.graver_basis",
    "HilbertBasis": "lattice.hilbert",
    "InputError": "errors",
    "LiftProgress": "lattice.engine",
    "Model": "modeling.model",
    "Problem": "problem.problem",
    "Progress": "runtime.outcome",
    "QapResult": "solver.qap",
    "Result": "result.result",
    "Solutions": "lattice.zsolve",
    "Status": "runtime.outcome",
    "Term": "problem.term",
    "Terms": "problem.terms",
    "TestSet": "testset.testset",
    "Verification": "verification.verify",
    "functions": "functions",
    "graver": "lattice.graver",
    "hilbert": "lattice.hilbert",
    "interfaces": "interfaces",
    "qap": "solver.qap",
    "qaplib": "qaplib",
    "read": "formats.reading",
    "solve": "solver.solve",
    "solve_many": "solver.batch.many",
    "verify": "verification.verify",
    "zsolve": "lattice.zsolve",
}
__all__ = list(_HOMES)

if TYPE_CHECKING:
    from zconvex import functions as functions
    from zconvex import interfaces as interfaces
    from zconvex import qaplib as qaplib
    from zconvex.errors import InputError as InputError
    from zconvex.formats.reading import read as read
    from zconvex.lattice.engine import LiftProgress as LiftProgress
    from zconvex.lattice.graver import graver as graver
    from zconvex.lattice.graver_basis import GraverBasis as GraverBasis
    from zconvex.lattice.hilbert import HilbertBasis as HilbertBasis
    from zconvex.lattice.hilbert import hilbert as hilbert
    from zconvex.lattice.zsolve import Solutions as Solutions
    from zconvex.lattice.zsolve import zsolve as zsolve
    from zconvex.modeling.model import Model as Model
    from zconvex.problem.problem import Problem as Problem
    from zconvex.problem.term import Term as Term
    from zconvex.problem.terms import Terms as Terms
    from zconvex.result.result import Result as Result
    from zconvex.runtime.outcome import Progress as Progress
    from zconvex.runtime.outcome import Status as Status
    from zconvex.solver.batch.many import BatchResult as BatchResult
    from zconvex.solver.batch.many import solve_many as solve_many
    from zconvex.solver.qap import QapResult as QapResult
    from zconvex.solver.qap import qap as qap
    from zconvex.solver.solve import solve as solve
    from zconvex.testset.testset import TestSet as TestSet
    from zconvex.verification.verify import Verification as Verification
    from zconvex.verification.verify import verify as verify


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'zconvex' has no attribute {name!r}")
    module = import_module(f"zconvex.{_HOMES[name]}")
    globals()[name] = module if _HOMES[name] == name else getattr(module, name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
