"""The [[edit]] tables of a configuration."""

from pathlib import Path
from typing import Any

from .table import Table


def edits_in(top: Table, folder: Path) -> tuple[Any, ...]:
    return ()
