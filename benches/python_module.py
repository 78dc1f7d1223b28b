"""Times the installed module on the work of `benches/targets/python.rs`, and prints seconds.

Usage: python python_module.py call|broadcast
"""

import statistics
import sys
import time
import timeit
import warnings

import numpy as np
import thermscan

CALLS = 2000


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


if __name__ == "__main__":
    warnings.simplefilter("ignore", thermscan.ResultWarning)
    print({"call": call, "broadcast": broadcast}[sys.argv[1]]())
