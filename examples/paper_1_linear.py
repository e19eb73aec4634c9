"""Example 1: for a linear objective, the Graver basis of A is a test set."""

import zconvex as zc

print("Graver basis of A = 0:", zc.graver([[0, 0]]).vectors.tolist())

result = zc.solve(zc.Problem(linear=[1, 1]), method="test-set", start=[5, 9])
print("min x + y, from (5, 9):", result.path.tolist())
