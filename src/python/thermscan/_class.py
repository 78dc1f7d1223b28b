"""The input of CLASS."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

from . import _native
from ._messages import InputError, report

# The settings for `classy`, and the path and the text of each file.
ClassFiles = tuple[list[tuple[str, str]], list[tuple[Path, str]]]


def write(given: ClassFiles, overwrite: bool) -> dict[str, str]:
    """Writes the files, and returns the settings. A file that would not change is no obstacle."""
    settings, files = given
    for path, text in files:
        if not overwrite and path.exists() and path.read_bytes() != text.encode():
            raise InputError(
                f"{path} exists already\nhelp: replace it with overwrite=True, or choose another name"
            )
    for path, text in files:
        # Under a temporary name at first, so that it is never seen half written.
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder, path.name)
            draft.write_text(text)
            draft.replace(path)
    return dict(settings)


def class_input(
    file: str | os.PathLike[str],
    prefix: str | os.PathLike[str],
    at: Mapping[str, float] | None = None,
    *,
    overwrite: bool = False,
) -> dict[str, str]:
    """The settings for `classy.Class().set`, for one point of a finished scan.

    `at` gives a value of each axis, in the units of the file, and the nearest point is taken.
    The files are those of `thermscan export --class PREFIX`.
    """
    files, messages = _native.class_of_scan(file, list((at or {}).items()), prefix)
    report(messages)
    return write(files, overwrite)
