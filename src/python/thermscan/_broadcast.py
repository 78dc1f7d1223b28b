"""From arrays of any shape to flat lists of points, and back."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._labels import check_alignment
from ._messages import InputError
from ._units import PURE, SETTINGS, Expected, check_mask, plain

Array = NDArray[np.float64]
Shape = tuple[int, ...]
# A name, whether it is that of a setting, and the values.
Column = tuple[str, bool, float | Array]
Points = tuple[int, list[Column]]


def real(name: str, value: object, expected: Expected = PURE) -> Array:
    """The numbers of any array, in powers of GeV or T."""
    if type(value) is float or (type(value) is np.ndarray and value.dtype == np.float64):
        return np.asarray(value)
    numbers = plain(name, value, expected)
    try:
        array = np.asanyarray(numbers)
        # A variable of a file shows its mask only when it is read.
        check_mask(name, array)
        array = np.asarray(array)
        if array.dtype.kind in "fiu":
            return array.astype(np.float64, copy=False)
        if array.dtype.kind not in "mM":
            # NumPy would drop an imaginary part, and take None for NaN.
            return np.array([float(item) for item in array.ravel().tolist()]).reshape(array.shape)
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be a real number, or an array of them")


def number(name: str, value: object, expected: Expected = PURE) -> float:
    if type(value) is float:
        return value
    array = real(name, value, expected)
    if array.ndim > 0:
        raise InputError(f"{name} must be one number: it does not broadcast")
    return float(array)


def common_shape(*shapes: Shape) -> Shape:
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        raise InputError(
            f"the shapes {', '.join(map(str, shapes))} cannot be broadcast together\n"
            "help: give each array an axis of its own, as in g2[:, None]"
        ) from None


def points(
    parameters: Mapping[str, object],
    expected: Expected,
    settings: Mapping[str, object],
    momenta: object = None,
) -> tuple[Shape, Points]:
    """The shape that the values span, and its points in order. `momenta` will broadcast too."""
    given = [(name, False, value) for name, value in parameters.items()]
    given += [(name, True, value) for name, value in settings.items() if value is not None]
    columns: list[Column] = []
    arrays: list[tuple[str, bool, Array]] = []
    for name, is_setting, value in given:
        if isinstance(value, (float, int)):
            columns.append((name, is_setting, float(value)))
        else:
            arrays.append(
                (name, is_setting, real(name, value, SETTINGS[name] if is_setting else expected))
            )
    if not arrays:
        return (), (1, columns)
    check_alignment({"k": momenta} | {name: value for name, _, value in given})
    shape = common_shape(*(array.shape for _, _, array in arrays))
    for name, is_setting, array in arrays:
        values = array if array.size == 1 else np.broadcast_to(array, shape)
        columns.append((name, is_setting, values.ravel()))
    return shape, (math.prod(shape), columns)


class Rows:
    """Momenta as one row for each point. Axes along which only they vary make up a row."""

    def __init__(self, momenta: Array, of_points: Shape) -> None:
        self.shape = common_shape(momenta.shape, of_points)
        # A shape beyond the memory raises here. In Rust it would end the interpreter.
        np.empty(self.shape)
        padded = (1,) * (len(self.shape) - len(of_points)) + of_points
        outer = [axis for axis, size in enumerate(padded) if size != 1]
        inner = [axis for axis, size in enumerate(padded) if size == 1]
        self.order = outer + inner
        self.length = math.prod(self.shape[axis] for axis in inner)
        momenta = momenta.reshape((1,) * (len(self.shape) - momenta.ndim) + momenta.shape)
        if any(momenta.shape[axis] != 1 for axis in outer):
            momenta = np.broadcast_to(momenta, self.shape)
        self.momenta = momenta.transpose(self.order).ravel()

    def restore(self, values: Array) -> Array:
        """Gives values in rows the broadcast shape."""
        in_rows = values.reshape([self.shape[axis] for axis in self.order])
        return in_rows.transpose(np.argsort(self.order))


def nested(series: list[tuple[list[str], int | None, Array]], shape: Shape) -> dict[str, Any]:
    """The members of a command's JSON, each with the shape of the points before its own."""
    if 0 in shape:
        raise InputError("there is no point to compute: an array is empty")
    result: dict[str, Any] = {}
    for (*parents, last), length, values in series:
        members = result
        for key in parents:
            members = members.setdefault(key, {})
        own = shape if length is None else (*shape, length)
        members[last] = values.reshape(own) if own else float(values[0])
    return result
