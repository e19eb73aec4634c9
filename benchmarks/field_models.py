"""Seeded models of the kinds that people bring, all within the paper's class.

    min  sum weight * f(form.x + offset) + linear.x    subject to  rows, bounds, x integer

`make("denoise-32", seed)` gives one. The models know no solver.
"""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np

FUNCTIONS = {
    "square": lambda t: t * t,
    "abs": abs,
    "cube": lambda t: abs(t) ** 3,
    "fourth": lambda t: t**4,
    "reciprocal": lambda t: 1 / t,
    "xlogx": lambda t: t * math.log(t) if t else 0.0,
    "logistic": lambda t: math.log1p(math.exp(-abs(t) / 4)) + max(t, 0) / 4,  # log(1 + e^(t/4))
}


@dataclass
class Model:
    lower: list
    upper: list
    rows: list = field(default_factory=list)  # (least or None, {j: a}, most or None)
    terms: list = field(default_factory=list)  # (function's name, weight, {j: c}, offset)
    linear: dict = field(default_factory=dict)

    def value(self, x):
        return sum(w * FUNCTIONS[f](dot(c, x) + o) for f, w, c, o in self.terms) + dot(self.linear, x)

    def is_feasible(self, x):
        limits = [*zip(self.lower, x, self.upper, strict=True), *((lo, dot(a, x), hi) for lo, a, hi in self.rows)]
        return all((lo is None or lo <= t) and (hi is None or t <= hi) for lo, t, hi in limits)


def dot(form, x):
    return sum(a * x[j] for j, a in form.items())


def sparse(row):
    return {j: int(a) for j, a in enumerate(row) if a}


def draw(rng, least, most):
    return int(rng.integers(least, most + 1))


def equation(form, value):
    return value, form, value


def grid_edges(side):
    cell = np.arange(side * side).reshape(side, side)
    pairs = [*zip(cell[:, :-1].flat, cell[:, 1:].flat, strict=True), *zip(cell[:-1].flat, cell[1:].flat, strict=True)]
    return [(int(i), int(j)) for i, j in pairs]


def denoise(rng, side):
    """An 8-bit image: squared distance to a noisy one, plus total variation."""
    u, v = np.mgrid[:side, :side] / side
    clean = 60 + 120 * ((u - 0.4) ** 2 + (v - 0.5) ** 2 < 0.08) + 50 * (u + v > 1.3)
    noisy = np.clip(np.rint(clean + rng.normal(0, 20, clean.shape)), 0, 255).astype(int).ravel()
    terms = [("square", 1, {j: 1}, -int(y)) for j, y in enumerate(noisy)]
    terms += [("abs", 30, {i: 1, j: -1}, 0) for i, j in grid_edges(side)]
    return Model([0] * side**2, [255] * side**2, [], terms)


def unwrap(rng, side):
    """Phase unwrapping: whole turns, of 360 degrees, that make neighbouring phases close."""
    u, v = np.mgrid[:side, :side] / side
    phase = 40 * side * np.exp(-8 * ((u - 0.5) ** 2 + (v - 0.5) ** 2)) + rng.normal(0, 60, u.shape)
    wrapped = (np.rint(phase).astype(int) % 360).ravel()
    terms = [("square", 1, {i: 360, j: -360}, int(wrapped[i] - wrapped[j])) for i, j in grid_edges(side)]
    return Model([0] + [-side] * (side**2 - 1), [0] + [side] * (side**2 - 1), [], terms)


def schedule(rng, tasks):
    """Start times under precedences, with a cost for each task's earliness or lateness and for each wait."""
    model = Model([0] * tasks, [20 * tasks] * tasks)
    for j in range(tasks):
        model.terms.append(("square", draw(rng, 1, 5), {j: 1}, -draw(rng, 0, 3 * j + 20)))
        for i in sorted({draw(rng, max(0, j - 30), j - 1) for _ in range(2 * (j > 0))}):
            length = draw(rng, 2, 15)
            model.rows.append((length, {j: 1, i: -1}, None))
            model.terms.append(("abs", draw(rng, 1, 9), {j: 1, i: -1}, -length))
    return model


