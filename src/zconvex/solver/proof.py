"""Writes a proof file: once the answer is known, "cuts" or "prices" proves it again on the problem as stated."""

import logging
from dataclasses import replace
from fractions import Fraction

from zconvex._core.prices import State, prove
from zconvex.canonical.builder import Builder
from zconvex.canonical.coordinate import Cost
from zconvex.canonical.translation import canonical_form
from zconvex.canonical.unfit import Unfit
from zconvex.errors import InputError
from zconvex.exact.forms import Form, primitive
from zconvex.exact.rationals import Rational
from zconvex.methods.cuts import prices_of_an_optimum
from zconvex.methods.prices import OBSTACLES
from zconvex.methods.prices.separation import rounded_unit
from zconvex.problem.quadratic_form import NO_QUADRATIC, QuadraticForm
from zconvex.problem.squares.choice import best_squares
from zconvex.problem.squares.matrix import Indefinite, blocks, doubled_rows
from zconvex.problem.statement import Statement
from zconvex.result.result import Result
from zconvex.runtime.budget import Budget, OutOfTime, in_force
from zconvex.runtime.outcome import Status
from zconvex.runtime.text import FilePath
from zconvex.verification.plain_program import PlainProgram
from zconvex.verification.plain_statement import PlainStatement
from zconvex.verification.proof_check import Gap, ProofCheck
from zconvex.verification.proof_file import LONGEST_SHIFT, MOST_PRICES, End, Node, Proof, Row, write_proof

_log = logging.getLogger("zconvex")


def save_proof(statement: Statement, result: Result, path: FilePath, budget: Budget) -> None:
    """Where there is none, it warns and leaves the path alone: the result stands all the same."""
    try:
        if result.status not in (Status.OPTIMAL, Status.INFEASIBLE):
            raise Unfit(f"the result is {result.status}")
        with in_force(budget):
            write_proof(_proof(statement, [] if result.x is None else result.x.tolist(), budget), path)
    except (Unfit, OutOfTime, KeyboardInterrupt) as failure:
        cause = failure if isinstance(failure, Unfit) else "the time ran out or the run was interrupted"
        _log.warning("no proof is written to %s, as %s", path, cause)


def _proof(statement: Statement, best: list[int], budget: Budget) -> Proof:
    plain = PlainProgram(statement)
    proof = Proof(plain.fingerprint())
    if plain.contradictory:
        return proof
    proof.squares = _squares(plain.quadratic, budget)
    builder = Builder.from_program(canonical_form(replace(statement, quadratic=NO_QUADRATIC), budget))
    for weight, form in proof.squares:
        builder.add_row(form, cost=Cost(square=weight))
    program, unit = builder.build(), rounded_unit(plain.unit())
    try:
        if (prices := prices_of_an_optimum(program, best, budget) if unit else None) is not None:
            proof.rows, proof.nodes = [Row(row.form, 0) for row in program.rows], [Node(prices, None)]
            if _holds(plain, proof, statement, best, budget):
                return _within_limits(proof)
        state, steps, walls, against_walls, nodes = prove(program.body, best, unit, MOST_PRICES, budget)
    except InputError as failure:  # Without presolve, callables are asked at points that the solve never reached.
        raise Unfit(str(failure)) from None
    if state != State.FINISHED:
        budget.check()
        raise Unfit(OBSTACLES.get(state, f"it would hold more than {MOST_PRICES:,} prices"))
    proof.rows = [Row(row.form, step.bit_length() - 1) for row, step in zip(program.rows, steps, strict=False)]
    proof.walls, proof.against_walls = [End(*wall) for wall in walls], [*against_walls]
    proof.nodes = [Node(prices, End(*split) if split else None) for prices, split in nodes]
    return _within_limits(proof)


def _within_limits(proof: Proof) -> Proof:
    numbers = [coefficient for row in proof.rows for _, coefficient in row.form]
    numbers += [part for weight, _ in proof.squares for part in (weight.numerator, weight.denominator)]
    numbers += [end.value for end in (*proof.walls, *(node.split for node in proof.nodes)) if end]
    if max(map(int.bit_length, numbers), default=0) > LONGEST_SHIFT - 100:
        raise Unfit("its numbers are too long")
    return proof


def _holds(plain: PlainProgram, proof: Proof, statement: Statement, best: list[int], budget: Budget) -> bool:
    """The file's prices are floats, which may be too coarse for exact ones."""
    try:
        ProofCheck(plain, proof, PlainStatement(statement), best).run(budget)
    except Gap:
        return False
    return True


def _squares(quadratic: QuadraticForm, budget: Budget) -> list[tuple[Rational, Form]]:
    squares: list[tuple[Rational, Form]] = []
    try:
        for block in blocks(doubled_rows(quadratic)):
            for weight, row in best_squares(block, frozenset(), None, budget):
                form, scale = primitive(row)
                squares.append((Fraction(weight * scale * scale, 2 * quadratic.denominator), form))
    except Indefinite:
        raise Unfit("its multiplied-out part is not convex by itself") from None
    return [square for square in squares if square[0]]
