"""Which cases keep their answer when a modelling library rounds them to floats and allows for that rounding."""

import math
from fractions import Fraction

from ..program import are_whole
from ..row_disguises import extent

DIGITS = 7
_LARGEST_WHOLE = 2**50
# A fractional row is missed by this much or not at all, absolutely and relative to its numbers.
_LEAST_MISS, _LEAST_RELATIVE_MISS = Fraction(1, 1000), Fraction(1, 10**7)
# A fractional cost may lose this factor to cancellation. That leaves nine digits, of which eight are asked for.
_MOST_CANCELLATION = 10**6
_ROOM = Fraction(1, 10**8)


def as_float(number):
    return int(number) if number.denominator == 1 else float(number)


def _is_short(number):
    return (1000 % number.denominator == 0 and abs(number) < 10**6) or number.denominator == 1


def is_modest(program, form):
    """Whether a fraction beside the form's value keeps most of its digits."""
    ends = extent(program, form)
    return ends is not None and max(map(abs, ends)) < _MOST_CANCELLATION / 2


def constant_on_both_sides(program, row):
    """What a user might add to both sides of a row in tenths. The library then subtracts it in floats."""
    numbers = [*row.form.values(), row.least or 0, row.most or 0]
    is_in_tenths = not are_whole(numbers) and are_whole([10 * number for number in numbers])
    return Fraction("100000.1") if is_in_tenths and is_modest(program, row.form) else 0


def room(case):
    return 0 if are_whole(case.program.cost_numbers()) else _ROOM * case.size


def survives_floats(case):
    program = case.program
    reach = [
        max(abs(end or 0) for end in ends) + 9 for ends in zip(program.lower, case.point, program.upper, strict=True)
    ]

    def magnitude(form, *constants):
        return sum(abs(a) * reach[j] for j, a in form.items()) + sum(map(abs, constants))

    for form, *ends in program.rows:
        sides = [end for end in ends if end is not None]
        step = Fraction(1, math.lcm(*(number.denominator for number in (*form.values(), *sides))))
        largest = magnitude(form, *sides)
        if largest > _LARGEST_WHOLE or (step < 1 and step < max(_LEAST_MISS, _LEAST_RELATIVE_MISS * largest)):
            return False
    numbers = program.cost_numbers()
    if max(reach) > _LARGEST_WHOLE or not all(1e-30 < abs(number) < _LARGEST_WHOLE for number in numbers if number):
        return False
    # Rounding could make a singular quadratic indefinite, or tilt a flat ray.
    if not all(map(_is_short, program.products.values() if program.is_boxed else numbers)):
        return False
    total = magnitude(program.linear, program.constant)
    total += sum(abs(c) * reach[i] * reach[j] for (i, j), c in program.products.items())
    for term in program.terms:
        argument = magnitude(term.form, term.offset)
        if not term.form or argument > (_LARGEST_WHOLE if term.has_whole_argument else _MOST_CANCELLATION):
            return False
        # A library may multiply a square out.
        total += abs(term.weight) * argument**2 if term.shape == "square" else abs(term.value(case.point) or 0)
    return total < (_LARGEST_WHOLE if are_whole(numbers) else _MOST_CANCELLATION * case.size)
