"""A lattice seen on some of its coordinates only."""

from collections.abc import Iterable
from functools import cached_property

from zconvex.exact.integers import IntegerArray, Rows, exact_array, exact_product
from zconvex.lattice.affine import IntegerSystem, dense
from zconvex.lattice.reduction import Shortener, reduced_basis


def basis_of(generators: Rows, n: int) -> list[list[int]]:
    """Independent rows that generate the same lattice as `generators`."""
    system = IntegerSystem([[row[j] for row in generators] for j in range(n)], len(generators))
    if system.rank == len(generators):
        return [list(row) for row in generators]
    return [dense(column.image, n) for _, column in system.pivots]


class Projection:
    """The lattice of the independent rows `basis` in Z^n, projected onto the coordinates `counted`, in that order.

    For the basis (2, 1, 0), (0, 3, 1) and counted = [0], `image` is [[2]] and `hidden` is [[0, 3, 1]].
    """

    def __init__(self, basis: Rows, n: int, counted: Iterable[int]) -> None:
        self.n = n
        self.counted = list(counted)
        self._basis = exact_array(basis, n)
        self._system = IntegerSystem(self._basis[:, self.counted].T.tolist(), len(basis))
        self.hidden = reduced_basis(self._combinations(self._system.raw_kernel).tolist())
        """A reduced basis of the lattice vectors that vanish on `counted`."""
        self._shorten = Shortener(self.hidden, n)

    @cached_property
    def image(self) -> list[list[int]]:
        """A basis of the projected lattice."""
        if not self.hidden:
            return list(self._basis[:, self.counted].tolist())
        return reduced_basis([dense(column.image, len(self.counted)) for _, column in self._system.pivots])

    def lift(self, vectors: Rows | IntegerArray) -> IntegerArray:
        """For each row of the projected lattice, a short lattice vector above it, laid out as by `exact_array`."""
        vectors = exact_array(vectors, len(self.counted))
        if len(self.counted) == self.n:
            return vectors[:, sorted(range(self.n), key=self.counted.__getitem__)]
        return self._shorten(exact_product(self._system.candidates(vectors), self._basis))

    def _combinations(self, coefficients: Rows) -> IntegerArray:
        return exact_product(exact_array(coefficients, len(self._basis)), self._basis)
