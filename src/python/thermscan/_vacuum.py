"""Widths and squared amplitudes with masses, over arrays of points."""

from collections.abc import Iterator, Mapping
from typing import Any, TypedDict

import numpy as np

from ._broadcast import Array, Points, Shape, common_shape, real
from ._messages import InputError
from ._units import Dimension

Assignments = list[tuple[str, float]]


class Decays(TypedDict):
    """Those of one particle, at one point."""

    particle: str
    mass: float
    width: float
    lifetime: float
    channels: list[tuple[str, float]]
    skipped: list[str]


def invariants(at: Mapping[str, object]) -> list[Array]:
    """s and t in GeV^2."""
    if set(at) != {"s", "t"}:
        raise InputError('`at` must give s and t\nhelp: write at={"s": 100, "t": -30}')
    return [real(name, at[name], Dimension(2)) for name in "st"]


def each_point(
    of_points: Shape, given: Points, *others: Array
) -> tuple[Shape, Iterator[tuple[Assignments, list[float]]]]:
    """The shape that parameters and `others` span, and their values at each of its points."""
    shape = common_shape(of_points, *(array.shape for array in others))
    if 0 in shape:
        raise InputError("there is no point to compute: an array is empty")
    columns = {
        name: np.reshape(values, of_points if np.size(values) > 1 else ())
        for name, _, values in given[1]
    }
    for name, values in columns.items():
        if not np.isfinite(values).all():
            raise InputError(f"`{name}` must be finite")
    if not all(np.isfinite(array).all() for array in others):
        raise InputError("s and t must be finite")

    def at(index: Shape) -> tuple[Assignments, list[float]]:
        def pick(array: Array) -> float:
            return float(np.broadcast_to(array, shape)[index])

        return [(name, pick(array)) for name, array in columns.items()], list(map(pick, others))

    return shape, map(at, np.ndindex(shape))


def shaped(values: list[float], shape: Shape) -> Any:
    return np.reshape(values, shape) if shape else values[0]


def stacked(points: list[list[Decays]], shape: Shape) -> dict[str, Any]:
    """The members of the command's JSON. A channel has the width 0 where it is closed."""
    return {
        decays[0]["particle"]: _of_particle(decays, shape) for decays in zip(*points, strict=True)
    }


def _of_particle(points: tuple[Decays, ...], shape: Shape) -> dict[str, Any]:
    channels = [dict(one["channels"]) for one in points]
    names = dict.fromkeys(name for one in channels for name in one)
    return {
        "mass": shaped([one["mass"] for one in points], shape),
        "width": shaped([one["width"] for one in points], shape),
        "lifetime": shaped([one["lifetime"] for one in points], shape),
        "channels": {
            name: shaped([one.get(name, 0.0) for one in channels], shape) for name in names
        },
        "skipped": list(dict.fromkeys(name for one in points for name in one["skipped"])),
    }
