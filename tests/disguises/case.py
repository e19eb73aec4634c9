"""A program together with its known answer."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from .program import Program, Row, combined, dot, moved


@dataclass
class Case:
    program: Program
    status: str
    point: list
    """An optimal point; a feasible one if the program is unbounded; any point if it is infeasible."""
    size: object
    """Of the small program's terms near its optimum, as scaled. Tolerances are relative to this alone."""
    small: Program
    back: Callable
    """Maps a point of `program` to one of `small`."""
    story: tuple

    @property
    def optimum(self):
        return self.program.cost(self.point) if self.status == "optimal" else None

    def copy(self):
        return replace(self, program=self.program.copy(), point=list(self.point))

    def add_variable(self, lower, upper, value):
        """`value` is its entry in the known point."""
        self.point.append(value)
        return self.program.add_variable(lower, upper)

    def substitute(self, forms, offsets):
        """Replaces x[j] by forms[j] x + offsets[j] in the rows and the cost. The caller sees to bounds and point."""
        program, earlier_back, n = self.program, self.back, len(forms)

        def image(form):
            total = {}
            for j, a in form.items():
                total = combined(total, forms[j], a)
            return total

        program.rows = [
            Row(image(form), moved(least, -dot(form, offsets)), moved(most, -dot(form, offsets)))
            for form, least, most in program.rows
        ]
        program.terms = [t._replace(form=image(t.form), offset=t.offset + dot(t.form, offsets)) for t in program.terms]
        program.constant += dot(program.linear, offsets)
        products, program.products, program.linear = program.products, {}, image(program.linear)
        for (i, j), c in products.items():
            program.add_product(forms[i], offsets[i], forms[j], offsets[j], c)
        self.back = lambda x: earlier_back([dot(forms[j], x) + offsets[j] for j in range(n)])


def by_brute_force(program, name):
    best = [x for _, x in program.ranking()[:2]]
    # The coefficients count too, as all terms may vanish at the optimum.
    coefficients = [*program.linear.values(), *program.products.values(), *(term.weight for term in program.terms)]
    size = sum(map(abs, coefficients)) + max((sum(map(abs, program.summands(x))) for x in best), default=0)
    status, point = ("optimal", best[0]) if best else ("infeasible", program.lower)
    return Case(program.copy(), status, list(point), size or 1, program, lambda x: x[: program.n], (name,))
