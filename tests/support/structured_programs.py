"""Random programs made of differences or of blocks, with their variables in any order and with any signs."""

import itertools
import random
from collections import defaultdict
from fractions import Fraction

from brute_force import Program, Summand, dot
from random_programs import FUNCTIONS


def _box(rng, n, widest):
    lower = [rng.randint(-2, 1) for _ in range(n)]
    upper = [least + rng.randint(1, widest) for least in lower]
    linear = [rng.choice([1, 1, Fraction(1, 10)]) * rng.randint(-9, 9) for _ in range(n)]
    return Program(lower, upper, linear), list(map(rng.randint, lower, upper))


def _add_form(rng, program, inside, entries, kinds, role=None):
    """As a row that `inside` nearly always meets, or as a term."""
    form = [entries.get(j, 0) for j in range(len(inside))]
    role, miss = role or rng.choice(["equation", "inequality", "inequality", "term", "term"]), rng.random() < 0.04
    if role == "equation":
        program.A.append(form)
        program.b.append(dot(form, inside) + miss)
    elif role == "inequality":
        program.A_ub.append(form)
        program.b_ub.append(dot(form, inside) + rng.randint(0, 2) - 3 * miss)
    else:
        weight = rng.choice([1, 7, Fraction(1, 3)])
        program.summands.append(
            Summand(*FUNCTIONS[rng.choice(kinds)], form, rng.randint(1, 4) - dot(form, inside), weight)
        )


def shuffled(rng, program):
    """With the variables reordered and some negated."""
    moves = [(j, rng.choice([1, -1])) for j in rng.sample(range(len(program.lower)), len(program.lower))]
    ends = [sorted((sign * program.lower[j], sign * program.upper[j])) for j, sign in moves]
    program.lower, program.upper = map(list, zip(*ends, strict=True))
    for form in program.linear, *program.A, *program.A_ub, *(summand.form for summand in program.summands):
        form[:] = [sign * form[j] for j, sign in moves]
    return program


def random_differences(rng, kinds=tuple(FUNCTIONS), most_variables=4, widest=3):
    n = rng.randint(2, most_variables)
    program, inside = _box(rng, n, widest)
    for _ in range(rng.randint(1, 2 * n)):
        (i, j), scale = rng.sample(range(n), 2), rng.choice([1, 1, 1, 3])
        _add_form(rng, program, inside, {i: scale, j: -scale}, kinds, rng.choice([None, "term"]))
    for j in rng.sample(range(n), rng.randint(0, n)):
        _add_form(rng, program, inside, {j: 1}, kinds, "term")
    return shuffled(rng, program)


class Blocks:
    """Blocks of two or three variables, of few kinds, under shared rows or with shared variables."""

    def __init__(self, rng, count, shares_rows, kinds=tuple(FUNCTIONS), size=2, widest=2):
        shared, seeds = rng.randint(1, 2), [rng.random() for _ in range(rng.randint(1, count))]
        first = 0 if shares_rows else shared
        self.program, inside = _box(rng, first + count * size, widest)
        program, rows = self.program, [{} for _ in range(shared * shares_rows)]
        common = [[rng.randint(1, 4) for _ in range(size)] for _ in rows] if rng.random() < 0.5 else None
        for start in range(first, len(inside), size):
            own, variables = random.Random(rng.choice(seeds)), range(start, start + size)
            box, point = _box(own, size, widest)
            for whole, part in zip(
                (program.lower, program.upper, program.linear, inside),
                (box.lower, box.upper, box.linear, point),
                strict=True,
            ):
                whole[start : start + size] = part
            for _ in range(own.randint(1, 2)):
                entries = {j: own.choice([-3, -2, 1]) if j > start else own.choice([5, 7]) for j in variables}
                _add_form(
                    own,
                    program,
                    inside,
                    entries | {j: own.randint(1, 3) for j in range(first)},
                    kinds,
                    own.choice(["inequality", "term", None]),
                )
            _add_form(own, program, inside, {start: 1}, kinds, "term")
            for i, row in enumerate(rows):
                row.update(zip(variables, common[i] if common else own.choices([-1, 1, 2, 3], k=size), strict=True))
        for row in rows or [dict.fromkeys(range(first), 1)]:
            _add_form(rng, program, inside, row, kinds)
        self._starts, self._first, self._size, self._rows = range(first, len(inside), size), first, size, rows

    def optimum(self):
        """By trying every point of each block, and adding the blocks up by their use of the shared rows."""
        n = len(self.program.lower)
        values, self._forms_by_owner = [], defaultdict(list)
        for form, cost in self._forms():
            owners = [start for start in self._starts if any(form[start : start + self._size])]
            self._forms_by_owner[owners[0] if len(owners) == 1 else None].append((form, cost))
        for shared in itertools.product(*map(self._range, range(self._first))):
            least = {(0,) * len(self._rows): 0}
            for start in self._starts:
                options, before, least = list(self._options(shared, start)), least, {}
                for (use, cost), (more, own) in itertools.product(before.items(), options):
                    key = tuple(a + b for a, b in zip(use, more, strict=True))
                    least[key] = min(least.get(key, cost + own), cost + own)
            for use, cost in least.items():
                if (rest := self._cost_of_the_shared([*shared, *[0] * (n - self._first)], use)) is not None:
                    values.append(cost + rest)
        return min(values, default=None)

    def _range(self, j):
        return range(self.program.lower[j], self.program.upper[j] + 1)

    def _forms(self):
        """Each with what its value costs, which is None where it is not allowed."""
        program = self.program
        for form, side in zip(program.A, program.b, strict=True):
            yield form, lambda t, side=side: 0 if t == side else None
        for form, side in zip(program.A_ub, program.b_ub, strict=True):
            yield form, lambda t, side=side: 0 if t <= side else None
        for s in program.summands:
            yield s.form, lambda t, s=s: None if (value := s.reference(t + s.offset)) is None else s.weight * value

    def _options(self, shared, start):
        variables = range(start, start + self._size)
        forms = self._forms_by_owner[start]
        for values in itertools.product(*map(self._range, variables)):
            z = dict(enumerate(shared)) | dict(zip(variables, values, strict=True))
            costs = [cost(sum(form[j] * t for j, t in z.items())) for form, cost in forms]
            if None not in costs:
                use = [sum(row[j] * z[j] for j in variables) for row in self._rows]
                yield use, sum(costs) + sum(self.program.linear[j] * z[j] for j in variables)

    def _cost_of_the_shared(self, z, use):
        uses = {tuple(row.get(j, 0) for j in range(len(z))): t for row, t in zip(self._rows, use, strict=True)}
        costs = [cost(uses.get(tuple(form), dot(form, z))) for form, cost in self._forms_by_owner[None]]
        return None if None in costs else sum(costs) + dot(self.program.linear, z)
