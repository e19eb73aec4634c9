"""Example 4: a 0-1 quadratic can be made convex in many ways, with test sets of different sizes."""

import zconvex as zc

first = [[1, 1, 1], [0, 1, 1]]
second = [[1, -2, 1], [3, 1, 4], [1, 0, -1]]
print("C':", len(zc.TestSet.compute(None, first)), "pairs")
print("C'':", len(zc.TestSet.compute(None, second)), "pairs")
print("C'', truncated for 0-1 variables:", len(zc.TestSet.compute(None, second, -1, 1)), "pairs")

problem = zc.Problem.quadratic([[0, 1, 1], [1, 0, 2], [1, 2, 0]], [-3, -3, -3], upper=1)
for way in ("shift", "diagonal", "dominant"):
    test_set = zc.TestSet.for_problem(problem, convexify=way)
    result = zc.solve(problem, test_set=test_set)
    print(f"{way}: C = {test_set.C.tolist()}, {len(test_set)} pairs, optimum {result.objective}")
