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
    "marc": ("iso2709.MARC", ".mrc .marc .iso"),
    "marcxml": ("marcxml.MARCXML", ".xml .marcxml"),
    "mrk": ("marcmaker.MRK", ".mrk"),
    "json": ("marcjson.JSON", ".json .jsonl .ndjson"),
    "aleph": ("aleph.ALEPH", ".seq .aleph .alephseq"),
    "notis": ("notis_screens.NOTIS", ".notis"),
    "notis-table": ("notis_table.NOTIS_TABLE", ""),
    "notis-marc": ("iso2709.NOTIS_MARC", ""),
    "pica": ("pica_text.PLAIN", ".pica .pp .plain"),
    "pica-normalized": ("pica_binary.NORMALIZED", ".dat"),
    "pica-binary": ("pica_binary.BINARY", ".bin"),
    "pica-import": ("pica_binary.IMPORT", ".import"),
    "pica-xml": ("pica_xml.PICA_XML", ".picaxml"),
    "ppxml": ("pica_xml.PPXML", ""),
    "pica-json": ("pica_json.PICA_JSON", ".picajson"),
    "winibw": ("pica_text.WINIBW", ""),
    "cbs": ("pica_text.CBS", ".cbs"),
}
NAMES = tuple(_FORMATS)
WRITABLE = tuple(name for name, (_, extensions) in _FORMATS.items() if extensions)


def _load(location: str) -> "Format":
    module, _, attribute = location.partition(".")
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
        return _load("marcjson.JSON_LINES")
    found = format_named(name)
    if name not in WRITABLE:
        raise MarcferryError(
            f"{name} can be read but not written. Choose from {', '.join(WRITABLE)}."
        )
    return found
