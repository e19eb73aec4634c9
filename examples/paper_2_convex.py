"""Example 2: a convex objective needs more directions, and one set serves all functions of the same forms."""

import zconvex as zc
from zconvex.functions import branches, exp, exponential, power, square

test_set = zc.TestSet.compute(None, [[1, 1], [1, -1]])
print("H(0, C):", test_set.vectors.tolist())

squares = zc.Problem(terms=[zc.Term(square, [1, 1]), zc.Term(square, [1, -1], weight=4)])
neighbours = [(1, 0), (0, 1), (2, 1), (1, 2)]
print("(x + y)^2 + 4 (x - y)^2 is", squares.objective((1, 1)), "at (1, 1)")
print("  and one unit step away", [squares.objective(point) for point in neighbours])
print("  the test set's path:", zc.solve(squares, test_set=test_set, start=(1, 1)).path.tolist())

exp_abs = branches(exponential(-1), exp)
terms = [zc.Term(exp_abs, [1, 1], offset=-3), zc.Term(power(6), [1, -1], offset=2, weight=4)]
result = zc.solve(zc.Problem(linear=[2, -1], terms=terms), test_set=test_set)
print("e^|x + y - 3| + 4 (x - y + 2)^6 + 2x - y is least at", result.x.tolist(), "with e - 2 =", result.objective)
