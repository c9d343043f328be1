"""Explaining the records of a file, those that cannot be read among them."""

from collections.abc import Iterator

from ....mappings.decisions import Decisions
from ....mappings.errors import ForeignProfile, RecordError
from ....mappings.marc21.record import Record
from ....mappings.pica.record import PicaRecord, parts_of, to_plain
from ....mappings.site import Site
from ...formats.base import Reading
from ...formats.files.limits import naming
from ...pipeline.chunks import Inputs, Parser
from .rows import Explanation, explain_record, in_profile

# The few PICA+ fields that mean the same in every database.
_COMMON_PICA = {"001A": "Entered", "001B": "Last changed", "002@": "Type and status", "003@": "PPN"}


def explain_file(name: str, record_id: str | None, site: Site) -> Iterator[Explanation]:
    reading = Reading(site)
    inputs = Inputs([name], None, reading)
    for chunk in inputs.chunks():
        parser = Parser(chunk, reading, Decisions())
        for number, frame in enumerate(chunk.frames, chunk.first):
            try:
                with naming(chunk.source):
                    records = [entry.record for entry in parser.entries(frame[1])]
                    pica = parser.parse(frame[1])[0] if parser.format.system == "pica" else None
            except ForeignProfile as error:
                if record_id in (None, error.record_id):
                    pica, _ = parser.parse(frame[1])
                    yield from _explain_foreign(pica, f"record {number} ({error.record_id})")
            except RecordError as error:
                if record_id in (None, error.record_id):
                    member = f"{chunk.source}, " if name != "-" and chunk.source != name else ""
                    yield _unreadable(number, f"{member}{chunk.place(frame)}: {error}")
            else:
                for record in records:
                    if record_id in (None, record.id):
                        rows = explain_record(record, site, _title(number, record))
                        yield from in_profile(rows, pica, site) if pica else rows
    for note in inputs.unread:
        yield Explanation(name, element="Not read", meaning=note)


def _title(number: int, record: Record) -> str:
    named = f" ({record.id})" if record.id else ""
    return f"record {number}{named} {record.heading[:60]}".strip()


def _unreadable(number: int, why: str) -> Explanation:
    return Explanation(f"record {number}", element="Unreadable", meaning=why, note="invalid")


def _explain_foreign(pica: PicaRecord, title: str) -> Iterator[Explanation]:
    kind = "PICA+ of an unknown profile"
    for tag, _, data in map(parts_of, pica):
        if name := _COMMON_PICA.get(tag):
            yield Explanation(title, kind, tag, element=name, pica=tag, value=to_plain(data))
