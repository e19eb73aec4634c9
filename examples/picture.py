"""Draws the paper's Example 2: the contours, the test vectors, and the path from a far start to the optimum.

    python examples/picture.py docs/example-2.png

Without a file name it only prints the result.
"""

import sys

import zconvex as zc

model = zc.Model()
x, y = model.integer("x"), model.integer("y")
model.minimize((x + y) ** 2 + 4 * (x - y) ** 2)
test_set = zc.TestSet.for_problem(model.problem())
result = model.solve(test_set=test_set, start=[10, 2])
print(result)

if len(sys.argv) > 1:
    axes = result.plot_path(test_set=test_set)
    axes.set_title(r"minimise $(x + y)^2 + 4(x - y)^2$ over integers $x, y \geq 0$")
    axes.figure.savefig(sys.argv[1], dpi=130, bbox_inches="tight")
