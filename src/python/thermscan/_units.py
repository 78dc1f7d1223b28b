"""Numbers that carry a unit or a mask. A unit is converted or refused, and a mask is refused.

No library of units is imported: each is known by the attributes of its objects.
"""

import re
import sys
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ._messages import InputError


@dataclass(frozen=True)
class Dimension:
    """A power of GeV, or else of T. The power is None where it is not known."""

    power: float | None
    in_gev: bool = True


@dataclass(frozen=True)
class WithUnit:
    """Numbers whose unit is stated by the table that they come from."""

    magnitude: object
    units: object


PURE = Dimension(0)
ENERGY = Dimension(1)
MOMENTUM = Dimension(1, in_gev=False)
SETTINGS = {"T": ENERGY, "T_max": ENERGY, "T_rh": ENERGY, "mass": ENERGY, "w": PURE}
# That of a parameter needs the model's result, so it is looked up only if a unit is met.
Expected = Dimension | Callable[[str], Dimension]

_IN_GEV = {"meV": 1e-12, "eV": 1e-9, "keV": 1e-6, "MeV": 1e-3, "GeV": 1.0, "TeV": 1e3, "PeV": 1e6}
_POWER = re.compile(r"(1/)?([a-zA-Z]+?)(?:\^?(-?\d+)|\^(n))?")


def _of_text(text: str) -> tuple[float, Dimension] | None:
    """The size and the dimension of a unit such as `keV`, `1/TeV^2` or a scan's `T^n`."""
    plain = re.sub(r"[\s{}()]", "", text).replace("**", "^")
    if plain in ("", "1", "dimensionless", "rad", "radian"):
        return 1.0, PURE
    match = _POWER.fullmatch(plain)
    if match is None or match[2] not in (*_IN_GEV, "T"):
        return None
    inverse, base, digits, is_any = match.groups()
    if is_any:
        return (1.0, Dimension(None, base == "GeV")) if base in ("GeV", "T") else None
    power = int(digits or 1) * (-1 if inverse else 1)
    return _IN_GEV.get(base, 1.0) ** power, Dimension(power, base != "T")


def declared(parameters: list[tuple[str, float | None, str | None]]) -> dict[str, Any]:
    """The sections of a result file that hold these names, defaults and units."""
    return {
        "parameters": {name: value for name, value, _ in parameters if value is not None},
        "labels": {name: {"unit": unit} for name, _, unit in parameters},
    }


def of_parameter(name: str, result: Mapping[str, Any], in_gev: bool) -> Dimension:
    """What a model's result file says of a parameter, or of a setting in its place."""
    if name in SETTINGS and name not in result.get("parameters", {}):
        return SETTINGS[name]
    declared = result.get("labels", {}).get(name, {}).get("unit")
    known = _of_text(declared) if declared else None
    return Dimension(known[1].power if known else None, in_gev)


def unit_in_attributes(holder: object, key: object) -> object:
    """The unit under `attrs`, as xarray, pandas and h5py keep it: one, or one for each key."""
    attributes = getattr(holder, "attrs", {})
    unit = attributes.get("units", attributes.get("unit"))
    unit = unit.get(key) if isinstance(unit, Mapping) else unit
    return unit.decode() if isinstance(unit, bytes) else unit


def _unit(value: Any) -> object:
    if hasattr(value, "attrs"):
        # A pandas or xarray object would also answer with a member that is called `unit`.
        return unit_in_attributes(value, getattr(value, "name", None))
    unit = getattr(value, "unit", None)
    return getattr(value, "units", None) if unit is None else unit


def _convert(value: Any, unit: Any) -> tuple[Any, Dimension] | None:
    """The numbers in powers of GeV or T, if the unit is one of those."""
    if hasattr(unit, "physical_type"):
        astropy = sys.modules["astropy.units"]
        quantity = getattr(value, "quantity", value)
        if not isinstance(quantity, astropy.Quantity):
            quantity = astropy.Quantity(getattr(value, "magnitude", value), unit)
        # A logarithmic unit has the dimension of its physical one.
        in_si = getattr(unit, "physical_unit", unit).decompose()
        power = dict(zip(in_si.bases, in_si.powers, strict=True)).get(astropy.kg, 0)
        return quantity.to_value(astropy.GeV**power, astropy.dimensionless_angles()), Dimension(
            power
        )
    if hasattr(value, "m_as"):
        power = value.dimensionality.get("[mass]", 0)
        return value.m_as(f"GeV**{power}" if power else ""), Dimension(power)
    known = _of_text(str(unit))
    if known is None:
        return None
    import numpy as np

    numbers = np.asanyarray(getattr(value, "magnitude", value))
    check_mask("an array", numbers)
    numbers = np.asarray(numbers)
    return (numbers if known[0] == 1 else numbers.astype(float) * known[0]), known[1]


def _suits(given: Dimension, wanted: Dimension) -> bool:
    if given.power is None:
        # A scan's file has such a unit on every parameter, with or without a dimension.
        return not wanted.power or given.in_gev == wanted.in_gev
    return given.power == 0 or (
        given.in_gev == wanted.in_gev and wanted.power in (None, given.power)
    )


def _remedy(wanted: Dimension) -> str:
    if wanted.power == 0:
        return "give a pure number"
    if not wanted.in_gev:
        return "give it in units of T: k always is, and parameters are if there is no temperature"
    if wanted.power is None:
        return "give a pure number, or a power of an energy such as GeV"
    power = "" if wanted.power == 1 else f"^{wanted.power}"
    return f"give it in GeV{power}, or in another unit of energy{power}"


def check_mask(name: str, value: object) -> None:
    mask = getattr(value, "mask", None)
    if mask is not None and hasattr(mask, "any") and not hasattr(value, "attrs") and mask.any():
        raise InputError(
            f"{name} has masked values\nhelp: leave those points out, or give them values"
        )


def plain(name: str, value: Any, expected: Expected) -> Any:
    """The value without its unit, in powers of GeV or T. One that has none is returned as it is."""
    if isinstance(value, (float, int, str)):
        return value
    if isinstance(value, (list, tuple, deque)):
        return [plain(name, item, expected) for item in value]
    if hasattr(value, "attrs"):
        # xarray can wrap a quantity, and so can a column of pandas.
        inner = value.data if hasattr(value, "dims") and hasattr(value, "data") else None
        inner = getattr(getattr(value, "array", None), "quantity", inner)
        if _unit(inner) is not None:
            value = inner
    check_mask(name, value)
    unit = _unit(value)
    if unit is None:
        if getattr(value, "dtype", None) == "O" and hasattr(value, "tolist"):
            return plain(name, value.tolist(), expected)
        return value
    wanted = expected(name) if callable(expected) else expected
    try:
        converted = _convert(value, unit)
    except InputError:
        raise
    except (TypeError, ValueError):
        converted = None
    if converted is None or not _suits(converted[1], wanted):
        raise InputError(f"{name} cannot be in {unit}\nhelp: {_remedy(wanted)}")
    check_mask(name, converted[0])
    return converted[0]
