"""Thermal production rates of feebly coupled particles, from a Lagrangian.

    >>> import thermscan
    >>> model = thermscan.Model("axion")
    >>> rates = model.rate([3, 10], {"fa": 1e11}, temperature=1e9)

The method is that of Bouzoud, Ghiglieri and Jackson, "Automated Thermal Field Theory rates for
cosmology". `thermscan.autotherm` has the calls of their program.
"""

from typing import TYPE_CHECKING

from ._class import class_input
from ._messages import Error, InputError, ResultWarning
from ._native import VERSION as __version__
from ._scan import scan

if TYPE_CHECKING:
    from ._model import Model, models

__all__ = [
    "Error",
    "InputError",
    "Model",
    "ResultWarning",
    "__version__",
    "class_input",
    "models",
    "scan",
]


def __getattr__(name: str) -> object:
    # The command imports this package too, and should not wait for NumPy.
    if name not in ("Model", "models"):
        raise AttributeError(f"module 'thermscan' has no attribute {name!r}")
    from . import _model

    return getattr(_model, name)


def __dir__() -> list[str]:
    return __all__
