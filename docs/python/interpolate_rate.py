"""Gamma(k, T) as a smooth function for a Boltzmann solver, from a scan over T and k.

Usage: python interpolate_rate.py axion-rate.h5 K_IN_GEV T_IN_GEV
"""

import sys
from collections.abc import Callable

import h5py
import numpy as np
from scipy.interpolate import RectBivariateSpline


def load_rate(source: str, scheme: str = "tuned") -> Callable[[float, float], float]:
    """Returns Gamma(k, T), with all three in GeV."""
    with h5py.File(source) as scan:
        if scan["status"][...].any():
            raise ValueError("some points of this scan failed")
        temperatures, momenta = scan["T"][...], scan["k"][...]
        power = 2 * (int(scan.attrs["dimension"]) - 4)
        # Without its power of T, the rate varies only as the couplings run. It can be
        # negative at small k, so it is the rate that is interpolated, not its logarithm.
        slow = scan[f"rate_{scheme}"][...] / temperatures[:, np.newaxis] ** power
    spline = RectBivariateSpline(np.log(temperatures), np.log(momenta), slow)

    def rate(k: float, temperature: float) -> float:
        ratio = k / temperature
        inside = temperatures[0] <= temperature <= temperatures[-1]
        if not (inside and momenta[0] <= ratio <= momenta[-1]):
            raise ValueError(f"k = {k} GeV, T = {temperature} GeV is outside the scan")
        return float(spline.ev(np.log(temperature), np.log(ratio)) * temperature ** (power + 1))

    return rate


if __name__ == "__main__":
    print(load_rate(sys.argv[1])(float(sys.argv[2]), float(sys.argv[3])))
