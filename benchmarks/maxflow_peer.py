"""The models of differences in field_models.py by PyMaxflow, as a specialist would solve them. It prints JSON.

    python benchmarks/maxflow_peer.py NAME [SEED]

Total variation takes one cut for each bit of the grey levels (Hochbaum; Darbon and Sigelle). The others take a fresh
cut for each move, with steps that halve. Turning the model into arrays is not timed.
"""

import json
import sys
import time

import maxflow
import numpy as np
from field_models import FUNCTIONS, make

FORBIDDEN = 1e14


def nodes_that_rise(own, first, second, first_alone, second_alone):
    """The cheapest set, given what each node pays for being in it, and each pair for having only one end in it."""
    graph = maxflow.Graph[float](len(own), len(first))
    nodes = graph.add_nodes(len(own))
    # No capacity may be negative, so such a part moves to the two ends.
    shift = np.minimum(first_alone, 0) - np.minimum(second_alone, 0)
    own = own + np.bincount(first, shift, len(own)) - np.bincount(second, shift, len(own))
    graph.add_edges(first, second, second_alone + shift, first_alone - shift)
    graph.add_grid_tedges(nodes, np.maximum(own, 0), np.maximum(-own, 0))
    graph.maxflow()
    return graph.get_grid_segments(nodes)


class Arrays:
    """Each cost or row is on a * (x[first] - x[second]) + offset. A last variable, held at 0, stands in for none."""

    def __init__(self, model):
        self.lower, self.upper = np.array([*model.lower, 0]), np.array([*model.upper, 0])
        items = [*model.terms, *(("row", 1, form, -least) for least, form, _ in model.rows)]
        ends = np.array([[*form, len(model.lower)][:2] for _, _, form, _ in items])
        self.first, self.second = ends.T
        self.names = {name: np.array([item[0] == name for item in items]) for name in {item[0] for item in items}}
        self.weights, self.offsets = (np.array([item[k] for item in items], dtype=float) for k in (1, 3))
        self.factors = np.array([next(iter(form.values())) for _, _, form, _ in items])
        self.is_pair = self.second < len(model.lower)

    def costs(self, differences):
        t, values = self.factors * differences + self.offsets, np.empty(len(differences))
        for name, chosen in self.names.items():
            values[chosen] = FORBIDDEN * (t[chosen] < 0) if name == "row" else FUNCTIONS[name](t[chosen])
        return self.weights * values


def by_bits(arrays):
    pairs, n = arrays.is_pair, len(arrays.lower)
    first, second, weights = arrays.first[pairs], arrays.second[pairs], arrays.weights[pairs]
    noisy, x = np.bincount(arrays.first[~pairs], -arrays.offsets[~pairs], n), np.zeros(n, dtype=int)
    for bit in 1 << np.arange(8)[::-1]:
        pull, joined = weights * np.sign(x[first] - x[second]), x[first] == x[second]
        own = 2 * (x + bit - noisy) - 1 + np.bincount(first, pull, n) - np.bincount(second, pull, n)
        x += bit * nodes_that_rise(own, first[joined], second[joined], weights[joined], weights[joined])
    return x


def by_moves(arrays, x):
    pairs, n = arrays.is_pair, len(x)
    step = 1 << max(0, int(np.max(arrays.upper - arrays.lower)).bit_length() - 3)
    while step:
        for move in step, -step:
            while True:
                differences = x[arrays.first] - x[arrays.second]
                now = arrays.costs(differences)
                ahead, behind = arrays.costs(differences + move) - now, arrays.costs(differences - move) - now
                own = FORBIDDEN * ((x + move < arrays.lower) | (x + move > arrays.upper))
                own += np.bincount(arrays.first[~pairs], ahead[~pairs], n)
                moved = x + move * nodes_that_rise(
                    own, arrays.first[pairs], arrays.second[pairs], ahead[pairs], behind[pairs]
                )
                if (arrays.costs(moved[arrays.first] - moved[arrays.second]) - now).sum() >= 0:
                    break
                x = moved
        step //= 2
    return x


def earliest_point(model):
    """The rows of these models each bound a later variable by an earlier one."""
    x = [max(0, least) for least in model.lower]
    for least, (later, earlier), _ in sorted(model.rows, key=lambda row: next(iter(row[1]))):
        x[later] = max(x[later], x[earlier] + least)
    return np.array([*x, 0])


def run(name, seed=1):
    model = make(name, int(seed))
    arrays, first_point, start = Arrays(model), earliest_point(model), time.perf_counter()
    x = (by_bits(arrays) if name.startswith("denoise") else by_moves(arrays, first_point)).tolist()[:-1]
    return {"seconds": time.perf_counter() - start, "value": model.value(x) if model.is_feasible(x) else None}


if __name__ == "__main__":
    print(json.dumps(run(*sys.argv[1:])))
