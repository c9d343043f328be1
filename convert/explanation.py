"""Explaining fixed fields position by position, from a file or from a pasted value."""

import re
from collections.abc import Iterable, Iterator
from os import fspath
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..mappings.changes import Journal
from ..mappings.errors import ForeignProfile, MarcferryError, RecordError
from ..mappings.marc21.kinds import KINDS, kind_of, typical_leader
from ..mappings.marc21.layout import Element, Layout, layout_008, layout_of, position_of
from ..mappings.marc21.record import Field
from ..mappings.rules.blanks import meaningful_blanks
from ..mappings.site import DEFAULT_SITE, Site
from ..mappings.tables import nearest

if TYPE_CHECKING:
    from .jobs import File

_PICA_LINE = re.compile(r"(?:[02]\d\d[A-Z@](?:/\d+)?|[MC]0\d[0-9A-Z]) \$")
_TAGGED = re.compile(r"=?(LDR|00[678]) +(.*)", re.S)
_NOTIS_LINE = re.compile(r"\b[A-Z][A-Z/0-9]+[ ,?]")
# The few PICA+ fields that mean the same in every database.
_COMMON_PICA = {"001A": "Entered", "001B": "Last changed", "002@": "Type and status", "003@": "PPN"}


class Explanation(NamedTuple):
    """One element of a fixed field. `value` is exact: a blank is a space.

    `note` is invalid, obsolete, blank with a meaning, or empty.
    """

    record: str
    kind: str
    field: str
    position: str
    element: str
    notis: str
    pica: str
    value: str
    meaning: str
    note: str


def _names(layout: Layout, element: Element, form: str, site: Site) -> tuple[str, str]:
    """The element's NOTIS mnemonic and its PICA+ subfield."""
    from ..mappings.cbs.templates import template_for
    from ..mappings.notis.labels import screen_order

    digit = "2" if layout.kind == "holdings" else "0"
    if (layout.tag, element.start) == ("008", 0):
        return "SRC/DT", f"{digit}01A $0"
    part = template_for(layout, form if layout.tag == "006" else "").subfield_at(element.start)
    pica = f"{digit}{part.tag} ${part.code}" if part else ""
    if part and part.end < element.end:  # ten undefined positions have a subfield each
        pica += "…"
    if layout.tag == "007":
        return "", pica
    tag = "LDR" if layout.tag == "LDR" else "008"
    labels = screen_order(layout.kind, site)
    found = [
        label.name
        for label in labels
        if label.tag == tag and any(e.home == element.home for e in label.elements)
    ]
    return found[-1] if found else {("LDR", 5): "STAT", ("LDR", 9): "CC", ("006", 0): "TYP"}.get(
        (layout.tag, element.start), ""
    ), pica


def _note(layout: Layout, element: Element, value: str) -> str:
    if len(value) < element.width:
        return "invalid"
    state = element.state(value)
    if (
        layout.tag == "008"
        and state == "blank"
        and element.position in meaningful_blanks(layout.kind)
    ):
        return "blank with a meaning"
    if layout.tag == "007":  # its codes are not in the tables
        return ""
    return state if state in ("invalid", "obsolete") else ""


def _explained(name: str, kind: str, fields: Iterable[Field], site: Site) -> Iterator[Explanation]:
    for tag, text in fields:
        layout = layout_of(tag, text, kind)
        if layout is None:
            continue
        for element in layout.within(0, len(text)) if tag == "007" else layout.elements:
            value = element.of(text)
            title = f"{element.name} (withdrawn)" if element.type == "withdrawn" else element.name
            names = _names(layout, element, text[:1], site)
            yield Explanation(
                name,
                kind,
                tag,
                element.position,
                title,
                *names,
                value,
                element.meaning(value),
                _note(layout, element, value),
            )
        if excess := text[layout.length :]:
            position = position_of(layout.length, len(text))
            yield Explanation(
                name, kind, tag, position, "Past the end", "", "", excess, "", "invalid"
            )


def _likeliest_kind(text: str) -> str:
    """The kind of record in which an 008 has the fewest faults."""

    def misfit(kind: str) -> int:
        layout = layout_008(kind)
        states = [e.state(e.of(text).ljust(e.width)) for e in layout.elements]
        return (
            2 * states.count("invalid")
            + states.count("obsolete")
            + abs(layout.length - len(text)) // 4
        )

    return min((kind for kind in KINDS if kind != "unknown"), key=misfit)


def _pasted_pica(value: str, kind: str | None, site: Site) -> tuple[str, list[Field]]:
    from ..mappings.cbs.header import header_of, read_header
    from ..mappings.cbs.notation import read_notation
    from ..mappings.cbs.to_marc import assumed_kind

    pica = read_notation([line.strip() for line in value.splitlines() if line.strip()])
    header = header_of(pica)
    leader, controls = read_header(header, kind or assumed_kind(pica, site), Journal())
    return kind_of(leader), [("LDR", leader)] * ("02L" in dict(header)) + controls


