"""Moving records: files, the pipeline, the ledger, the report and the command line.

The names in `__all__` are the public API. Everything else in this package may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ..mappings.errors import MarcferryError, RecordError

if TYPE_CHECKING:
    from .diff.comparison import Comparison, diff_files
    from .diff.difference import Difference
    from .explanation import Explanation, explain
    from .jobs import check_file, convert_file
    from .ledger import read_ledger
    from .records import read_records, write_records
    from .revert import revert_file
    from .roundtrip import roundtrip_file
    from .summary import Summary

__all__ = [
    "Comparison",
    "Difference",
    "Explanation",
    "MarcferryError",
    "RecordError",
    "Summary",
    "check_file",
    "convert_file",
    "diff_files",
    "explain",
    "read_ledger",
    "read_records",
    "revert_file",
    "roundtrip_file",
    "write_records",
]

_HOMES = {
    "diff.comparison": ("Comparison", "diff_files"),
    "diff.difference": ("Difference",),
    "explanation": ("Explanation", "explain"),
    "jobs": ("check_file", "convert_file"),
    "ledger": ("read_ledger",),
    "records": ("read_records", "write_records"),
    "revert": ("revert_file",),
    "roundtrip": ("roundtrip_file",),
    "summary": ("Summary",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Load each part on first use, so that the command line starts quickly."""
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f".{module}", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
