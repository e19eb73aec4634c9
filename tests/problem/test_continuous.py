import itertools
import random
from fractions import Fraction

from zconvex.exact.interval import contains
from zconvex.problem.constraints import Constraint
from zconvex.problem.continuous import integer_statement
from zconvex.problem.draft import Draft
from zconvex.problem.mixed_program import MixedProgram
from zconvex.problem.statement import dot


def random_draft(rng):
    """Each continuous variable is an affine function of the integer ones, hidden by mixing the equations."""
    draft = Draft(maximize=rng.random() < 0.5, constant=3)
    kinds = rng.sample([True, True, False, False, False], 5)
    for j, whole in enumerate(kinds):
        draft.add_variable(f"v{j}", *((-1, 2) if whole else rng.choice([(None, None), (-2, None), (-3, 4)])), whole)
    integers = [j for j in range(5) if kinds[j]]
    truth = {
        j: ({k: Fraction(rng.randint(-3, 3), 2) for k in integers}, Fraction(rng.randint(-2, 2), 3))
        for j in range(5)
        if not kinds[j]
    }
    rows = [[(k == j) - row.get(k, 0) for k in range(5)] + [shift] for j, (row, shift) in truth.items()]
    for _ in range(rng.randint(0, 5)):
        (target, source), factor = rng.sample(range(3), 2), rng.randint(-2, 2)
        rows[target] = [a + factor * b for a, b in zip(rows[target], rows[source], strict=True)]
    draft.constraints = [Constraint(dict(enumerate(row[:5])), row[5], row[5], "e") for row in rows + rows[:1]]
    draft.constraints.append(Constraint({j: rng.randint(-2, 2) for j in range(5)}, -4, 5, "r"))
    draft.linear = {j: rng.randint(-3, 3) for j in range(5)}
    pairs = [rng.choices(range(5), k=2) if rng.random() < 0.4 else [rng.randrange(5)] * 2 for _ in range(3)]
    draft.add_products([i for i, _ in pairs], [j for _, j in pairs], [rng.randint(-2, 2) for _ in pairs])
    return draft, integers, truth


def test_the_statement_agrees_with_the_draft_at_every_point():
    for seed in range(80):
        draft, integers, truth = random_draft(random.Random(seed))
        statement = integer_statement(MixedProgram.of(draft))
        for point in itertools.product(range(-1, 3), repeat=2):
            full = dict(zip(integers, point, strict=True))
            full |= {j: dot(row, full) + shift for j, (row, shift) in truth.items()}
            feasible = all(contains(draft.lower[j], draft.upper[j], full[j]) for j in range(5))
            feasible &= all(contains(lower, upper, dot(row, full)) for row, lower, upper, _ in draft.constraints)
            products = sum(value * full[i] * full[j] for (i, j), value in draft.quadratic.monomials().items())
            assert (not list(statement.violations(point))) == feasible
            assert statement.value(point) == 3 + dot(draft.linear, full) + products
            assert [dot(row, point) + shift for _, row, shift in statement.derived] == [full[j] for j in truth]


def shares():
    draft = Draft()
    for name in "xy":
        draft.add_variable(name, is_integer=True)
    draft.add_variable("share", None, None)
    draft.add_products([2], [2], [1])
    return draft


def test_the_square_of_a_defined_variable_stays_a_square():
    draft = shares()
    draft.constraints.append(Constraint({0: 1, 1: 2, 2: -10}, 5, 5, "e"))
    statement = integer_statement(MixedProgram.of(draft))
    (term,) = statement.terms
    assert (term.form, term.offset, term.weight, len(statement.quadratic)) == ({0: 1, 1: 2}, -5, Fraction(1, 100), 0)


def test_a_fixed_variable_is_a_constant():
    draft = shares()
    draft.lower[2] = draft.upper[2] = Fraction(3, 2)
    assert integer_statement(MixedProgram.of(draft)).value([0, 0]) == Fraction(9, 4)


def test_an_inequality_defines_nothing():
    draft = shares()
    draft.constraints.append(Constraint({0: 1, 2: -1}, 0, None, "r"))
    assert integer_statement(MixedProgram.of(draft)) is None


def test_a_long_chain_of_definitions():
    draft = Draft()
    draft.add_variable("x", is_integer=True)
    for j in range(1, 101):
        draft.add_variable(f"u{j}", None, None)
        draft.constraints.append(Constraint({j: 2, j - 1: -2}, 1, 1, "e"))
    assert list(integer_statement(MixedProgram.of(draft)).derived) == [
        (f"u{j}", {0: 1}, Fraction(j, 2)) for j in range(1, 101)
    ]
