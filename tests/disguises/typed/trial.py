"""The run over many seeds, and its command."""

import argparse
import logging
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module

import numpy as np

from . import regressions
from .judge import NotAModel, Refused, fault_in

WAYS = {"Model": ".in_numpy", "CVXPY": ".in_cvxpy", "Pyomo": ".in_pyomo"}


def outcome_of(way, seed):
    """The verdict and a detail. What the library itself does not take is drawn again."""
    rng, text = np.random.default_rng(seed), ""
    while True:
        try:
            if way == "regressions":
                return regressions.outcome_of(rng)
            model = import_module(WAYS[way], __package__).draw(rng)
            text = model.text
            answer = model.solve()
            fault = fault_in(model, answer)
        except NotAModel:
            continue
        except Refused as refusal:
            return "refused", f"{refusal}, in {text}"
        except Exception:
            return "fault", f"{text}\n{traceback.format_exc(-4)}"
        verdict = "fault" if fault else "proved" if answer.status in ("optimal", "infeasible") else "unproved"
        return verdict, f"{fault or answer.status}, in {text}"


def main():
    parser = argparse.ArgumentParser(description="Solves random typed models, and judges them by their own library.")
    parser.add_argument("way", choices=[*WAYS, "regressions"])
    parser.add_argument("--models", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0, help="the first")
    parser.add_argument("--show", choices=["refused", "unproved"], action="append", default=[], help="beside faults")
    options, counts = parser.parse_args(), Counter()
    logging.getLogger("zconvex").setLevel(logging.ERROR)
    seeds = range(options.seed, options.seed + options.models)
    with ProcessPoolExecutor() as pool:
        outcomes = pool.map(partial(outcome_of, options.way), seeds, chunksize=8)
        for seed, (verdict, detail) in zip(seeds, outcomes, strict=True):
            counts[verdict] += 1
            if verdict in ("fault", *options.show):
                print(f"{verdict}, seed {seed}: {detail}", flush=True)
    for verdict, count in sorted(counts.items()):
        print(f"{count:8,} {verdict}")
    return int(counts["fault"] > 0)
