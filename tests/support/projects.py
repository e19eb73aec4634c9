"""4ti2's project files: writing them, and comparing results up to free vectors."""

import numpy as np
from flint import fmpz_mat


def rows(path):
    if not path.exists():
        return []
    count, width, *entries = map(int, path.read_text().split())
    return np.array(entries, dtype=object).reshape(count, width).tolist()


def write(folder, **files):
    folder.mkdir(exist_ok=True)
    for stale in folder.glob("p.*"):
        stale.unlink()
    for extension, text in files.items():
        (folder / f"p.{extension}").write_text(text)
    return str(folder / "p")


def hermite(basis):
    return [list(map(int, row)) for row in fmpz_mat(basis).hnf().tolist() if any(row)] if basis else []


def modulo(free, vectors, up_to_sign=False):
    def reduced(vector):
        for row in hermite(free):
            pivot = next(j for j, entry in enumerate(row) if entry)
            vector = [a - vector[pivot] // row[pivot] * b for a, b in zip(vector, row, strict=True)]
        return vector

    if up_to_sign:  # 4ti2's graver lists some of the free vectors, and drops others.
        return sorted(max(reduced(g), reduced([-x for x in g])) for g in vectors if any(reduced(g)))
    return sorted(map(reduced, vectors))


def assert_same(ours, expected, free):
    if ours.suffix == ".zfree":
        assert hermite(rows(ours)) == hermite(rows(expected))
    else:
        assert ours.exists()
        pairs = ours.suffix == ".gra"
        assert modulo(free, rows(ours), pairs) == modulo(free, rows(expected), pairs)
