"""Many small cases as one."""

from .case import Case
from .program import Program, Row


def _joined(programs):
    whole = Program(is_convex=all(program.is_convex for program in programs))
    for program in programs:
        first = whole.n
        whole.lower += program.lower
        whole.upper += program.upper
        whole.rows += [Row(_renumbered(form, first), least, most) for form, least, most in program.rows]
        whole.terms += [term._replace(form=_renumbered(term.form, first)) for term in program.terms]
        whole.linear |= _renumbered(program.linear, first)
        whole.products |= {(first + i, first + j): c for (i, j), c in program.products.items()}
        whole.constant += program.constant
    return whole


def _renumbered(form, first):
    return {first + j: a for j, a in form.items()}


def side_by_side(cases):
    """Takes cases that are not yet disguised."""
    program = _joined([case.program for case in cases])
    status = "optimal" if all(case.status == "optimal" for case in cases) else "infeasible"
    point, size = [value for case in cases for value in case.point], sum(case.size for case in cases)
    story = (f"{len(cases)} side by side",)
    return Case(program.copy(), status, point, size, program, lambda x: x[: program.n], story)
