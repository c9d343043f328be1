"""Bytes to records and back, one module a serialization, each loaded when it is first needed."""

from importlib import import_module
from pathlib import PurePath
from typing import TYPE_CHECKING

from ...mappings.errors import MarcferryError
from ...mappings.tables import nearest

if TYPE_CHECKING:
    from .base import Format

# Name, where it is defined, and the extensions of an output file that choose it.
_FORMATS = {
    "marc": ("marc.iso2709.MARC", ".mrc .marc .iso"),
    "marcxml": ("marc.marcxml.MARCXML", ".xml .marcxml"),
    "mrk": ("marc.marcmaker.MRK", ".mrk"),
    "json": ("marc.marcjson.JSON", ".json .jsonl .ndjson"),
    "aleph": ("marc.aleph.ALEPH", ".seq .aleph .alephseq"),
    "marc-line": ("marc.lines.MARC_LINE", ""),
    "notis": ("notis.screens.NOTIS", ".notis"),
    "notis-table": ("notis.table.NOTIS_TABLE", ""),
    "notis-marc": ("marc.iso2709.NOTIS_MARC", ""),
    "pica": ("pica.plain.PLAIN", ".pica .pp .plain"),
    "pica-normalized": ("pica.binary.NORMALIZED", ".dat"),
    "pica-binary": ("pica.binary.BINARY", ".bin"),
    "pica-import": ("pica.binary.IMPORT", ".import"),
    "pica-xml": ("pica.picaxml.PICA_XML", ".picaxml"),
    "ppxml": ("pica.picaxml.PPXML", ""),
    "pica-json": ("pica.picajson.PICA_JSON", ".picajson"),
    "winibw": ("pica.plain.WINIBW", ""),
    "cbs": ("pica.plain.CBS", ".cbs"),
}
NAMES = tuple(_FORMATS)
WRITABLE = tuple(name for name, (_, extensions) in _FORMATS.items() if extensions)


def _load(location: str) -> "Format":
    module, _, attribute = location.rpartition(".")
    found: Format = getattr(import_module(f".{module}", __name__), attribute)
    return found


def format_named(name: str) -> "Format":
    if name not in _FORMATS:
        raise MarcferryError(f'"{name}" is not a format. {nearest(name, NAMES)}')
    return _load(_FORMATS[name][0])


def output_format(name: str | None, path: str) -> "Format":
    """The format asked for, or else the one that the output's extension stands for."""
    extension = PurePath(path.lower().removesuffix(".gz")).suffix
    name = name or next((n for n, (_, e) in _FORMATS.items() if extension in e.split()), None)
    if name is None:
        raise MarcferryError(
            f'The name "{path}" does not tell the output format. '
            f"Give it with --to: {', '.join(WRITABLE)}."
        )
    if name == "json" and extension in (".jsonl", ".ndjson"):
        return _load("marc.marcjson.JSON_LINES")
    found = format_named(name)
    if name not in WRITABLE:
        raise MarcferryError(
            f"{name} can be read but not written. Choose from {', '.join(WRITABLE)}."
        )
    return found
