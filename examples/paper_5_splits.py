"""Example 5: the same convex quadratic as two sums of squares, and the one that zconvex picks."""

import zconvex as zc

print("(x + y + z)^2 + x^2 + y^2 + z^2:", len(zc.TestSet.compute(None, [[1, 1, 1]])), "pairs")
print("(x + y)^2 + (x + z)^2 + (y + z)^2:", len(zc.TestSet.compute(None, [[1, 1, 0], [1, 0, 1], [0, 1, 1]])), "pairs")

chosen = zc.TestSet.for_problem(zc.Problem.quadratic([[2, 1, 1], [1, 2, 1], [1, 1, 2]]))
print("picked from Q: C =", chosen.C.tolist(), "with", len(chosen), "pairs")
