"""Telling a file's format from its first bytes."""

import re

from ...mappings.errors import MarcferryError
from ...mappings.pica.record import TAG
from . import format_named
from .base import NOTHING, Format, Reading
from .files.limits import MIB
from .files.source import Source

_TAG = TAG.encode()
_FIELD = _TAG + rb"(?:/[0-9]{1,3})?(?: |\xc2\xa0)"
_PICA_FIELD = re.compile(rb"(?:^|[\x1d\x1e\n])" + _FIELD + rb"\x1f")
_DIRECTORY = re.compile(
    rb"[0-9]{9}\x1e|\A\s*[0-9]{5}[ -~]{5}22[0-9]{5}[ -~]{3}45[ -~]{2}(?:\x1e|[ -~]{3}[0-9]{9})"
)
# yaz-marcdump may put a comment of the XML kind before each record of its line format.
_XML = re.compile(rb"\A\s*<(?!!-- Record [0-9]+ offset)|^<\?xml", re.M)
_PICA_XML_TAG = re.compile(rb"""\s(?:full)?tag=(?:["']|&#?\w+;)%s["'&/]""" % _TAG)
_DELIVERY = re.compile(rb"</status>\s*<hrid>")  # from CBS, whose deletions have no fields
_JSON = re.compile(rb'\A\s*(?:\[\s*(?:[\[\]{]|"\{|\Z)|"?\{)')
_JSON_AFTER_PREAMBLE = re.compile(
    rb'^[\[ \t]*(?:\{\s*"(?:leader|fields|record|_id)"|\[\s*\[\s*"%s")' % _TAG, re.M
)
# Each line format by what its lines begin with. The one with the most such lines is taken.
_LINES = {
    "mrk": rb"=[0-9A-Z]{3}(?: |\xc2?\xa0){2}",
    "marc-line": rb"[0-9]{3} [ -~]{2} \$[!-~] |[0-9]{5}[ -~]{5}22[ -~]{8}4500\r?$",
    "aleph": rb"[0-9]{9} [0-9A-Z]{3}.. [A-Z] ",
    "winibw": _FIELD + rb"(?:\xc6\x92|\x83)",
    "pica": rb"(?:[^\w\n] )?" + _FIELD + rb"\$",
    "notis": rb"[ \t]*(?:LT[A-Z]{2} +(?:DONE|MORE)|[A-Z]{2}#|(?:[A-Z]{2}[ ,]+(?:\w{7}[ ,]+)?)?"
    rb"(?:FMT[ ,]+[A-Z]|RT[ ,]+[a-z?])[ ,]|[0-9]{3}(?:/[0-9]+)?:..?:)",
}
_WORKBOOK = b"PK\x03\x04"
_SAMPLE = 128 * 1024


def prepare(source: Source, name: str | None, reading: Reading) -> Format:
    """The source's format, as named or detected, with the source made ready for it."""
    if source.head.startswith(_WORKBOOK) and name in (None, "notis-table"):
        return format_named("notis-table")
    sample = source.head[:_SAMPLE]
    if name is None and _DIRECTORY.search(sample) and not _PICA_FIELD.search(sample):
        name = "marc"
    if name not in ("marc", "notis-marc"):
        source.treat_as_text(reading.encoding)
    return format_named(name or _text_format(source, reading))


def _text_format(source: Source, reading: Reading) -> str:
    sample = source.head[:_SAMPLE]
    if _PICA_FIELD.search(sample):
        return _pica_format(source.head)
    if _XML.search(sample):
        if re.search(rb"(?:<|&lt;)(?:\w+:)?subf\s", sample):
            return "ppxml"
        is_pica = _PICA_XML_TAG.search(sample) or _DELIVERY.search(sample)
        return "pica-xml" if is_pica else "marcxml"
    if _JSON.match(sample) or _JSON_AFTER_PREAMBLE.search(sample):
        return "pica-json" if re.search(rb'\[\s*"%s"' % _TAG, sample) else "json"

    from ...mappings.pica.cbs.notation import NAME

    if re.search(rb"^%s(?: |\xc2\xa0)(?:..)?\$" % NAME.encode(), sample, re.M):
        return "cbs"

    from .notis.table import has_header

    if has_header(sample, reading.site):
        return "notis-table"
    counts = {
        name: len(re.findall(b"^\f?" + start, sample, re.M)) for name, start in _LINES.items()
    }
    if any(counts.values()):
        return max(counts, key=counts.__getitem__)
    if not source.head.strip(NOTHING) and len(source.head) < MIB:
        return "pica"  # any line format finds no records in it
    raise _unrecognized(source)


def _pica_format(head: bytes) -> str:
    if b"\x1e\x1d" in head or b"\n" not in head.strip():
        return "pica-binary" if b"\x1d" in head else "pica-normalized"
    return (
        "pica-import" if re.search(rb"\x1f[^\x1e\n]*\n\x1e|\x1d\r?\n", head) else "pica-normalized"
    )


def _unrecognized(source: Source) -> MarcferryError:
    if len(source.head) >= MIB and not re.search(rb"[\n\x1d]", source.head):
        return MarcferryError(
            f"{source.name} is in no format that marcferry reads: its first MiB has no record "
            "terminator and no line end."
        )
    ebcdic = "FMT".encode("cp037") in source.head
    advice = "It looks like EBCDIC: try --encoding cp037." if ebcdic else "Name it with --from."
    return MarcferryError(f"The format of {source.name} cannot be told from its content. {advice}")
