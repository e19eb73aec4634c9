"""When NumPy turns an array of expressions into one of its own, and two callers that are better served without."""

from types import FrameType
from typing import Any

_REDUCTIONS = {"_wrapreduction": "obj", "_mean": "a"}
"""Where numpy.sum and numpy.mean convert a list, and what they call it there."""


def is_scipy(caller: FrameType) -> bool:
    return _module(caller).startswith("scipy.sparse.")


def _module(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))


def stays_whole(array: Any, caller: FrameType) -> bool:
    """Whether the array should pass for one opaque object, which NumPy offers no other way to ask for.

    Only then do SciPy's sparse matrices leave `matrix @ x` to x. And `numpy.sum([x, y], axis=0)` becomes x + y, which
    can stand in a constraint, as NumPy's own arrays of objects cannot. For any other caller, that would be wrong.
    """
    if is_scipy(caller):
        return True
    function = caller.f_code.co_name
    if not _module(caller).startswith("numpy.") or function not in _REDUCTIONS:
        return False
    given = caller.f_locals
    items, options = given.get(_REDUCTIONS[function], ()), given.get("passkwargs", given)
    is_plain = not options.get("keepdims") and options.get("where", True) is True and "initial" not in options
    is_list = isinstance(items, list | tuple) and {type(x) for x in (*items[:1], *items[-1:])} == {type(array)}
    return is_plain and is_list and given.get("axis") == 0 and items[0].shape == array.shape
