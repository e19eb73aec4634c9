"""A result in words, for a terminal and a notebook."""

import html
import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from zconvex.exact.decimals import number_text
from zconvex.exact.rationals import Number
from zconvex.runtime.outcome import Progress, Status, StopReason

_DIGITS_IN_PROGRESS = 9


def relative_gap(objective: Number | None, bound: Number | None) -> float | None:
    if objective is None or bound is None:
        return None
    if objective == bound:
        return 0.0
    if any(isinstance(value, float) and not math.isfinite(value) for value in (objective, bound)):
        return math.inf
    exact_objective, exact_bound = Fraction(objective), Fraction(bound)
    return float(abs(exact_objective - exact_bound) / max(abs(exact_objective), abs(exact_bound)))


def progress_line(progress: Progress) -> str:
    seconds, objective, bound = progress
    best, limit = (number_text(value, _DIGITS_IN_PROGRESS) for value in (objective, bound))
    return f"{seconds:6.1f} s   best {best}   bound {limit}   gap {gap_text(relative_gap(objective, bound))}"


def gap_text(gap: float | None) -> str:
    return "none" if gap is None or math.isnan(gap) else f"{100 * gap:.3g}%"


def facts(result: Any) -> list[tuple[str, str]]:
    """Labelled lines on anything that has the fields of a `Result`."""
    status = str(result.status)
    if result.proof is not None:
        tolerance = getattr(result, "tolerance", 0)
        status += f", proved by {result.proof}" + (f" to a relative tolerance of {tolerance:g}" if tolerance else "")
    elif result.status == Status.FEASIBLE:
        status += ", not proved optimal"
    else:
        status += ": no point was found, nor a proof that there is none"
    lines = [("status", status)]
    if result.objective is not None:
        lines.append(("objective", number_text(result.objective)))
    if result.objective is not None and (room := getattr(result, "feasibility_tolerance", 0)):
        lines.append(("constraints", f"met within {room:g}"))
    if result.proof is None and result.bound is not None:
        lines.append(("bound", number_text(result.bound)))
        if result.gap is not None:
            lines.append(("gap", gap_text(result.gap)))
    if result.stopped != StopReason.FINISHED:
        lines.append(("stopped", str(result.stopped)))
    lines.append(("method", result.method))
    if explanation := getattr(result, "explanation", ""):
        lines.append(("details", explanation))
    lines.append(("time", f"{result.seconds:.3f} s"))
    return lines


def nonzero_values(label: str, values: Iterable[tuple[str, Number]], most: int) -> list[tuple[str, str]]:
    """A line for each of the first few variables that are not 0, and one on the rest."""
    named = list(values)
    shown = named if len(named) <= most else [(name, value) for name, value in named if value]
    texts = [f"{name} = {number_text(value)}" for name, value in shown[:most]]
    if len(shown) > most:
        texts.append(f"and {len(shown) - most:,} more that are not 0")
    elif len(shown) < len(named):
        texts.append("all others are 0" if shown else "all are 0")
    return [("" if index else label, text) for index, text in enumerate(texts)]


def as_text(lines: Sequence[tuple[str, str]]) -> str:
    width = max(len(label) for label, _ in lines) + 2
    return "\n".join(f"{label:{width}}{_printable(text)}" for label, text in lines)


def as_html(lines: Sequence[tuple[str, str]]) -> str:
    left = 'style="text-align: left"'
    rows = (f"<tr><th {left}>{label}</th><td {left}>{html.escape(text)}</td></tr>" for label, text in lines)
    return f"<table>{''.join(rows)}</table>"


def summary(result: Any) -> str:
    return as_text(facts(result))


def _printable(text: str) -> str:
    """A name from a file must not be able to steer the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
