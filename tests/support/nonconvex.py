"""Small random non-convex programs, with each kind of row that the search has moves for."""

from fractions import Fraction

from brute_force import Program, dot
from random_programs import random_program

KINDS = ("free", "cardinality", "one-of", "assignment", "knapsack", "equation", "conflicts", "general", "terms", "long")


def nonconvex_program(rng, kind):
    if kind in ("general", "terms"):
        program = random_program(rng, most_terms=3 if kind == "terms" else 0, widest=5)
    else:
        n = 9 if kind == "assignment" else rng.randint(5, 9)
        program = Program([0] * n, [1] * n, [rng.randint(-9, 9) for _ in range(n)])
        _add_rows(program, rng, kind)
    n = len(program.lower)
    unit = rng.choice([1, 1, Fraction(1, 7)])
    program.Q = [[unit * rng.randint(-9, 9) * (rng.random() < 0.7) for _ in range(n)] for _ in range(n)]
    if kind == "long":
        program.Q = [[entry + Fraction(rng.getrandbits(70), 2**72) for entry in row] for row in program.Q]
    return program


def _add_rows(program, rng, kind):
    n = len(program.lower)

    def marking(members):
        return [int(j in members) for j in range(n)]

    if kind == "cardinality":
        program.A, program.b = [[1] * n], [rng.randint(2, n - 2)]
    if kind == "one-of":
        program.A, program.b = [marking(range(3)), marking(range(3, n))], [1, 1]
    if kind == "assignment":
        program.A = [marking(range(3 * i, 3 * i + 3)) for i in range(3)] + [marking(range(k, 9, 3)) for k in range(3)]
        program.b = [1] * 6
    if kind in ("knapsack", "one-of", "long"):
        program.A_ub = [[rng.randint(1, 10**25 if kind == "long" else 30) for _ in range(n)] for _ in range(2)]
        program.b_ub = [sum(row) // 2 for row in program.A_ub]
    if kind == "equation":
        program.A = [[rng.randint(-9, 9) for _ in range(n)]]
        program.b = [dot(program.A[0], [rng.randint(0, 1) for _ in range(n)])]
    if kind == "conflicts":
        program.A_ub, program.b_ub = [marking(rng.sample(range(n), 2)) for _ in range(n)], [1] * n
