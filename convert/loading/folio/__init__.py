"""The tables, the maps and the configuration that folio_migration_tools reads."""

from collections.abc import Mapping, Set
from pathlib import Path
from typing import Any

from ...ledger.queries import Ledger
from ..codes import Codes
from ..records import RecordFile
from . import items, maps, tasks
from .files import write_json, write_table


def write(
    folder: Path,
    ledger: Ledger,
    codes: Codes,
    files: Mapping[str, list[RecordFile]],
    refused_holdings: Set[str],
) -> dict[str, Any]:
    """Returns what the README says of them."""
    item_files = items.write_items(folder, ledger) if codes.copies else []
    is_bound = items.write_bound_withs(folder, ledger, refused_holdings)
    tables = maps.for_holdings([file.path for file in files["holdings"]])
    if item_files:
        tables |= maps.for_items(codes)
        write_json(folder / items.MAPPING, items.mapping())
    for name, rows in tables.items():
        write_table(folder / name, rows)
    configuration = tasks.configuration(files, item_files, is_bound)
    write_json(folder / "folio.json", configuration)
    return {
        "item_files": item_files,
        "maps": list(tables),
        "is_bound": is_bound,
        "tasks": [task["name"] for task in configuration["migrationTasks"]],
    }
