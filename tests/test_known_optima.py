"""The outside programs whose optima are known."""

import csv
from fractions import Fraction

import pytest

import zconvex as zc

LISTABLE = {
    "convex": ("table-3x3x3", "table-3x3x4", "knapsack-6", "portfolio-10"),
    "minlplib": ("nvs15", "st_miqp1", "st_miqp2", "st_miqp3"),
}


def known(folder):
    with open(folder / "optima.csv") as file:
        for row in csv.DictReader(file):
            yield row["name"], zc.read(next(folder.glob(f"{row['name']}.*"))), Fraction(row["optimum"])


@pytest.mark.parametrize("folder", LISTABLE)
def test_listing_proves_the_small_ones(shared_data, folder):
    programs = {name: (problem, optimum) for name, problem, optimum in known(shared_data / folder)}
    for name in LISTABLE[folder]:
        result = zc.solve(programs[name][0], method="test-set")
        assert (name, result.proof, result.objective) == (name, "test-set", programs[name][1])


@pytest.mark.parametrize("folder", ["convex", "minlplib", "miplib"])
def test_auto_proves_all(shared_data, folder):
    for name, problem, optimum in known(shared_data / folder):
        result = zc.solve(problem)
        assert (name, result.status, result.objective) == (name, "optimal", optimum)
