"""Scans, from a file or a dict."""

import functools
import json
import numbers
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from . import _native
from ._labels import by_name, check_alignment, names_in
from ._messages import InputError, report
from ._units import (
    ENERGY,
    MOMENTUM,
    PURE,
    Dimension,
    Expected,
    check_mask,
    declared,
    of_parameter,
    plain,
)

_RANGE_ENDS = ("linear", "log")


def _key(key: object) -> str:
    return json.dumps(str(key), ensure_ascii=False)


def _toml(value: object) -> str:
    """On one line. A general writer moves tables behind lists, which would reorder the axes."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, str | bool | int):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_key(key)} = {_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return "[" + ", ".join(map(_toml, value)) + "]"
    raise InputError(
        f"a scan cannot hold {value!r}\nhelp: give names, paths, numbers, lists or dicts"
    )


class _Definition:
    """A scan's dict, with tables as dicts, and with numbers in GeV in place of quantities."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        self._given = given
        if hasattr(given.get("axes"), "columns"):
            raise InputError(
                "each column of this table would be an axis of its own\n"
                'help: for one point in each row, write "axes": {"sample": table}'
            )

    def text(self) -> str:
        entries = ((key, self._plain((key,), value)) for key, value in self._given.items())
        return "".join(f"{_key(key)} = {_toml(value)}\n" for key, value in entries)

    @functools.cached_property
    def _result(self) -> dict[str, Any]:
        from ._model import Source, particle_names

        name, massless = self._given.get("model"), bool(self._given.get("massless"))
        if not isinstance(name, (str, os.PathLike)):
            raise InputError('a scan needs a model\nhelp: add one, as in "model": "rhn"')
        produced = particle_names("produced", self._given.get("produced", ()))
        model = _native.Model(Source(os.fspath(name), massless=massless, produced=produced), None)
        return declared(model.parameters())

    def _dimension(self, name: str) -> Dimension:
        sections = [self._given.get(key) for key in ("fixed", "axes", "relic")]
        names = [key for section in sections for key in names_in(section) or []]
        groups = by_name("axes", self._given.get("axes")).values()
        names += [key for group in groups for key in names_in(group) or []]
        in_gev = "solve" in self._given or any(
            key == "T" or str(key).lower() in ("t_max", "history") for key in names
        )
        return of_parameter(name, self._result, in_gev)

    def _expected(self, path: tuple[str, ...]) -> Expected:
        """The dimension of the numbers under these keys."""
        match path:
            case (*owner, last) if last in _RANGE_ENDS and owner:
                return self._expected(tuple(owner))
            case ("k",):
                return MOMENTUM
            case ("relic", "t_min"):
                return ENERGY
            case ("solve", "bounds"):
                return lambda _: self._dimension(str(self._given["solve"].get("parameter")))
            case ("fixed" | "axes", *_, name) if name != "points":
                return lambda _: self._dimension(name)
        return PURE

    def _plain(self, path: tuple[str, ...], value: Any) -> object:
        if isinstance(value, Mapping) and not hasattr(value, "attrs"):
            value = {str(key): item for key, item in value.items()}
        name, keys = ".".join(map(str, path)), names_in(value)
        # A Series is a list of values, unless it stands for a section.
        is_list = getattr(value, "ndim", 0) == 1 and hasattr(value, "iloc")
        if keys is not None and (not is_list or path in (("fixed",), ("relic",), ("solve",))):
            members = by_name(name, value, lambda: self._result.get("parameters", {}))
            if len(path) == 2 and path[0] == "axes":
                check_alignment(members)
            return {key: self._plain((*path, key), item) for key, item in members.items()}
        value = plain(name, value, self._expected(path))
        if hasattr(value, "__array__"):
            import numpy as np

            value = np.asanyarray(value)
            check_mask(name, value)
            if value.dtype.kind in "mM":
                raise InputError(f"{name} must be a real number, or an array of them")
        elif isinstance(value, Iterable) and not isinstance(value, (str, bytes)):
            return [self._plain(path, item) for item in value]
        return value


def scan(
    definition: str | os.PathLike[str] | Mapping[str, object],
    output: str | os.PathLike[str] | None = None,
    *,
    threads: int | None = None,
    resume: bool = False,
    overwrite: bool = False,
) -> Path:
    """Runs a scan in this process, and returns the path of its HDF5 file.

    `definition` is the path of a scan file, or a dict with the same keys, which counts as
    `scan.toml` in the working directory. The other arguments are the options of `thermscan scan`.
    Quantities in a dict are converted to GeV, and a table under `axes` gives a point for each row.
    After Ctrl-C, `resume=True` continues.
    """
    if resume and overwrite:
        raise InputError("a scan cannot both resume and overwrite")
    if threads is not None and not 1 <= threads <= 4096:
        raise InputError(f"threads = {threads} is not between 1 and 4096")
    path, text = "scan.toml", None
    if isinstance(definition, Mapping):
        text = _Definition(definition).text()
    elif isinstance(definition, (str, os.PathLike)):
        path = os.fspath(definition)
    else:
        raise InputError("a scan is defined by a path or a dict")
    written, messages = _native.run_scan(
        path=path,
        text=text,
        output=None if output is None else os.fspath(output),
        threads=threads,
        resume=resume,
        overwrite=overwrite,
    )
    report(messages)
    return written
