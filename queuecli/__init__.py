"""Exact answers about one queue, from a YAML description, with the error of every number."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"
__all__ = [
    "Result",
    "Spec",
    "SpecError",
    "UnsolvableError",
    "__version__",
    "load",
    "simulate",
    "solve",
]

if TYPE_CHECKING:
    from queuecli.api import Result, simulate, solve
    from queuecli.errors import SpecError
    from queuecli.spec import Spec, load
    from queuemodels.errors import UnsolvableError
else:
    # Imported on first use, so that `queuecli --help` does not wait for NumPy.
    _HOMES = {
        "Result": "queuecli.api",
        "Spec": "queuecli.spec",
        "SpecError": "queuecli.errors",
        "UnsolvableError": "queuemodels.errors",
        "load": "queuecli.spec",
        "simulate": "queuecli.api",
        "solve": "queuecli.api",
    }

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__():
        return __all__
