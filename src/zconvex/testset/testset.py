"""H(A,C), the test set of the main theorem."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

from zconvex.errors import InputError
from zconvex.exact.integers import IntegerArray, exact_array
from zconvex.exact.interval import End, contains
from zconvex.lattice.affine import IntegerSystem
from zconvex.lattice.inputs import bound_list, integer_matrix
from zconvex.runtime.budget import Budget
from zconvex.runtime.text import FilePath
from zconvex.testset.listing import list_with_variables
from zconvex.testset.stored_set import StoredSet, read_set, write_set

if TYPE_CHECKING:
    from zconvex.problem.problem import Problem


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TestSet:
    """Directions of which one, or its negative, improves any feasible point that is not optimal.

    That holds for every right-hand side of A, every linear cost, and all Z-convex functions of the variables and of
    the rows of C, with any offsets and any bounds that are no wider than `lower` and `upper` allow.
    """

    __test__: ClassVar[bool] = False  # Its name would make pytest collect it.

    A: IntegerArray
    C: IntegerArray
    lower: Sequence[End]
    upper: Sequence[End]
    vectors: IntegerArray
    """One row per ± pair, laid out as by `graver`."""
    complete: bool

    def __post_init__(self) -> None:
        for array in (self.A, self.C, self.vectors):
            array.setflags(write=False)  # Proofs rest on them.

    @classmethod
    def compute(
        cls,
        A: Any,
        C: Any = None,
        lower: Any = None,
        upper: Any = None,
        *,
        threads: int | None = None,
        time_limit: float | None = None,
    ) -> "TestSet":
        """The first n entries of the Graver basis of (A 0; C I), within bounds on those entries. A may be None."""
        return computed(A, C, lower, upper, Budget(time_limit, threads))

    @classmethod
    def for_problem(
        cls,
        problem: "Problem",
        *,
        truncate: bool = False,
        convexify: str | None = None,
        threads: int | None = None,
        time_limit: float | None = None,
    ) -> "TestSet":
        """A set that serves the problem for every b, linear part, offset, function and bound.

        With `truncate` it is smaller, and serves only bounds no wider than the problem's. So does the set of a 0-1
        program that has to be made convex, in the way that `convexify` names, or else the most promising one.
        """
        from zconvex.testset.family import family_of

        budget = Budget(time_limit, threads)
        return computed(*family_of(problem, truncate, convexify), budget)

    def save(self, path: FilePath) -> None:
        """Writes the set whole or not at all, with its matrices, its truncation and a checksum."""
        write_set(path, StoredSet(self.A, self.C, self.lower, self.upper, self.vectors, self.complete))

    @classmethod
    def load(cls, path: FilePath) -> "TestSet":
        """Refuses a damaged file. Whether a sound file's set is as complete as it says, `verify` can check."""
        return cls(**read_set(path)._asdict())

    @property
    def n(self) -> int:
        """The number of variables."""
        return len(self.lower)

    @cached_property
    def _kernel(self) -> IntegerArray:
        return exact_array(IntegerSystem(self.A.tolist(), self.n).raw_kernel, self.n)

    def __len__(self) -> int:
        return len(self.vectors)

    def __repr__(self) -> str:
        return f"<TestSet: {len(self)} pairs in {self.n} variables{'' if self.complete else ', incomplete'}>"


def computed(A: Any, C: Any, lower: Any, upper: Any, budget: Budget, **engine_options: Any) -> TestSet:
    given = {name: integer_matrix(matrix, name) for name, matrix in (("A", A), ("C", C)) if matrix is not None}
    widths = {matrix.shape[1] for matrix in given.values() if matrix.shape != (0, 0)}
    if len(widths) > 1:
        raise InputError(f"the shapes disagree: A has {given['A'].shape[1]} columns, C has {given['C'].shape[1]}")
    if not given:
        raise InputError("give A or C, or both: they show the number of variables")
    n = max(widths, default=0)
    equations, forms = (exact_array(given.get(name, []), n).copy() for name in "AC")
    least, most = bound_list(lower, "lower", n), bound_list(upper, "upper", n)
    limits = list(zip(least, most, strict=True))
    for index, limit in enumerate(limits):
        if not contains(*limit, 0):
            raise InputError(
                f"lower and upper bound a direction's entries, so they must allow 0; entry {index}'s do not"
            )
    basis = IntegerSystem(equations.tolist(), n).raw_kernel
    found = list_with_variables(basis, forms, limits, budget, **engine_options)
    if budget.interrupted:
        raise KeyboardInterrupt
    return TestSet(
        A=equations, C=forms, lower=tuple(least), upper=tuple(most), vectors=found.vectors, complete=found.complete
    )
