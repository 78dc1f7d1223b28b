"""The largest spread between the schemes at k/T >= 3, in a file that need not fit in memory.

Usage: python read_large_scan.py cluster.h5
"""

import sys

import xarray as xr


def largest_spread(source: str) -> float:
    # Opening and selecting read nothing but the axes. Values are read where they are used.
    with xr.open_dataset(source, cache=False) as scan:
        rates = scan[["rate_strict", "rate_subtracted", "rate_tuned"]].sel(k=slice(3, None))
        # The first axis varies slowest in the file, so each step reads one stretch of it.
        first = scan["rate_tuned"].dims[0]
        largest = 0.0
        for index in range(scan.sizes[first]):
            slab = rates.isel({first: index}).to_dataarray("scheme")
            spread = (slab.max("scheme") - slab.min("scheme")) / slab.max("scheme")
            largest = max(largest, float(spread.max()))
    return largest


if __name__ == "__main__":
    print(largest_spread(sys.argv[1]))
