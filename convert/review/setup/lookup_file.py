"""A look-up table's file, and the values that a run has met for it."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from ....mappings.errors import MarcferryError
from ....mappings.rules.edits.verbs import lookup_key
from ...commands.lookup import values_of
from ...settings.lookup_table import COLUMNS
from .. import opened
from ..bounds import bounds
from ..sheet import Sheet
from .config_file import config_file


def sheet_at(path: Path) -> Sheet:
    return Sheet(bounds().to_read(path), COLUMNS, (*COLUMNS, "records"))


def values_met(subject: str, rule: str = "") -> Counter[str]:
    """Of a subfield or a part of a copy. Where the run has no list, those that `rule` lacked."""
    ledger, found = opened.ledger(), list[tuple[str, int]]()
    with suppress(MarcferryError):
        found = values_of(ledger, subject)
    if not found and "lookup.missing" in opened.facts()["rules"]:
        query = """
            SELECT before, count(DISTINCT record) FROM changes
            WHERE rule = 'lookup.missing' AND element GLOB ? GROUP BY before
        """
        found = list(ledger.rows(query, f"* in {rule}"))
    counts = Counter[str]()
    for value, records in found:
        counts[lookup_key(value)] += records
    del counts[""]
    return counts


def new_table(name: str, subject: str, known: Mapping[str, str] | None = None) -> str:
    """Start a file beside the configuration, and return its name."""
    config, known = config_file().path, known or {}
    stems = (f"{config.stem}-{name}{f'-{n}' if n > 1 else ''}" for n in count(1))
    paths = (config.with_name(f"{stem}.csv") for stem in stems)
    path = next(path for path in paths if not (path.exists() or path.is_symlink()))
    sheet, met = sheet_at(bounds().to_write(path)), values_met(subject)
    for value in dict.fromkeys([*dict(met.most_common()), *known]):
        sheet.put(None, {"from": value, "to": known.get(value, ""), "records": str(met[value])})
    sheet.save()
    return path.name


def fill_in(path: Path, codes: Mapping[str, str]) -> None:
    sheet, new = sheet_at(bounds().to_write(path)), dict(codes)
    for number, cells in sheet.rows().items():
        if (value := lookup_key(cells["from"])) in codes:
            sheet.put(number, {"to": codes[value]})
            new.pop(value, None)
    for value, code in new.items():
        sheet.put(None, {"from": value, "to": code})
    sheet.save()
