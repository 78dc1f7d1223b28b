"""Errors, warnings and notes, with the texts of the command."""

import logging
import sys
import warnings
from types import FrameType
from typing import Any

# Whether it is a warning, its kind, and its text. Texts of one kind differ in their figures.
Message = tuple[bool, str, str]
# A kind of message, with the file and the line of the call that gave it.
_Origin = tuple[str, str, int]

_LOG = logging.getLogger("thermscan")
_logged: set[_Origin] = set()
# The list of filters under which a warning was shown once, and its entries at that time.
_shown: dict[_Origin, tuple[object, list[object]]] = {}


class Error(Exception):
    """The work has failed."""


class InputError(Error, ValueError):
    """The input cannot be used as it is."""


class ResultWarning(UserWarning):
    """A reason to doubt a result."""


def report(messages: list[Message]) -> None:
    """Warns at the user's line, and logs the notes. That line gets each kind of note once."""
    if not messages:
        return
    caller = sys._getframe(1)
    while caller.f_back and caller.f_globals.get("__package__") == __package__:
        caller = caller.f_back
    for is_warning, kind, text in messages:
        origin = (kind, caller.f_code.co_filename, caller.f_lineno)
        if is_warning:
            _warn(text, origin, caller)
        elif _LOG.isEnabledFor(logging.INFO):
            _LOG.log(logging.DEBUG if origin in _logged else logging.INFO, "%s", text)
            _logged.add(origin)


def _warn(text: str, origin: _Origin, caller: FrameType) -> None:
    """Where the filters show a text once, shows its kind once, until they change."""
    # From Python 3.14 on, a thread can have filters of its own.
    filters: Any = getattr(warnings, "_get_filters", lambda: warnings.filters)()
    known, entries = _shown.get(origin, (None, None))
    if known is filters and entries == filters:
        return
    # Python enters a text here only if it is not to be shown again: not under "always".
    registry: dict[Any, Any] = {}
    module = caller.f_globals.get("__name__", "<string>")
    warnings.warn_explicit(text, ResultWarning, origin[1], origin[2], module, registry)
    if registry.keys() - {"version"}:
        _shown[origin] = (filters, list(filters))
