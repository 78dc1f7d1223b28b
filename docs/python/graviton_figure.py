"""The graviton figure of the AutoTherm paper, from the output of scans/graviton.toml.

Usage: python graviton_figure.py graviton.h5 figure.png
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr


def draw(source: str, picture: str) -> None:
    scan = xr.open_dataset(source)
    k = scan["k"]
    # The energy that goes into both polarisations, per unit of k: k^3 f_eq Gamma / pi^2.
    weight = k**3 / np.expm1(k) / np.pi**2
    schemes = ["rate_strict", "rate_subtracted", "rate_tuned"]
    energy = scan[schemes].to_dataarray("scheme") * weight
    figure, axes = plt.subplots()
    for point in range(scan.sizes["point"]):
        curves = energy.isel(point=point)
        exponent = np.log10(float(curves.coords["T"]))
        label = f"$T = 10^{{{exponent:.0f}}}$ GeV"
        (line,) = axes.plot(k, curves.sel(scheme="rate_subtracted"), label=label)
        low, high = curves.min("scheme"), curves.max("scheme")
        axes.fill_between(k, low, high, color=line.get_color(), alpha=0.25, linewidth=0)
    axes.set(xscale="log", xlabel="$k/T$", ylabel=r"$(d\dot e/dk) / (\kappa^2 T^6)$")
    axes.legend()
    figure.savefig(picture, dpi=150)


if __name__ == "__main__":
    draw(sys.argv[1], sys.argv[2])
