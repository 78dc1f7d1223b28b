"""Times the installed module on the work of `benches/targets/python.rs`, and prints seconds.

Usage: python python_module.py call|broadcast|relic|coupling
"""

import os
import statistics
import sys
import time
import timeit
import warnings

import numpy as np
import thermscan

CALLS = 2000
FURTHER_COUPLINGS = 2000


def call() -> float:
    model = thermscan.Model("rhn")
    k = np.linspace(1, 10.9, 100)
    parameters = {"y": 1.0, "g2": 0.6}
    rounds = timeit.repeat(lambda: model.rate(k, parameters), number=CALLS, repeat=11)
    return statistics.median(rounds) / CALLS


def broadcast() -> float:
    k = np.geomspace(0.1, 10, 200)
    g2 = np.linspace(0.4, 0.7, 5000)
    start = time.perf_counter()
    thermscan.Model("rhn").rate(k, {"g2": g2[:, None]})
    return time.perf_counter() - start


def relics(count: int) -> float:
    """On one core, for so many values of the feeble coupling."""
    os.environ["RAYON_NUM_THREADS"] = "1"
    model = thermscan.Model("chi-dm-massive")
    parameters = {"y": np.geomspace(1e-14, 1e-10, count)}
    start = time.perf_counter()
    model.relic(1e8, parameters)
    return time.perf_counter() - start


def relic() -> float:
    return relics(1)


def coupling() -> float:
    return (relics(1 + FURTHER_COUPLINGS) - relics(1)) / FURTHER_COUPLINGS


if __name__ == "__main__":
    warnings.simplefilter("ignore", thermscan.ResultWarning)
    works = {"call": call, "broadcast": broadcast, "relic": relic, "coupling": coupling}
    print(works[sys.argv[1]]())
