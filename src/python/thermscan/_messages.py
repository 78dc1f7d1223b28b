"""Errors, warnings and notes, with the texts of the command."""

import logging
import warnings

_LOG = logging.getLogger("thermscan")


class Error(Exception):
    """The work has failed."""


class InputError(Error, ValueError):
    """The input cannot be used as it is."""


class ResultWarning(UserWarning):
    """A reason to doubt a result."""


def report(messages: list[tuple[bool, str]]) -> None:
    """Warns at the line that called the caller, and logs the notes."""
    for is_warning, text in messages:
        if is_warning:
            warnings.warn(text, ResultWarning, stacklevel=3)
        else:
            _LOG.info("%s", text)
