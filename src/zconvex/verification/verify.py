"""`zconvex.verify`: a second opinion on an optimum, by the main theorem as it is stated, or by a proof file."""

from dataclasses import dataclass
from typing import Any

from zconvex.errors import InputError
from zconvex.exact.integers import IntegerArray, exact_array, exact_product
from zconvex.problem.problem import Problem, integer_point, statement_of
from zconvex.problem.statement import Statement
from zconvex.runtime.budget import Budget, OutOfTime, in_force
from zconvex.runtime.text import FilePath
from zconvex.testset.coverage import check_forms, check_truncation, served_squares
from zconvex.testset.outline import outline_of, tightened_outline
from zconvex.testset.testset import TestSet
from zconvex.verification.comparison import improves
from zconvex.verification.completeness import missing_vector
from zconvex.verification.plain_program import PlainProgram
from zconvex.verification.plain_statement import PlainStatement
from zconvex.verification.proof_check import Gap, ProofCheck
from zconvex.verification.proof_file import read_proof


@dataclass(frozen=True, eq=False)
class Verification:
    """True if the claim was confirmed."""

    confirmed: bool
    reason: str
    step: IntegerArray | None = None
    """x + step is feasible and better than x."""
    missing: IntegerArray | None = None
    """A vector that the test set ought to give as a sign-compatible sum, and does not."""

    def __bool__(self) -> bool:
        return self.confirmed


def verify(
    problem: Problem,
    x: Any,
    test_set: TestSet | None = None,
    *,
    completeness: bool = False,
    time_limit: float | None = None,
    proof_file: FilePath | None = None,
) -> Verification:
    """Checks that x is feasible, that the set serves the problem, and that none of its vectors improves x.

    That proves x optimal if the set is complete. With `completeness`, the set's word is not taken for that; the check
    takes time cubic in its size. A set that does not serve the problem is an `InputError`.

    A `proof_file` from `solve` takes the place of the set, and with it x may be None for "infeasible". A file that is
    cut off, altered or for another problem is an `InputError`.
    """
    budget, statement = Budget(time_limit), statement_of(problem, "verify")
    if (test_set is None) == (proof_file is None) or (completeness and test_set is None):
        raise InputError("verify takes either a test set or a proof file, and completeness is for a test set")
    try:
        if test_set is None:
            return _by_proof(statement, None if x is None else integer_point(statement, x, "x"), proof_file, budget)
        point = integer_point(statement, x, "x")
        _check_coverage(statement, test_set, budget)
        plain = PlainStatement(statement)
        for violation in plain.violations(point):
            return Verification(False, f"the point is not feasible: {violation}")
        if (step := _improving_step(plain, point, test_set, budget)) is not None:
            return Verification(False, "the point is not optimal: a test vector improves it", step=step)
        unimproved = f"none of the {len(test_set):,} pairs of test vectors improves it"
        if not completeness:
            return Verification(True, f"the point is optimal if the set is complete, as it says: {unimproved}")
        if exact_product(test_set.vectors, test_set.A.T).any():
            return Verification(False, "the test set is wrong: it holds a vector that is not in the kernel of A")
        if (missing := missing_vector(test_set, budget)) is not None:
            return Verification(False, "the test set is not complete, so it proves nothing", missing=missing)
    except OutOfTime:
        return Verification(False, "the time ran out before the check was finished")
    return Verification(True, f"the point is optimal: the set is complete, and {unimproved}")


def _by_proof(statement: Statement, point: list[int] | None, path: Any, budget: Budget) -> Verification:
    program, plain = PlainProgram(statement), PlainStatement(statement)
    with in_force(budget):
        proof = read_proof(path, program.fingerprint(), statement.n)
    for violation in plain.violations(point) if point is not None else ():
        return Verification(False, f"the point is not feasible: {violation}")
    claim = "the problem is infeasible" if point is None else "the point is optimal"
    try:
        with in_force(budget):
            ProofCheck(program, proof, plain, point).run(budget)
    except Gap as gap:
        return Verification(False, f"the proof does not show that {claim}: {gap}")
    return Verification(True, f"{claim}: the prices hold at all {len(proof.nodes):,} nodes of the proof")


def _check_coverage(statement: Statement, test_set: TestSet, budget: Budget) -> None:
    outline = outline_of(statement)
    check_forms(test_set, outline)
    if not outline.contradictory:
        check_truncation(test_set, lambda: tightened_outline(outline, budget))
        if len(outline.quadratic):
            served_squares(test_set, outline, budget)


def _improving_step(
    statement: PlainStatement, point: list[int], test_set: TestSet, budget: Budget
) -> IntegerArray | None:
    """Steps of length 1 suffice, on a ray too: the objective is convex along each line."""
    for vector in test_set.vectors:
        budget.check()
        for step in (vector.tolist(), (-vector).tolist()):
            neighbour = [entry + change for entry, change in zip(point, step, strict=True)]
            if not any(statement.violations(neighbour)) and improves(statement, point, neighbour):
                return exact_array([step], len(step)).reshape(-1)
    return None
