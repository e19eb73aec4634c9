"""Random programs that strain a method: badly scaled, singular, far from the origin, open-ended, or networks."""

import os
from fractions import Fraction

from brute_force import Program, Summand, dot
from random_programs import FUNCTIONS, random_program, random_semidefinite

SWEEP = int(os.environ.get("ZCONVEX_SWEEP", "1"))
"""Multiplies the number of random programs."""


def random_quadratic(rng):
    program = random_program(rng, ["square"], most_terms=4)
    if rng.random() < 0.4:
        program.Q = random_semidefinite(rng, len(program.lower))
    return program


def badly_scaled(rng, program, digits):
    """Changes the weights and costs by up to so many orders of magnitude each way, and makes near ties."""

    def scale():
        return Fraction(10) ** rng.choice([0, 0, digits, rng.randint(-digits, digits)])

    common = scale()
    for summand in program.summands:
        summand.weight *= scale()
    program.linear = [c * rng.choice([common, scale()]) + rng.randint(-1, 1) for c in program.linear]
    for row, index in zip(program.A_ub, range(len(program.b_ub)), strict=True):
        if rng.random() < 0.5:
            factor = 10 ** rng.randint(1, digits)
            row[:] = [entry * factor + rng.randint(-1, 1) for entry in row]
            program.b_ub[index] *= factor
    return program


def moved_far(rng, program, distance):
    """The same program around a distant point, but for its multiplied-out part."""
    shift = [rng.randint(-distance, distance) for _ in program.lower]
    program.lower = [None if end is None else end + s for end, s in zip(program.lower, shift, strict=True)]
    program.upper = [None if end is None else end + s for end, s in zip(program.upper, shift, strict=True)]
    program.b = [rhs + dot(row, shift) for row, rhs in zip(program.A, program.b, strict=True)]
    program.b_ub = [rhs + dot(row, shift) for row, rhs in zip(program.A_ub, program.b_ub, strict=True)]
    for summand in program.summands:
        summand.offset -= dot(summand.form, shift)
    return program


def opened(rng, program):
    program.lower = [None if rng.random() < 0.4 else end for end in program.lower]
    program.upper = [None if rng.random() < 0.6 else end for end in program.upper]
    return program


def check_open(program, result, reach=7):
    """Demands a verdict on a program with open bounds, compares it with the points near 0, and walks its ray."""
    assert result.proof or result.stopped == "no minimum", (program, result)
    assert result.x is None or program.value(result.x) is not None, (program, result)
    near = program.optimum(reach)
    if result.status == "infeasible":
        assert near is None, (program, result)
    elif result.status == "optimal":
        assert near is None or program.value(result.x) <= near + 1e-9 * (1 + abs(near)), (program, result, near)
    if result.ray is not None:
        far = [
            program.value([int(x) + k * int(r) for x, r in zip(result.x, result.ray, strict=True)])
            for k in (0, 200, 400)
        ]
        assert far[2] <= far[1] + 1e-9 and (far[2] < far[0] or result.status != "unbounded" or far[2] < far[1])
    else:
        assert result.status != "unbounded"


def network_matrix(rng, rows, columns):
    """Each row is an arc of a random tree, and each column the path between two of its nodes."""
    depth = rng.choice([1, 2, rows])
    parents = [
        rng.randint(max(0, node - depth), node) if depth < rows else rng.randint(0, node) for node in range(rows)
    ]

    def to_root(node):
        return set() if node == 0 else {node - 1} | to_root(parents[node - 1])

    paths = [(to_root(rng.randint(0, rows)), to_root(rng.randint(0, rows))) for _ in range(columns)]
    signs = [rng.choice([1, -1]) for _ in range(rows)]
    matrix = [[signs[i] * ((i in up) - (i in down)) for up, down in paths] for i in range(rows)]
    rng.shuffle(matrix)
    return matrix


def random_network_program(rng, kinds=tuple(FUNCTIONS), most_variables=5, most_rows=5, widest=3):
    n = rng.randint(1, most_variables)
    lower = [rng.randint(-2, 1) for _ in range(n)]
    upper = [least + rng.randint(1, widest) for least in lower]
    inside = [rng.randint(least, most) for least, most in zip(lower, upper, strict=True)]
    program = Program(lower, upper, [rng.choice([1, 1, Fraction(1, 10)]) * rng.randint(-9, 9) for _ in range(n)])
    units = [[int(i == j) for j in range(n)] for i in range(n) if rng.random() < 0.6]
    for row in network_matrix(rng, rng.randint(1, most_rows), n) + units:
        role = "term" if row in units else rng.choice(["equation", "inequality", "term"])
        if role == "equation":
            program.A.append(row)
            program.b.append(dot(row, inside) + (rng.random() < 0.3 / most_rows))
        elif role == "inequality":
            program.A_ub.append(row)
            program.b_ub.append(dot(row, inside) + rng.randint(-(rng.random() < 1 / most_rows), 2))
        else:
            offset = rng.randint(1, 4) - dot(row, inside)
            program.summands.append(
                Summand(*FUNCTIONS[rng.choice(kinds)], row, offset, rng.choice([1, 7, Fraction(1, 3)]))
            )
    return program
