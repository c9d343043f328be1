"""Moving records: files, the pipeline, the ledger, the report and the command line.

The names in `__all__` are the public API. Everything else in this package may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ..mappings.errors import MarcferryError, RecordError

if TYPE_CHECKING:
    from .commands.check import check_file
    from .commands.convert import convert_file
    from .commands.diff import Comparison, diff_files
    from .commands.explain import Explanation, explain
    from .commands.extract import extract_records
    from .commands.lookup import write_lookup
    from .commands.records import read_records, write_records
    from .commands.revert import revert_file
    from .commands.roundtrip import roundtrip_file
    from .commands.running.summary import Summary
    from .diff.difference import Difference
    from .ledger.queries import read_ledger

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
    "extract_records",
    "read_ledger",
    "read_records",
    "revert_file",
    "roundtrip_file",
    "write_lookup",
    "write_records",
]

_HOMES = {
    "commands.check": ("check_file",),
    "commands.convert": ("convert_file",),
    "commands.diff": ("Comparison", "diff_files"),
    "commands.explain": ("Explanation", "explain"),
    "commands.extract": ("extract_records",),
    "commands.lookup": ("write_lookup",),
    "commands.records": ("read_records", "write_records"),
    "commands.revert": ("revert_file",),
    "commands.roundtrip": ("roundtrip_file",),
    "commands.running.summary": ("Summary",),
    "diff.difference": ("Difference",),
    "ledger.queries": ("read_ledger",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Load each part on first use, so that the command line starts quickly."""
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f".{module}", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
