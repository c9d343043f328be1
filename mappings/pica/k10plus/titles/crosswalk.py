"""The way there and back: each field goes to the rule that its row in fields.toml names."""

from functools import lru_cache, partial
from operator import itemgetter

from ....changes import Journal
from ....errors import RecordError
from ....marc21.record import DELIMITER, Record
from ....site import Site
from ...crosswalk import Fate
from ...record import PicaRecord, ppn_of, value_of
from ...subfields import texts_on_one_line
from . import control, description, scripts
from .drafts import MarcDraft, MarcField, PicaDraft, TitleField, Written, marc_field, title_field
from .rules import RULES, STEPS_BACK, STEPS_THERE
from .tables import Row, claims, row_for

_NO_TITLES = {"T": "an authority record", "a": "a mailbox message"}
_NOT_BIBLIOGRAPHIC = "quvwxyz"  # in Leader/06


def to_marc(agency: str, pica: PicaRecord, site: Site, journal: Journal) -> Record:
    record_type = value_of(pica, "002@", "0")
    if what := _NO_TITLES.get(record_type[:1]):
        cause = f'the type in 002@ is "{record_type[:20]}", which is {what} and no title'
        raise RecordError(cause, ppn_of(pica))
    fields = [field for text in pica if (field := title_field(text, agency))]
    frame = MarcDraft(fields, agency, None)
    leader = control.write_control(frame)

    def convert(version: list[TitleField], reports: bool) -> list[Written]:
        return _data_fields(version, MarcDraft(version, agency, journal if reports else None))

    has_twins = DELIMITER + "U" in "".join(pica)
    written = scripts.with_880s(fields, convert) if has_twins else convert(fields, True)
    in_order = sorted(frame.written + written, key=itemgetter(0, 1))
    return Record.of(leader, map(itemgetter(0, 2), in_order))


def _data_fields(fields: list[TitleField], draft: MarcDraft) -> list[Written]:
    for step in STEPS_THERE:
        draft.origin = step.__name__
        step(draft)
    for at, field in enumerate(fields):
        draft.origin = at
        if there := RULES[field.row.rule].there:
            draft.rank = field.row.rank
            there(field, draft)
    return draft.written


def from_marc(agency: str, record: Record, site: Site) -> PicaRecord:
    """Empty for a record that is not bibliographic."""
    leader = record.leader.ljust(24)
    if leader[6] in _NOT_BIBLIOGRAPHIC:
        return []
    fixed: control.Fixed = {}
    fields: list[MarcField] = []
    for tag, text in zip(record.tags, texts_on_one_line(record), strict=True):
        if tag < "010":
            fixed.setdefault(tag, []).append(text.replace(DELIMITER, " "))
        else:
            fields.append(marc_field(tag, text))
    ppn = control.take_number(fixed, fields, agency)
    fields.sort(key=itemgetter(0))  # as the export has them
    record_type = control.record_type(leader, fixed, fields)
    convert = partial(_pica_fields, agency, record_type, leader, fixed, ppn)
    written = scripts.with_twins(fields, convert) if record.has("880") else convert(fields)
    return [f"{field.tag} {field.text}" for field in sorted(written, key=itemgetter(0))]


def _pica_fields(
    agency: str,
    record_type: str,
    leader: str,
    fixed: control.Fixed,
    ppn: str,
    fields: list[MarcField],
) -> list[Written]:
    draft = PicaDraft(fields, agency, record_type)
    draft.add("002@", [("0", record_type)])
    draft.add("003@", [("0", ppn)])
    control.read_control(leader, fixed, draft)
    description.publication_back(control.years_in(fixed), draft)
    for step in STEPS_BACK:
        step(draft)
    for at, field in enumerate(fields):
        draft.origin = at
        if (row := _row_taking(field)) and (back := RULES[row.rule].back):
            back(row, field, draft)
    return draft.written


def _row_taking(field: MarcField) -> Row | None:
    for claim in claims().get(field.tag, ()):
        if claim.fits(field.indicators, field.pairs):
            return claim.row
    return None


@lru_cache(maxsize=8192)
def fate(head: str, code: str) -> Fate:
    row = row_for(head)
    if row is None:
        return "unknown"
    if not row.marc:
        return "kept"
    if code in row.to_marc or code in row.elsewhere:
        return "mapped"
    if (row.link and code in "97") or (row.scripts and code in "TU"):
        return "mapped"
    return "kept" if code in row.dropped or (row.scripts and code == "L") else "unknown"