def line_sums(shape):
    lines = {}
    for axis in range(len(shape)):
        for j, cell in enumerate(itertools.product(*map(range, shape))):
            lines.setdefault((axis, cell[:axis] + cell[axis + 1 :]), {})[j] = 1
    return list(lines.values())


def table(rng, *shape):
    """The table with given line sums that is nearest to a noisy one."""
    counts = rng.poisson(rng.gamma(1.5, 20, math.prod(shape))).tolist()
    terms = [("square", draw(rng, 1, 4), {j: 1}, -c - draw(rng, -12, 12)) for j, c in enumerate(counts)]
    rows = [equation(a, dot(a, counts)) for a in line_sums(shape)]
    return Model([0] * len(counts), [sum(counts)] * len(counts), rows, terms)


def entropy(rng, *shape):
    """The most even table with given line sums."""
    model = table(rng, *shape)
    model.terms = [("xlogx", 1, form, 0) for _, _, form, _ in model.terms]
    return model


def shifts(rng, days):
    """Staff on shifts with a break in them, to follow an hourly demand around the clock."""
    hours, cover, wage = 24 * days, {}, {}
    for j, (start, (length, pause)) in enumerate(itertools.product(range(hours), [(9, 4), (7, 3), (4, None)])):
        wage[j] = 3 * length + 8
        for k in range(length):
            if k != pause:
                cover.setdefault((start + k) % hours, {})[j] = 1
    demand = [round(25 + 18 * math.sin(h * math.pi / 12) + rng.normal(0, 4)) for h in range(hours)]
    terms = [("square", 5, cover[h], -demand[h]) for h in range(hours)]
    return Model([0] * len(wage), [30] * len(wage), [], terms, wage)


def traffic(rng, side, commodities):
    """Several origin-destination flows on a street grid, with a quartic cost on each street's total."""
    arcs = [*grid_edges(side), *((j, i) for i, j in grid_edges(side))]
    n = len(arcs) * commodities
    model = Model([0] * n, [40] * n)
    for k in range(commodities):
        source, sink = rng.choice(side * side, 2, replace=False).tolist()
        amount, balance = draw(rng, 8, 20), {}
        for a, (i, j) in enumerate(arcs):
            balance.setdefault(i, {})[k * len(arcs) + a] = 1
            balance.setdefault(j, {})[k * len(arcs) + a] = -1
        model.rows += [equation(form, amount * ((i == source) - (i == sink))) for i, form in balance.items()]
    for a in range(len(arcs)):
        total, length = {k * len(arcs) + a: 1 for k in range(commodities)}, draw(rng, 100, 400)
        model.terms.append(("fourth", draw(rng, 1, 3), total, 0))
        model.linear |= dict.fromkeys(total, length)
    return model


def machines(rng, count, kinds):
    """Many jobs of a few lengths on machines of different speeds: the least weighted squared load."""
    length = rng.choice(np.arange(2, 20), kinds, replace=False).tolist()
    jobs = [draw(rng, count, 6 * count) for _ in range(kinds)]
    rows = [equation({m * kinds + k: 1 for m in range(count)}, jobs[k]) for k in range(kinds)]
    terms = [("square", draw(rng, 1, 7), {m * kinds + k: length[k] for k in range(kinds)}, 0) for m in range(count)]
    return Model([0] * count * kinds, jobs * count, rows, terms, sparse(rng.integers(0, 30, count * kinds)))


