"""LP and MPS files, with every number written out exactly."""

from decimal import Context
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import zconvex as zc

from .way import Way, answer_of

# A file's numbers may have 1,000 characters.
_MOST_DIGITS = 450


def _text(number):
    return f"{Context(prec=2 * _MOST_DIGITS).divide(number.numerator, number.denominator):+f}"


def _sides(program):
    for form, least, most in program.rows:
        senses = [("E", most)] if least == most else [("G", least), ("L", most)]
        yield from ((form, sense, side) for sense, side in senses if side is not None)


def _lp(program):
    def written(form):
        return "\n ".join(f"{_text(a)} x{j}" for j, a in form.items())

    lines = ["Maximize" if program.maximize else "Minimize"]
    lines += [" cost: " + written({j: program.linear.get(j, 0) for j in range(program.n)})]
    if program.products:
        products = [
            f" {_text(2 * c)} x{i}" + ("^2" if i == j else f" * x{j}") for (i, j), c in program.products.items()
        ]
        lines += [" + [", *products, " ] / 2"]
    lines += [f" {_text(program.constant)}", "Subject To"]
    for i, (form, sense, side) in enumerate(_sides(program)):
        lines += [f" r{i}: {written(form)} {({'E': '=', 'G': '>=', 'L': '<='})[sense]} {_text(side)}"]
    lines += ["Bounds"]
    for j, (least, most) in enumerate(zip(program.lower, program.upper, strict=True)):
        lines += [f" {'-inf' if least is None else least} <= x{j} <= {'+inf' if most is None else most}"]
    return [*lines, "General", *(f" x{j}" for j in range(program.n)), "End"]


def _mps(program):
    sides = list(_sides(program))
    lines = ["NAME disguised", "OBJSENSE", " MAX" if program.maximize else " MIN", "ROWS", " N cost"]
    lines += [f" {sense} r{i}" for i, (_, sense, _) in enumerate(sides)]
    lines += ["COLUMNS", " M 'MARKER' 'INTORG'"]
    for j in range(program.n):
        lines += [f" x{j} cost {_text(program.linear.get(j, 0))}"]
        lines += [f" x{j} r{i} {_text(form[j])}" for i, (form, _, _) in enumerate(sides) if j in form]
    lines += [" M 'MARKER' 'INTEND'", "RHS", f" rhs cost {_text(-program.constant)}"]
    lines += [f" rhs r{i} {_text(side)}" for i, (_, _, side) in enumerate(sides)]
    lines += ["BOUNDS"]
    for j, (least, most) in enumerate(zip(program.lower, program.upper, strict=True)):
        lines += [f" MI bnd x{j}" if least is None else f" LO bnd x{j} {least}"]
        lines += [f" PL bnd x{j}" if most is None else f" UP bnd x{j} {most}"]
    if program.products:
        lines += ["QUADOBJ", *(f" x{i} x{j} {_text(2 * c if i == j else c)}" for (i, j), c in program.products.items())]
    return [*lines, "ENDATA"]


def _solve(writer, name, program, options):
    with TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_text("\n".join(writer(program.with_squares_multiplied_out().times(program.sign))) + "\n")
        problem = zc.read(path)
    assert list(problem.names) == [f"x{j}" for j in range(program.n)]
    return answer_of(zc.solve(problem, **options))


def _takes(case):
    program = case.program.with_squares_multiplied_out()
    in_rows = [number or 0 for form, *ends in program.rows for number in (*form.values(), *ends)]
    limit = 10**_MOST_DIGITS
    numbers = program.cost_numbers() + in_rows
    return not program.terms and all(limit % number.denominator == 0 and abs(number) < limit for number in numbers)


LP = Way("LP", partial(_solve, _lp, "disguised.lp"), ("square",), _takes)
MPS = Way("MPS", partial(_solve, _mps, "disguised.mps"), ("square",), _takes)
