"""Scans, from a file or a dict."""

import json
import numbers
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from . import _native
from ._messages import InputError, report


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
    if isinstance(value, Iterable):
        return "[" + ", ".join(map(_toml, value)) + "]"
    raise InputError(
        f"a scan cannot hold {value!r}\nhelp: give names, paths, numbers, lists or dicts"
    )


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
    After Ctrl-C, `resume=True` continues.
    """
    if resume and overwrite:
        raise InputError("a scan cannot both resume and overwrite")
    if threads is not None and not 1 <= threads <= 4096:
        raise InputError(f"threads = {threads} is not between 1 and 4096")
    path, text = "scan.toml", None
    if isinstance(definition, Mapping):
        text = "".join(f"{_key(key)} = {_toml(value)}\n" for key, value in definition.items())
    else:
        path = os.fspath(definition)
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
