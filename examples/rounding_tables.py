"""Controlled rounding: turn estimated tables into whole counts that keep all their published margins.

Each of 2,000 districts has a table of people by age group, income band and tenure, 3 by 3 by 3. A census gives every
two-way margin exactly, and a model estimates the cells. Rounding each cell breaks the margins, so each district needs
the nearest table of whole numbers that keeps them. One test set serves all districts. The data here are simulated.
"""

import numpy as np

import zconvex as zc

DISTRICTS, SHAPE, CELLS = 2000, (3, 3, 3), 27

unit_tables = np.eye(CELLS, dtype=int).reshape(*SHAPE, CELLS)
A = np.vstack([unit_tables.sum(axis=axis).reshape(-1, CELLS) for axis in range(3)])

rng = np.random.default_rng(0)
truth = rng.poisson(rng.gamma(2, 20, (DISTRICTS, CELLS)))
margins = truth @ A.T
estimates = (truth + rng.normal(0, 0.6, truth.shape)).clip(0).round(2)

problem = zc.Problem.least_squares(np.eye(CELLS), estimates[0], A=A, b=margins[0])
test_set = zc.TestSet.for_problem(problem)
rounded = zc.solve_many(problem, b=margins, offsets=-estimates, test_set=test_set)

print(test_set)
print(rounded)
for name, tables in (("cell by cell", np.rint(estimates)), ("by zconvex", rounded.x)):
    kept = (tables @ A.T == margins).all(axis=1).sum()
    print(f"Rounded {name}, {kept} of {DISTRICTS} tables keep their margins.")