def scenarios(rng, count):
    """Two stages: stock four parts now, then build three products in each scenario of demand."""
    uses, n = [[1, 2, 0], [1, 0, 1], [0, 1, 2], [2, 1, 1]], 4 + 3 * count
    model = Model([0] * n, [400] * n, linear={i: count * draw(rng, 3, 9) for i in range(4)})
    for s in range(count):
        built = range(4 + 3 * s, 7 + 3 * s)
        model.rows += [
            (None, {i: -1} | {j: a for j, a in zip(built, row, strict=True) if a}, 0) for i, row in enumerate(uses)
        ]
        model.terms += [("square", draw(rng, 1, 4), {j: 1}, -draw(rng, 10, 60)) for j in built]
    return model


def knapsacks(rng, n, function="square"):
    """A cost for each item's shortfall, under three capacities."""
    wanted = rng.integers(5, 40, n).tolist()
    uses = [sparse(rng.integers(1, 30, n)) for _ in range(3)]
    terms = [(function, draw(rng, 1, 9), {j: 1}, -wanted[j]) for j in range(n)]
    return Model([0] * n, [50] * n, [(None, a, 6 * dot(a, wanted) // 10) for a in uses], terms)


def survey(rng, strata):
    """Sample sizes of least variance, under a budget with unequal costs and a cap on interviews."""
    sizes = rng.integers(200, 5000, strata).tolist()
    terms = [("reciprocal", (size * draw(rng, 1, 9) // 100 + 1) ** 2, {j: 1}, 0) for j, size in enumerate(sizes)]
    rows = [(None, sparse(rng.integers(10, 60, strata)), 900 * strata), (None, sparse([1] * strata), 28 * strata)]
    return Model([2] * strata, sizes, rows, terms)


def shares(rng, assets):
    """Whole shares that track target holdings under three risk factors, within a budget."""
    price = np.rint(rng.lognormal(4, 0.8, assets)).astype(int) + 1
    target = np.rint(rng.dirichlet([2] * assets) * 600 * assets).astype(int)
    terms = [("square", draw(rng, 20, 90), {j: int(price[j])}, -int(target[j])) for j in range(assets)]
    for loading in rng.integers(-3, 6, (3, assets)):
        terms.append(("square", 1, sparse(loading * price), -int(loading @ target)))
    return Model([0] * assets, [1000] * assets, [(None, sparse(price), int(target.sum()))], terms)


def calibration(rng, units):
    """Whole survey weights, near the design weights, that meet twelve known totals."""
    design, traits = rng.integers(1, 7, units), rng.poisson(0.7, (12, units))
    truth = np.maximum(design + rng.integers(-1, 3, units), 1)
    terms = [("square", draw(rng, 1, 9), {j: 1}, -int(d)) for j, d in enumerate(design)]
    return Model([1] * units, [12] * units, [equation(sparse(a), int(a @ truth)) for a in traits], terms)


def mesh(rng, patches):
    """Subdivisions of the arcs of a quad layout: opposite sides of each patch agree. A bidirected flow."""
    sides = rng.permutation(np.repeat(np.arange(4 * patches), 2)).reshape(-1, 2).tolist()
    forms = [{} for _ in range(2 * patches)]
    for j, ends in enumerate(sides):
        for side in ends:
            forms[side // 2][j] = forms[side // 2].get(j, 0) + (1 if side % 2 else -1)
    rows = [equation(nonzero, 0) for form in forms if (nonzero := {j: a for j, a in form.items() if a})]
    terms = [("square", draw(rng, 1, 9), {j: 10}, -draw(rng, 10, 120)) for j in range(len(sides))]
    return Model([1] * len(sides), [40] * len(sides), rows, terms)


def production(rng, weeks):
    """Three products that share a line: squared changes of output, and costs of stock and backlog."""
    model, hours = Model([0] * 3 * weeks, [80] * 3 * weeks), [2, 3, 5]
    for p in range(3):
        demand = np.cumsum(np.rint(25 + 12 * np.sin(np.arange(weeks) / 4 + p) + rng.normal(0, 5, weeks)))
        for t in range(weeks):
            model.terms.append(("abs", 3, {p * weeks + s: 1 for s in range(t + 1)}, -int(demand[t])))
            if t:
                model.terms.append(("square", 2, {p * weeks + t: 1, p * weeks + t - 1: -1}, 0))
    model.rows = [(None, {p * weeks + t: hours[p] for p in range(3)}, 270) for t in range(weeks)]
    return model


def score(rng, features):
    """A risk score: logistic regression on 400 cases with whole points from -5 to 5."""
    cases = np.hstack([np.ones((400, 1), int), rng.random((400, features - 1)) < rng.uniform(0.1, 0.6, features - 1)])
    odds = cases @ rng.normal(0, 2.5, features) / 4
    labels = np.where(rng.random(400) < 1 / (1 + np.exp(-odds)), 1, -1)
    return Model(
        [-5] * features,
        [5] * features,
        [],
        [("logistic", 1, sparse(-y * a), 0) for a, y in zip(cases, labels, strict=True)],
    )


def deviations(rng, n):
    """Regression in the 1-norm with whole coefficients."""
    M = rng.integers(-9, 10, (5 * n, n))
    y = np.rint(M @ rng.uniform(-8, 8, n) + rng.laplace(0, 6, 5 * n))
    return Model([-50] * n, [50] * n, [], [("abs", 1, sparse(a), -int(t)) for a, t in zip(M, y, strict=True)])


def tomography(rng, side):
    """A 0-1 image from noisy sums along rows, columns and both diagonals, with few boundaries."""
    u, v = np.mgrid[:side, :side]
    image = (
        sum((u - a) ** 2 + (v - b) ** 2 < r * r for a, b, r in rng.uniform(0.15, [0.85, 0.85, 0.25], (4, 3)) * side) > 0
    )
    terms = [("abs", 2, {i: 1, j: -1}, 0) for i, j in grid_edges(side)]
    for line in u, v, u + v, u - v:
        for k in np.unique(line):
            terms.append(("square", 1, sparse((line == k).ravel()), -int(image[line == k].sum()) - draw(rng, -1, 1)))
    return Model([0] * side**2, [1] * side**2, [], terms)


def jobs(rng, count, workers):
    """Each job goes to one worker, who takes a time of their own for it: the least sum of squared loads."""
    n, times = count * workers, rng.integers(5, 50, (workers, count)).tolist()
    rows = [equation({w * count + j: 1 for w in range(workers)}, 1) for j in range(count)]
    terms = [("square", 1, {w * count + j: t for j, t in enumerate(times[w])}, 0) for w in range(workers)]
    return Model([0] * n, [1] * n, rows, terms)


def isotonic(rng, side):
    """A table of rates that rises along both axes, nearest to the observed ones in weighted squares."""
    u, v = np.mgrid[:side, :side] / side
    observed = np.rint(5000 * (u * v + np.sqrt(u + v)) + rng.normal(0, 800, u.shape)).astype(int).ravel()
    terms = [("square", draw(rng, 1, 20), {j: 1}, -int(y)) for j, y in enumerate(observed)]
    return Model([0] * side**2, [20000] * side**2, [(0, {j: 1, i: -1}, None) for i, j in grid_edges(side)], terms)


def ranking(rng, teams):
    """Ratings whose differences fit the margins of random games in the 1-norm, with a weak cubic prior."""
    strength = rng.normal(0, 300, teams)
    terms = [("cube", 1, {j: 1}, 0) for j in range(teams)]
    for _ in range(6 * teams):
        i, j = draw(rng, 0, teams - 1), draw(rng, 1, teams - 1)
        j = (i + j) % teams
        terms.append(("abs", 100_000, {i: 1, j: -1}, -round(strength[i] - strength[j] + rng.laplace(0, 100))))
    return Model([-2000] * teams, [2000] * teams, [], terms)


def plants(rng, count):
    """Each plant runs six products within two capacities of its own, and all share five kinds of material."""
    n, recipe = 6 * count, rng.integers(0, 6, (5, 6))
    wanted = rng.integers(3, 15, n)
    model = Model([0] * n, [20] * n, terms=[("square", draw(rng, 1, 9), {j: 1}, -int(wanted[j])) for j in range(n)])
    for first in range(0, n, 6):
        for _ in range(2):
            form = {j: draw(rng, 2, 12) for j in range(first, first + 6)}
            model.rows.append((None, form, 7 * int(dot(form, wanted)) // 10))
    forms = [sparse(np.tile(row, count)) for row in recipe]
    model.rows += [(None, form, 6 * int(dot(form, wanted)) // 10) for form in forms if form]
    return model


def batteries(rng, homes):
    """Each home charges a battery in whole units over twelve hours. The grid pays the square of each hour's load."""
    model = Model([0] * 12 * homes, [draw(rng, 2, 4) for _ in range(homes) for _ in range(12)])
    rates = [draw(rng, 2, 7) for _ in range(homes)]
    for home in range(homes):
        hours = range(12 * home, 12 * home + 12)
        model.rows.append((draw(rng, 25, 45), {j: rates[home] + (j % 12 > 5) for j in hours}, None))
        model.terms += [("abs", draw(rng, 50, 400), {j: 1, j - 1: -1}, 0) for j in hours[1:]]
    for hour in range(12):
        load = {12 * home + hour: rates[home] for home in range(homes)}
        model.terms.append(("square", 1, load, round(homes * (6 + 3 * math.sin(hour / 2)))))
    return model


def depots(rng, days):
    """Open some of eight depots now. Each day, five regions get whole truckloads from the open ones, or go short."""
    n = 8 + 15 * days
    model = Model([0] * n, [1] * 8 + [9] * (n - 8), linear={i: days * draw(rng, 20, 60) for i in range(8)})
    routes = [(int(i), region) for region in range(5) for i in rng.choice(8, 3, replace=False)]
    lengths = [draw(rng, 2, 9) for _ in routes]
    for first in range(8, n, 15):
        model.linear |= {first + k: 2 * length for k, length in enumerate(lengths)}
        for depot in sorted({i for i, _ in routes}):
            hours = {first + k: lengths[k] for k, (i, _) in enumerate(routes) if i == depot}
            model.rows.append((None, hours | {depot: -draw(rng, 20, 30)}, 0))
        for own in range(first, first + 15, 3):
            model.terms.append(("square", 6, dict.fromkeys(range(own, own + 3), 1), -draw(rng, 2, 9)))
    return model


def crews(rng, weeks):
    """Hire three kinds of crew now. Each week, agency teams fill the gaps, and the misfit has a cubic cost."""
    n = 3 + 4 * weeks
    model = Model([0] * n, [60] * n, linear={i: weeks * draw(rng, 20, 30) for i in range(3)})
    skills, teams = [[2, 1, 0], [0, 2, 1], [1, 0, 3]], [[3, 0, 2, 1], [0, 4, 1, 2], [2, 1, 0, 3]]
    for first in range(3, n, 4):
        hired = range(first, first + 4)
        model.linear |= {j: draw(rng, 50, 90) for j in hired}
        model.rows.append((None, dict.fromkeys(hired, 1) | {0: -1}, 2))
        for own, agency in zip(skills, teams, strict=True):
            form = sparse(own) | {j: a for j, a in zip(hired, agency, strict=True) if a}
            model.terms.append(("cube", draw(rng, 1, 3), form, -draw(rng, 30, 70)))
    return model


def cubes(rng, n):
    return knapsacks(rng, n, "cube")


_KINDS = [denoise, unwrap, schedule, table, entropy, shifts, traffic, machines, scenarios, knapsacks, cubes, survey]
_KINDS += [shares, calibration, mesh, production, score, deviations, tomography, jobs]
_KINDS += [isotonic, ranking, plants, batteries, depots, crews]
FAMILIES = {family.__name__: family for family in _KINDS}


def make(name, seed=1):
    family, sizes = name.split("-")
    return FAMILIES[family](np.random.default_rng(seed), *map(int, sizes.split("x")))
