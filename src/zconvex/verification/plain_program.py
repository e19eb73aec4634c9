"""A problem as stated, sorted by forms in plain Python: nothing is tightened or left out."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

from zconvex.exact.forms import Form, primitive
from zconvex.exact.interval import Interval
from zconvex.exact.rationals import Rational
from zconvex.problem.atom import Atom, Kind
from zconvex.problem.statement import Statement
from zconvex.testset.outline import outline_of


class PlainProgram:
    """Minimise the multiplied-out part plus the atoms on each form, with each form in its interval."""

    def __init__(self, statement: Statement) -> None:
        outline, sign = outline_of(statement), -1 if statement.maximize else 1
        self.n, self.quadratic, self.contradictory = statement.n, outline.quadratic, outline.contradictory
        self.intervals: dict[Form, Interval] = {x.form: (x.lower, x.upper) for x in outline.coordinates}
        self.atoms: defaultdict[Form, list[Atom]] = defaultdict(list)
        for j, slope in enumerate(statement.linear):
            if slope:
                self.atoms[((j, 1),)].append(Atom(Kind.LINEAR, weight=sign * slope))
        for term in statement.terms:
            if term.weight and term.form:
                form, scale = primitive(term.form)
                self.atoms[form] += [
                    x.substituted(sign * term.weight, scale, term.offset) for x in term.function._atoms
                ]

    def unit(self) -> Rational:
        """All differences of the objective are whole multiples of it. It is 0 where there may be none."""
        steps = list(self.quadratic.monomials().values())
        for form, atoms in self.atoms.items():
            lower, upper = self.intervals[form]
            for atom in atoms if lower is None or lower != upper else ():
                if not (own := _steps(atom)):
                    return 0
                steps += own
        return Fraction(math.gcd(*(x.numerator for x in steps)) or 1, math.lcm(*{x.denominator for x in steps}))

    def fingerprint(self) -> str:
        """It does not depend on names, on the order of constraints and terms, or on what callables return."""
        return hashlib.sha256("\n".join(sorted(self._facts())).encode()).hexdigest()

    def _facts(self) -> Iterator[str]:
        for form, interval in self.intervals.items():
            yield f"{_text(*(x for pair in form for x in pair))} in {_text(*interval)}"
        for form, atoms in self.atoms.items():
            for kind, parameter, *numbers in atoms:
                exponent = parameter if kind in (Kind.POWER, Kind.HUBER) else None
                yield f"{_text(*(x for pair in form for x in pair))} costs {_text(int(kind), exponent, *numbers)}"
        for (i, j), coefficient in self.quadratic.monomials().items():
            yield f"product {_text(i, j, coefficient)}"


def _text(*numbers: Rational | None) -> str:
    return " ".join("none" if x is None else f"{x.numerator:x}/{x.denominator:x}" for x in numbers)


def _steps(atom: Atom) -> list[Rational]:
    """Numbers whose whole multiples make up all its differences, or none."""
    weight, scale, shift = atom.weight, atom.scale, atom.shift
    if atom.is_square:
        return [weight * scale * (scale + 2 * shift), 2 * weight * scale * scale]
    exponent = 1 if atom.kind == Kind.LINEAR else atom.parameter if atom.kind == Kind.POWER else None
    if not isinstance(exponent, int) or exponent < 0:
        return []
    step = Fraction(math.gcd(scale.numerator, shift.numerator), math.lcm(scale.denominator, shift.denominator))
    return [weight * step**exponent]
