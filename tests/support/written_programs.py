"""Random small programs as plain data, to be written to files and compared with what is read back."""

import random
from fractions import Fraction
from types import SimpleNamespace

import zconvex as zc
from zconvex.exact.rationals import simplified


def read_statement(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return zc.read(folder / name)._statement


def meaning(statement):
    """Everything that a statement says, by the variables' names."""
    name = statement.name
    rows = [
        (sorted((name(j), value) for j, value in row.items()), lower, upper)
        for row, lower, upper, _ in (*statement.equations, *statement.inequalities)
    ]
    return {
        "maximize": statement.maximize,
        "constant": statement.constant,
        "variables": {
            name(j): (statement.lower[j], statement.upper[j], statement.linear[j]) for j in range(statement.n)
        },
        "products": {
            tuple(sorted(map(name, place))): value for place, value in statement.quadratic.monomials().items()
        },
        "rows": sorted(rows, key=repr),
    }


def written_by_highs(highspy, seed, path):
    """Has HiGHS write a random program, whose numbers are exact in floats, and returns its meaning."""
    rng = random.Random(seed)
    n, infinity = rng.randint(1, 5), highspy.kHighsInf
    names = [f"v{j}" for j in range(n)]

    def number():
        return simplified(Fraction(rng.choice([-9, -4, -3, -1, 1, 2, 4, 7, 4000]), 4))

    def floats(ends):
        return [side * infinity if end is None else float(end) for side, end in zip((-1, 1), ends, strict=True)]

    data = SimpleNamespace(
        maximize=rng.random() < 0.5, constant=rng.choice([0, number()]), variables={}, products={}, rows=[]
    )
    highs = highspy.Highs()
    highs.silent()
    for j, name in enumerate(names):
        ends = rng.choice([(0, 1), (0, None), (None, None), (None, -2), (-3, 5), (2, 2), (1, None)])
        data.variables[name] = (*ends, cost := number())
        highs.addCol(float(cost), *floats(ends), 0, [], [])
        highs.passColName(j, name)
        highs.changeColIntegrality(j, highspy.HighsVarType.kInteger)
    for _ in range(rng.randint(0, 4)):
        columns, side = sorted(rng.sample(range(n), rng.randint(1, n))), number()
        ranges = [(side, side + 2)] if path.suffix == ".mps" else []  # In an LP file, HiGHS splits a range in two.
        values, ends = [number() for _ in columns], rng.choice([(side, side), (None, side), (side, None), *ranges])
        data.rows.append(([(names[j], value) for j, value in zip(columns, values, strict=True)], *ends))
        highs.addRow(*floats(ends), len(columns), columns, [float(value) for value in values])
    starts, rows, values = [], [], []
    for j in range(n):
        starts.append(len(rows))
        for i in range(j, n):
            if rng.random() < 0.5:
                data.products[names[j], names[i]] = value = number()
                rows.append(i)
                values.append(float(2 * value if i == j else value))
    if rows:
        highs.passHessian(n, len(rows), highspy.HessianFormat.kTriangular, starts, rows, values)
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize if data.maximize else highspy.ObjSense.kMinimize)
    highs.changeObjectiveOffset(float(data.constant))
    highs.writeModel(str(path))
    data.rows.sort(key=repr)
    return vars(data)
