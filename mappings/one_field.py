"""Mapping one fixed field, with no file and no record."""

from collections.abc import Iterable, Mapping
from typing import Generic, NamedTuple, TypeVar

from .changes import Change, Journal
from .errors import MarcferryError
from .kinds import REAL_KINDS, typical_leader
from .marc21.layout import layout_008, unshow
from .marc21.record import Record
from .notis.from_marc import from_marc
from .notis.label_text import parse_labels
from .notis.labels import RECORD_LABELS, labels_for
from .notis.record import NotisRecord
from .notis.to_marc import FromNotis
from .pica.cbs.header import header_of, read_header, write_header
from .pica.cbs.notation import read_notation
from .pica.cbs.to_marc import assumed_kind
from .pica.record import field_of, to_plain
from .rules.fixed.blanks import clearing_of
from .rules.fixed.cleaner import Cleaner
from .site import DEFAULT_SITE, Site
from .tables import nearest

Value = TypeVar("Value")


class Mapped(NamedTuple, Generic[Value]):
    """The result of a mapping, and every change that was made or proposed on the way."""

    value: Value
    changes: list[Change]


def _leader_for(kind: str) -> str:
    if kind not in REAL_KINDS:
        raise MarcferryError(f'"{kind}" is not a kind of record. {nearest(kind, REAL_KINDS)}')
    return typical_leader(kind)


def _record_with(text: str, kind: str) -> Record:
    record = Record.of(_leader_for(kind), [("008", unshow(text))])
    if len(text) != (length := layout_008(kind).length):
        raise MarcferryError(f"This 008 has {len(text)} characters, but {kind} needs {length}.")
    return record


def _about_008(journal: Journal) -> list[Change]:
    # A lone field has no 040 to be held against.
    return [c for c in journal.changes if c.field == "008" and c.rule != "source.no-040"]


def _cleaned(record: Record, journal: Journal, clear_blanks: str | Iterable[str]) -> Mapped[str]:
    journal.stage = "clean"
    Cleaner(Site(clearings=clearing_of(clear_blanks))).clean(record, journal)
    return Mapped(record.first("008"), _about_008(journal))


def notis_to_008(
    labels: str | Mapping[str, str],
    kind: str | None = None,
    *,
    clear_blanks: str | Iterable[str] = (),
) -> Mapped[str]:
    """The cleaned 008 for NOTIS mnemonics, given as screen text or by name.

    >>> notis_to_008("DT 12/15/83 KIND a NAME c", "authority").value[:17]
    '831215|||a||||a||'
    """
    values = parse_labels(labels, DEFAULT_SITE) if isinstance(labels, str) else dict(labels)
    if kind:
        leader = _leader_for(kind)
        values = {"RT": leader[6]} | ({"BL": leader[7]} if leader[7] != " " else {}) | values
    [entry] = FromNotis(NotisRecord(labels=values), DEFAULT_SITE, Journal()).run()
    return _cleaned(entry.record, entry.journal, clear_blanks)


def notis_from_008(text: str, kind: str) -> Mapped[dict[str, str]]:
    """The NOTIS mnemonics for an 008. A blank value is empty, and fill is ?.

    >>> notis_from_008("831215n|#acannaabn##########|a#aaa######", "authority").value["ROM"]
    '?'
    """
    journal = Journal(stage="write")
    labels = from_marc(_record_with(text, kind), DEFAULT_SITE, journal).labels
    known = labels_for(kind, DEFAULT_SITE)
    own = {
        name: value
        for name, value in labels.items()
        if name == "DT" or (name not in RECORD_LABELS and known[name].tag == "008")
    }
    return Mapped(own, _about_008(journal))


def pica_to_008(
    fields: str, kind: str | None = None, *, clear_blanks: str | Iterable[str] = ()
) -> Mapped[str]:
    """The cleaned 008 for an 014A or M08A, with any 001A, 002W or 014B-014H on further lines.

    >>> pica_to_008("014A $bn$ea$I#").value
    '000000n||a||||||||          || |||    | '
    """
    lines = [line for line in fields.splitlines() if line.strip()]
    pica = read_notation([f"014A {line}" if line.startswith("$") else line for line in lines])
    if kind:
        _leader_for(kind)
    journal = Journal()
    header = header_of(pica)
    leader, controls = read_header(header, kind or assumed_kind(pica, DEFAULT_SITE), journal)
    if "008" not in dict(controls):
        raise MarcferryError("None of these PICA+ fields holds part of an 008.")
    return _cleaned(Record.of(leader, controls), journal, clear_blanks)


def pica_from_008(text: str, kind: str) -> Mapped[str]:
    """The PICA+ fields for an 008, one a line in Plain notation.

    >>> print(pica_from_008("930225n||a||||||||##########||#|||####|#", "authority").value)
    001A $00000:25-02-93
    002W $0930225
    014A $bn$ea$I#
    """
    record, journal = _record_with(text, kind), Journal(stage="write")
    header, _ = write_header(record.leader, record.fields(), DEFAULT_SITE.cbs_library, journal)
    digit, occurrence = ("2", "01") if kind == "holdings" else ("0", "")
    lines = [
        to_plain(field_of(digit + tag, occurrence, data)) for tag, data in header if tag != "02L"
    ]
    return Mapped("\n".join(lines), _about_008(journal))
