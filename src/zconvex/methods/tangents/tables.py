"""Functions that are known only at the integers, as the core calls them."""

from collections.abc import Callable
from dataclasses import replace

from zconvex.problem.atom import Atom, Kind
from zconvex.problem.mixed.layers import Applied
from zconvex.problem.observed import Observed


def table_of(layer: Applied) -> Callable[[float], float]:
    """A user's callable is watched for bulges at the points that are asked for."""
    watched = replace(layer, function=replace(layer.function, _atoms=tuple(map(_watched, layer.function._atoms))))
    return lambda t: watched.at_integer(round(t))


def _watched(atom: Atom) -> Atom:
    if atom.kind != Kind.CALLABLE:
        return atom
    sign = 1 if atom.weight > 0 else -1
    return atom._replace(parameter=Observed(atom.parameter, sign, None, None), weight=sign * atom.weight)
