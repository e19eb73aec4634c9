"""Example 3: for a separable objective, the Graver basis of A is still enough."""

import numpy as np

import zconvex as zc

A = [[1, 2, 3, 5]]
graver = zc.graver(A)
test_set = zc.TestSet.compute(A, np.eye(4, dtype=int))
print(len(graver.vectors), "pairs; H(A, I) is the same:", np.array_equal(graver.vectors, test_set.vectors))

terms = [zc.Term(zc.functions.square, {j: 1}, offset=-target) for j, target in enumerate([40, 10, 25, 5])]
for b in (100, 10**12):
    result = zc.solve(zc.Problem(A=A, b=[b], terms=terms), test_set=test_set)
    print(f"b = {b}: {result.status} at {result.x.tolist()}")
