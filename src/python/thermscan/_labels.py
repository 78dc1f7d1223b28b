"""Tables and labelled arrays, such as those of pandas, xarray and astropy."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

from ._messages import InputError
from ._units import WithUnit, unit_in_attributes


def names_in(table: Any) -> list[Any] | None:
    """The keys of a dict, a table, a row or a structured array; None for anything else."""
    if hasattr(table, "keys"):
        return list(table.keys())
    names = getattr(getattr(table, "dtype", None), "names", None)
    return None if names is None else list(names)


def by_name(
    what: str, table: Any, parameters: Callable[[], Collection[str]] = tuple
) -> Mapping[str, Any]:
    """The members of a table. `parameters` gives the names that its index must not have."""
    if table is None:
        return {}
    if type(table) is dict and all(isinstance(name, str) for name in table):
        return table
    names = [] if isinstance(table, (list, tuple)) and not table else names_in(table)
    if names is None or not all(isinstance(name, str) for name in names):
        raise InputError(
            f"{what} must map names to values\nhelp: give a dict, or a table with named columns"
        )
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"{what} has `{twice}` twice\nhelp: remove or rename one")
    for label in _index_names(table):
        if label not in names and label in parameters():
            raise InputError(
                f"`{label}` is an index or a coordinate of {what}, so it would not be set\n"
                "help: make it a column, as with reset_index(), or give a dict of arrays"
            )
    return {name: _member(table, name) for name in names}


def _index_names(table: Any) -> list[Any]:
    if hasattr(table, "data_vars"):
        return list(table.coords)
    return [name for name in getattr(getattr(table, "index", None), "names", ()) if name]


def _member(table: Any, name: str) -> object:
    value = table[name]
    if hasattr(value, "attrs") or hasattr(value, "unit") or hasattr(value, "units"):
        return value
    # The numbers of a row lose the units that its table states.
    columns = getattr(table, "columns", None)
    if isinstance(columns, Mapping):
        unit = getattr(columns[name], "unit", None)
    else:
        unit = unit_in_attributes(table, name)
    return value if unit is None else WithUnit(value, unit)


def _axes(value: Any) -> list[tuple[object, Any]]:
    """The name and the labels of each axis, the last first. Either can be None."""
    if hasattr(value, "coords") and hasattr(value, "dims"):
        axes = zip(value.dims, value.shape, strict=True)
        labelled = [
            (dim, value.indexes.get(dim)) if size > 1 else (None, None) for dim, size in axes
        ]
        return labelled[::-1]
    if hasattr(value, "iloc"):
        return [(None, labels) for labels in reversed(value.axes)]
    return []


def check_alignment(arrays: Mapping[str, object]) -> None:
    """Refuses arrays whose labels would pair their values otherwise than their positions do."""
    names: dict[int, tuple[str, object]] = {}
    orders: dict[int, tuple[str, Any]] = {}
    for name, value in arrays.items():
        for axis, (dimension, labels) in enumerate(_axes(value)):
            if dimension is not None:
                other, known = names.setdefault(axis, (name, dimension))
                if known != dimension:
                    raise InputError(
                        f"{other} varies along `{known}` and {name} along `{dimension}`, but "
                        "arrays are paired by position\n"
                        "help: apply xarray.broadcast to them, or pass their .values"
                    )
            if labels is not None:
                other, order = orders.setdefault(axis, (name, labels))
                if not order.equals(labels) and set(order) == set(labels):
                    raise InputError(
                        f"{other} and {name} have their labels in different orders, but arrays "
                        "are paired by position\nhelp: sort them alike, or pass their .values"
                    )
