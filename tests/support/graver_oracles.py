"""Graver bases from sources that share nothing with the engine: the definition, and 4ti2."""

import itertools
import shutil
import subprocess

import numpy as np
import pytest

needs_4ti2 = pytest.mark.skipif(shutil.which("4ti2-graver") is None, reason="4ti2 is not installed")


def laid_out(vectors, lower=None, upper=None):
    """The pairs of `vectors` that have a member within the bounds, as the engine shows them."""

    def within(vector):
        above = lower is None or all(bound is None or bound <= x for bound, x in zip(lower, vector, strict=True))
        return above and (upper is None or all(b is None or x <= b for b, x in zip(upper, vector, strict=True)))

    shown = set()
    for vector in vectors:
        members = [member for member in (tuple(vector), tuple(-x for x in vector)) if within(member)]
        if members:
            shown.add(max(members))
    return [list(vector) for vector in sorted(shown, key=lambda vector: (sum(map(abs, vector)), vector))]


def minimal_among(points):
    """The nonzero rows that have no other nonzero row between them and zero."""
    points = points[(points != 0).any(axis=1)]
    points = points[np.argsort(np.abs(points).sum(axis=1), kind="stable")]
    minimal = []
    while len(points):
        first = points[0]
        minimal.append(first.tolist())
        points = points[~np.where(first > 0, points >= first, (points <= first) | (first == 0)).all(axis=1)]
    return minimal


def box_points(lower, upper):
    return np.array(list(itertools.product(*(range(low, high + 1) for low, high in zip(lower, upper, strict=True)))))


def graver_by_definition(matrix, lower, upper):
    points = box_points(lower, upper)
    return laid_out(minimal_among(points[~(points @ np.array(matrix).T).any(axis=1)]), lower, upper)


def graver_by_4ti2(folder, matrix, lower=None, upper=None, suffix="mat"):
    def write(extension, rows):
        lines = [" ".join("*" if entry is None else str(entry) for entry in row) for row in rows]
        (folder / f"case.{extension}").write_text(f"{len(rows)} {len(rows[0])}\n" + "\n".join(lines) + "\n")

    for stale in folder.glob("case.*"):
        stale.unlink()
    write(suffix, matrix)
    for extension, bounds in (("lb", lower), ("ub", upper)):
        if bounds is not None:
            write(extension, [bounds])
    subprocess.run(["4ti2-graver", "-q", "-p", "64", "case"], cwd=folder, check=True, capture_output=True)
    rows = (folder / "case.gra").read_text().splitlines()[1:]
    return laid_out([[int(token) for token in row.split()] for row in rows], lower, upper)
