"""CVXPY's expression trees: the names of their atoms, and copies that lose nothing."""

from collections.abc import Iterator, Sequence
from typing import Any

import cvxpy as cp
from cvxpy.reductions.complex2real.complex2real import Complex2Real

from zconvex.errors import InputError

_TYPED_NAMES = {
    "GeoMean": "geo_mean",
    "MatrixFrac": "matrix_frac",
    "Pnorm": "pnorm",
    "Power": "power",
    "Prod": "prod",
    "QuadForm": "quad_form",
    "PartialProblem": "partial_optimize",
    "SuppFuncAtom": "suppfunc",
}
# CVXPY keeps no trace of these functions but the atom that they return.
_ALSO_TYPED_AS = {
    "harmonic_mean": "pnorm with p=-1",
    "lambda_max": "lambda_min",
    "lambda_sum_largest": "lambda_sum_smallest",
    "matrix_frac": "quad_form with a variable matrix",
    "normNuc": "norm with 'nuc'",
    "pnorm": "pnorm, norm or mixed_norm",
    "quantum_rel_entr": "quantum_cond_entr",
    "sigma_max": "the 2-norm of a matrix",
}


def name_of(node: Any) -> str:
    """That of the function that makes it. A class of the user's own never passes for one of CVXPY's."""
    kind = type(node)
    if not kind.__module__.startswith("cvxpy."):
        return f"{kind.__module__}.{kind.__name__}"
    name = kind.__name__.removesuffix("Approx")
    return _TYPED_NAMES.get(name, name)


def under_powers(atom: Any) -> tuple[Any, float]:
    """The base within any number of powers, and the product of their exponents."""
    exponent = 1.0
    while name_of(atom) == "power":
        atom, exponent = atom.args[0], exponent * float(atom.p.value)
    return atom, exponent


def outside(atom: Any) -> InputError:
    """The refusal of an atom, or of the powers around one."""
    inner, exponent = under_powers(atom)
    name = shown = name_of(inner)
    if name == "geo_mean" and exponent == -inner.args[0].size:
        name = shown = "inv_prod"
    elif name == "pnorm":
        name, shown = ("harmonic_mean",) * 2 if inner.p == -1 else (name, f"{inner.p}-norm")
    also = f"; CVXPY also makes it for {_ALSO_TYPED_AS[name]}" if name in _ALSO_TYPED_AS else ""
    return InputError(f"the atom {shown} is outside zconvex's class{also}")


def nodes_of(*roots: Any) -> Iterator[Any]:
    """Each once. The roots are problems, constraints or expressions."""
    stack, seen = list(roots), set()
    while stack:
        if id(node := stack.pop()) not in seen:
            seen.add(id(node))
            stack += [node.objective, *node.constraints] if isinstance(node, cp.Problem) else node.args
            yield node


def keeps_dimensions(node: Any) -> bool:
    return bool(getattr(node, "keepdims", False))


def sums_all(node: Any) -> bool:
    """Whether it is a sum_largest of more entries than there are."""
    return name_of(node) == "sum_largest" and bool(node.k * node.size > node.args[0].size)


def is_miscompiled(node: Any) -> bool:
    """Whether the rows that CVXPY makes of it, for any solver, can differ from its value."""
    name = name_of(node)
    if name in ("MulExpression", "transpose"):  # They take a matrix's diagonal for a column.
        return name_of(node.args[0]) == "diag_mat"
    return sums_all(node) or (name == "power" and node.p.value == 0)


def rebuilt(atom: Any, arguments: Sequence[Any]) -> Any:
    """With other arguments. CVXPY's own copies of some atoms forget `keepdims`, and then broadcast wrongly."""
    if not keeps_dimensions(atom) and all(new is old for new, old in zip(arguments, atom.args, strict=True)):
        return atom
    copy = type(atom)(list(arguments)) if name_of(atom) == "indicator" else atom.copy(list(arguments))
    return cp.reshape(copy, atom.shape, order="F") if keeps_dimensions(atom) and copy.shape != atom.shape else copy


def in_real_numbers(problem: Any) -> Any:
    """Of a problem in real variables."""
    known: dict[int, Any] = {}

    def safe_to_copy(node: Any) -> Any:
        if id(node) not in known:
            is_frozen = isinstance(node, cp.Parameter) and node.is_complex()
            known[id(node)] = (
                cp.Constant(node.value) if is_frozen else rebuilt(node, list(map(safe_to_copy, node.args)))
            )
        return known[id(node)]

    plain = cp.Problem(safe_to_copy(problem.objective), list(map(safe_to_copy, problem.constraints)))
    return Complex2Real().apply(plain)[0]
