"""What the data means: MARC 21, NOTIS, CBS and the cleanup rules. No files, no terminal.

The names in `__all__` are the public API. Everything else in this package may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .errors import MarcferryError, RecordError

if TYPE_CHECKING:
    from .changes import Change
    from .one_field import Mapped, notis_from_008, notis_to_008, pica_from_008, pica_to_008

__all__ = [
    "Change",
    "Mapped",
    "MarcferryError",
    "RecordError",
    "notis_from_008",
    "notis_to_008",
    "pica_from_008",
    "pica_to_008",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Load the mappings on first use, so that the command line starts quickly."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(".one_field", __name__), name)