def _pasted_notis(value: str, kind: str | None, site: Site) -> Iterator[Explanation]:
    from ..mappings.notis.labels import kind_from, parse_labels, resolve
    from ..mappings.notis.record import NotisRecord
    from ..mappings.notis.to_marc import to_marc

    text = re.sub(
        r"^[A-Z]{2}(#|(?= FMT)) *([A-Z]{3}[0-9]{4})?", "", value.replace(",", " ").strip()
    )
    labels = parse_labels(text, site)
    kind = kind or kind_from(labels, site, fallback=True)
    leader = typical_leader(kind)
    given = {"RT": leader[6]} | ({"BL": leader[7]} if leader[7] != " " else {}) | labels
    record = to_marc(NotisRecord(labels=given), site, Journal())[0].record
    known = resolve(labels, record.kind, site)
    spans = {
        (label.tag, element.position) for label in known.values() for element in label.elements
    }
    spans |= {("008", "00-05")} if {"DT", "SRC/DT"} & labels.keys() else set()
    spans |= {("LDR", "05")} if "STAT" in labels else set()
    for row in _explained("", record.kind, [("LDR", record.leader), *record.fields()], site):
        if (row.field, row.position) in spans:
            yield row
    for name in labels.keys() - known.keys() - {"DT", "SRC/DT", "STAT"}:
        yield Explanation(
            "",
            record.kind,
            "",
            "",
            "No position in the Leader or 008",
            name,
            "",
            labels[name],
            "",
            "",
        )


def _pasted(value: str, kind: str | None, site: Site) -> Iterator[Explanation]:
    if _PICA_LINE.match(value):
        return _explained("", *_pasted_pica(value, kind, site), site)
    tagged = _TAGGED.fullmatch(value)
    text = re.sub(r"[#^\\]", " ", tagged[2] if tagged else value)
    if tagged and tagged[1] in ("006", "007") and layout_of(tagged[1], text, ""):
        return _explained("", "", [(tagged[1], text)], site)
    if len(text) == 24 and (text[10:12] == "22" or text[20:22] == "45"):
        return _explained("", kind_of(text), [("LDR", text)], site)
    if re.match(r"[0-9|]{6}", text) and len(text) > 14:
        return _explained("", kind or _likeliest_kind(text), [("008", text)], site)
    if _NOTIS_LINE.search(value):
        return _pasted_notis(value, kind, site)
    raise MarcferryError(
        f'"{value[:60]}" is no file, and no Leader, 008, 014A, M08A or NOTIS line. '
        "Put a pasted value in single quotes, so that the shell leaves its $ and blanks alone."
    )


def _from_file(name: str, record_id: str | None, site: Site) -> Iterator[Explanation]:
    from ..mappings.cbs.pica import parts_of, to_plain
    from ..mappings.cbs.profiles import profile_of
    from ..mappings.decisions import Decisions
    from .formats.base import Reading
    from .reading import Inputs, Parser, naming

    reading = Reading(site)
    for chunk in Inputs([name], None, reading).chunks():
        parser = Parser(chunk.format, reading, Decisions())
        for number, frame in enumerate(chunk.frames, chunk.first):
            try:
                with naming(name):
                    records = [entry.record for entry in parser.entries(frame[1])]
            except ForeignProfile as error:
                pica, _ = parser.native(frame[1])
                profile = f"PICA+ from {profile_of(pica).name}, which has no Leader or 008"
                for tag, _, data in (
                    map(parts_of, pica) if record_id in (None, error.record_id) else ()
                ):
                    if tag in _COMMON_PICA:
                        yield Explanation(
                            f"record {number} ({error.record_id})",
                            profile,
                            tag,
                            "",
                            _COMMON_PICA[tag],
                            "",
                            tag,
                            to_plain(data),
                            "",
                            "",
                        )
            except RecordError as error:
                if record_id in (None, error.record_id):
                    yield Explanation(
                        f"record {number}",
                        "",
                        "",
                        "",
                        "Unreadable",
                        "",
                        "",
                        "",
                        f"{chunk.place(frame)}: {error}",
                        "invalid",
                    )
            else:
                for record in records:
                    if record_id in (None, record.id):
                        title = (
                            f"record {number}{f' ({record.id})' * bool(record.id)} "
                            f"{record.heading[:60]}"
                        )
                        yield from _explained(
                            title.strip(),
                            record.kind,
                            [("LDR", record.leader), *record.fields()],
                            site,
                        )


def _is_file(name: str) -> bool:
    try:
        return name == "-" or Path(name).exists()
    except (OSError, ValueError):
        return False


def explain(
    subject: "File", *, id: str | None = None, kind: str | None = None, config: "File | None" = None
) -> Iterator[Explanation]:
    """Explain a file's fixed fields, or a Leader, 008, 014A, M08A or NOTIS line given as text.

    `id` picks one record of a file. `kind` says what a pasted 008 belongs to; without it, the
    kind that fits best is taken.
    """
    if kind and kind not in KINDS:
        raise MarcferryError(f'"{kind}" is not a kind of record. {nearest(kind, KINDS)}')
    site = DEFAULT_SITE
    if config:
        from .config import load_site

        site = load_site(config)
    name = fspath(subject)
    rows = (
        _from_file(name, id and id.strip(), site) if _is_file(name) else _pasted(name, kind, site)
    )
    first = next(rows, None)
    if first is None:
        raise MarcferryError(
            f'{name} has no record with the id "{id}".' if id else f"{name} has nothing to explain."
        )
    yield first
    yield from rows
