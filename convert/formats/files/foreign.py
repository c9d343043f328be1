"""Files and records that are recognisably something else, and are refused by name."""

import re
from collections.abc import Set

from ....mappings.errors import MarcferryError, RecordError
from ....mappings.marc21.record import Record
from .source import Source

_SAMPLE = 128 * 1024
_START = rb"\A(?:\xef\xbb\xbf)?\s*"
_AS_TEXT = "If it holds records, save them as plain text"
_TO_MARC21 = "Ask its source for MARC 21"
_WORD = f"a Word document. {_AS_TEXT}"
_MAB2 = f"MAB2, which marcferry does not read. {_TO_MARC21}"
_UNIMARC = f"UNIMARC, which MARC 21's rules would spoil. {_TO_MARC21}"
_SIGNATURES = (
    (_START + rb"%PDF-", f"a PDF document. {_AS_TEXT}"),
    (_START + rb"\{\\rtf", f"a Word document in RTF. {_AS_TEXT}"),
    (rb"\A\xd0\xcf\x11\xe0(?:.{508}\xec\xa5|.*W\0o\0r\0d\0D\0o\0c\0u\0m\0e\0n\0t\0)", _WORD),
    (rb"\A\xd0\xcf\x11\xe0", "an old Excel workbook. Save it as .xlsx or CSV"),
    (rb"\APK(?=\x03\x04)(?:.*PK)?\x03\x04.{26}word/", _WORD),
    (_START + rb'<\?xml[^>]*>\s*<\?mso-application progid="Word', _WORD),
    (rb"\APK\x03\x04.{26}mimetype.{0,99}opendocument\.text", f"{_WORD} (it is OpenDocument)"),
    (
        rb"\APK\x03\x04.{26}mimetype.{0,99}opendocument\.spreadsheet",
        "an OpenDocument spreadsheet. Save it as .xlsx or CSV",
    ),
    (
        rb"\A(?:7z\xbc\xaf\x27\x1c|Rar!\x1a\x07|\x28\xb5\x2f\xfd)",
        "packed with 7-Zip, RAR or Zstandard. Unpack it first",
    ),
    # The label of a tape record, alone or after the ### of the diskette form or Aleph's LDR.
    (
        _START + rb"(?:### ?|(?:[0-9]{9} FMT[^\n]*\n)?[0-9]{9} LDR   L )?[-0-9^ ]{5}[a-z]M2\.0",
        _MAB2,
    ),
    (_START + rb"(?=<).{0,4000}?<(?:\w+:)?(?:datensatz\s[^>]*mabVersion|feld\s[^>]*nr)=", _MAB2),
)

_DIRECTORY = re.compile(rb"(?:\A|\x1d)\s*[0-9]{5}[ -~]{19}((?:\w{3}[0-9]{9})+)\x1e")
# A tag as XML, JSON and the line formats write it.
_TAG = re.compile(
    rb"""(?:tag=["']|[\[{]\s*"|\n(?:=|[0-9]{9} )?)([0-9]{3})(?:["' \t]|[0-9 ]{2} L)"""
)
# Coded data, language, country, cataloguing rules and source. MARC 21 has only a 100.
_UNIMARC_MARKS = frozenset({"100", "101", "102", "152", "801"})
_UNIMARC_HEADINGS = frozenset({"200", "210", "215", "216", "220", "230", "235", "240", "250"})


def refuse_by_signature(source: Source) -> None:
    for signature, what in _SIGNATURES:
        if re.match(signature, source.head, re.S):
            raise MarcferryError(f"{source.name} is {what}.")


def refuse_foreign(source: Source) -> None:
    refuse_by_signature(source)
    if _are_unimarc(_tags_in(source.head[:_SAMPLE])):
        raise MarcferryError(f"{source.name} is {_UNIMARC}.")


def is_unimarc(record: Record) -> bool:
    return "245" not in record.tagline and _are_unimarc(set(record.tagline.split("\x1e")))


def reject_unimarc(record: Record) -> None:
    """For one that has strayed into a file of MARC 21."""
    if is_unimarc(record):
        raise RecordError(f"it is {_UNIMARC}", record.id)


def _tags_in(sample: bytes) -> set[str]:
    entries = b"".join(_DIRECTORY.findall(sample))
    tags = [entries[at : at + 3] for at in range(0, len(entries), 12)] or _TAG.findall(sample)
    return {tag.decode() for tag in tags}


def _are_unimarc(tags: Set[str]) -> bool:
    """By the fields, since MARC 21 with a damaged Leader may end it in 450 as UNIMARC does."""
    if "245" in tags or tags.isdisjoint(_UNIMARC_HEADINGS):
        return False
    marks = len(tags & _UNIMARC_MARKS)
    if "008" in tags:  # which some UNIMARC catalogues use as a local field
        return "200" in tags and marks >= 2
    return marks >= (1 if "200" in tags else 2)
