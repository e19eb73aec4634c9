import signal

import flint
import numpy as np
import pytest
from lattices import partitions, table

import zconvex as zc
from zconvex.lattice.engine import hermite_basis, minimal_vectors
from zconvex.runtime.budget import Budget, OutOfTime

RNG = np.random.default_rng(1)
HOPELESS = {
    "dense": RNG.integers(-9, 10, (5, 30)),
    "symmetric": np.array(table(4, 4, 4)),
    "network": np.array(table(12, 12)),
    "chain": np.array([[1, 1, 10**15]]),
    "huge": np.array([[10**40 + 7, 3**90, 5**60 + 2, 7**50]], dtype=object),
    "hermite": RNG.integers(-(10**9), 10**9, (150, 300)),
}


def assert_sound(matrix, vectors):
    sample = vectors[:: 1 + len(vectors) // 200].astype(object)
    assert not (sample @ matrix.T.astype(object)).any()
    assert (sample != 0).any(axis=1).all()


@pytest.mark.parametrize("name", HOPELESS)
def test_the_time_limit_leaves_lattice_vectors(name):
    basis = zc.graver(HOPELESS[name], time_limit=0.1)
    assert (basis.complete, basis.stopped) == (False, "time limit")
    assert_sound(HOPELESS[name], basis.vectors)


@pytest.mark.parametrize("name", HOPELESS)
def test_the_memory_limit_leaves_lattice_vectors(name):
    basis = zc.graver(HOPELESS[name], memory_limit=300_000)
    assert (basis.complete, basis.stopped) == (False, "memory limit")
    assert_sound(HOPELESS[name], basis.vectors)


def test_an_incomplete_result_is_within_the_bounds():
    basis = zc.graver(HOPELESS["dense"], -9, 12, memory_limit=10**6)
    assert not basis.complete
    assert len(basis) > 0
    assert basis.vectors.min() >= -9
    assert basis.vectors.max() <= 12


def press_ctrl_c(_progress):
    signal.raise_signal(signal.SIGINT)


def test_ctrl_c_returns_from_the_engine_and_is_raised_by_graver(tmp_path):
    found = minimal_vectors(partitions(40), 40, None, None, Budget(), kernel=True, progress=press_ctrl_c)
    assert (found.complete, found.stopped) == (False, "interrupted")
    with pytest.raises(KeyboardInterrupt):
        zc.graver(partitions(40), progress=press_ctrl_c, checkpoint=tmp_path / "run")
    assert (tmp_path / "run").exists()


def test_progress_is_reported_and_its_errors_are_raised():
    reports = []

    def note(progress):
        reports.append(progress)
        if len(reports) == 3:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        zc.graver(partitions(40), progress=note)
    assert reports[0].seconds < reports[2].seconds
    assert all(report.lifted < report.columns == 40 and report.paired <= report.vectors for report in reports)
    assert reports[2].vectors > 0


def test_an_unknown_instruction_set_is_refused(monkeypatch):
    monkeypatch.setenv("ZCONVEX_INSTRUCTIONS", "abacus")
    with pytest.raises(zc.InputError, match="portable"):
        zc.graver([[1, 2]])


@pytest.mark.parametrize("largest", [1, 9, 10**12])
def test_hermite_forms_equal_flint(largest):
    rng = np.random.default_rng(2)
    for _ in range(60):
        m, n = rng.integers(1, 9, 2).tolist()
        rows = (rng.integers(-largest, largest + 1, (m, n)) * (rng.random((m, n)) < 0.7)).tolist()
        expected = [[int(x) for x in row] for row in flint.fmpz_mat(rows).hnf().tolist() if any(row)]
        assert hermite_basis(rows, n, Budget()) == expected
        graph = flint.fmpz_mat([[row[j] for row in rows] + [int(i == j) for i in range(n)] for j in range(n)])
        kernel = [[int(x) for x in row[m:]] for row in graph.hnf().tolist() if not any(row[:m])]
        assert hermite_basis(rows, n, Budget(), kernel=True) == kernel


def test_the_hermite_form_heeds_the_budget():
    with pytest.raises(OutOfTime):
        hermite_basis(HOPELESS["hermite"], 300, Budget(0.01))
