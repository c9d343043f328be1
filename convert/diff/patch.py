"""Differences as PICA Patch: whole fields, one level at a time, with the 003@ as context."""

from collections import Counter
from collections.abc import Iterator

from ...mappings.changes import Journal
from ...mappings.marc21.entry import Entry
from ...mappings.marc21.record import Record
from ...mappings.pica.cbs.from_marc import from_marc
from ...mappings.pica.record import PicaField, PicaRecord, first_field, parts_of, to_plain
from ...mappings.site import DEFAULT_SITE
from .index import Index
from .view import Lens

Level = tuple[PicaField | None, str]  # the library's 101@, and the level with a copy's occurrence


def _as_pica(record: Record | PicaRecord, lens: Lens) -> PicaRecord:
    if isinstance(record, Record):
        fields = [found for found in record.fields() if not lens.leaves_out(found[0])]
        record = from_marc(
            [Entry(Record.of(record.leader, fields), Journal(stage="write"))], DEFAULT_SITE
        )
    return [found for found in record if found[:4] == "003@" or not lens.leaves_out(found[:4])]


def _levels(pica: PicaRecord) -> dict[Level, list[PicaField]]:
    levels: dict[Level, list[PicaField]] = {}
    library = None
    for found in pica:
        tag, occurrence, _ = parts_of(found)
        library = found if tag == "101@" else None if tag[0] == "0" else library
        levels.setdefault((library, tag[0] + (occurrence if tag[0] == "2" else "")), []).append(
            found
        )
    return levels


def _patches(before: PicaRecord, after: PicaRecord) -> Iterator[list[str]]:
    old, new = _levels(before), _levels(after)
    title = first_field(before + after, "003@")
    # What goes is taken out from the copies upwards, so that its context is still there.
    going = [level for level in old if level not in new]
    for level in [*reversed(going), *new]:
        had, has = Counter(old.get(level, ())), Counter(new.get(level, ()))
        lines = [("-", found) for found in (had - has).elements()]
        lines += [("+", found) for found in (has - had).elements()]
        copy = first_field(list(had), "203@")
        changed = {found for _, found in lines}
        context = [
            (" ", found) for found in (title, level[0], copy) if found and found not in changed
        ]
        if lines:
            yield [f"{sign} {to_plain(found)}" for sign, found in context + lines]


def patches(index: Index, lens: Lens) -> Iterator[list[str]]:
    query = """
        SELECT before, after FROM pairs
        JOIN records AS b ON b.seq = before JOIN records AS a ON a.seq = after
        WHERE b.digest != a.digest
        UNION ALL SELECT seq, NULL FROM unpaired WHERE kind = 'missing record'
        UNION ALL SELECT NULL, seq FROM unpaired WHERE kind = 'added record'
    """
    for pair in index.rows(query):
        before, after = (_as_pica(index.record(seq), lens) if seq else [] for seq in pair)
        yield from _patches(before, after)
