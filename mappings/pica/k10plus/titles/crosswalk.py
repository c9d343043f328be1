"""The way there and back: each field goes to the rule that its row in fields.toml names."""

from copy import copy
from functools import partial
from itertools import chain
from operator import attrgetter

from ....changes import Journal, Place
from ....errors import RecordError
from ....marc21.record import DELIMITER, Record
from ....site import Site
from ...crosswalk import Fate
from ...lots import MarcLot, PicaLot, record_of
from ...memory import remembered
from ...record import PicaRecord, in_order, ppn_of, to_plain, value_of
from ...subfields import texts_on_one_line
from . import control, description, scripts
from .drafts import AnyField, MarcDraft, MarcField, PicaDraft, TitleField, marc_field, title_field
from .rules import RULES, STEPS_BACK, STEPS_THERE
from .tables import TitleRow, claims_on, row_for

_NO_TITLES = {"T": "an authority record", "a": "a mailbox message"}
_NOT_BIBLIOGRAPHIC = "quvwxyz"  # in Leader/06


def to_marc(agency: str, pica: PicaRecord, site: Site, journal: Journal) -> Record:
    record_type = value_of(pica, "002@", "0")
    if what := _NO_TITLES.get(record_type[:1]):
        cause = f'the type in 002@ is "{record_type[:20]}", which is {what} and no title'
        raise RecordError(cause, ppn_of(pica))
    fields = _told_apart(list(filter(None, map(partial(title_field, agency), pica))))
    draft = MarcDraft(fields, agency)
    leader = control.write_control(draft)
    written = draft.take()
    if DELIMITER + "U" in "".join(pica):
        latin, versions = scripts.versions_of(fields)
        draft = MarcDraft(latin, agency)
        others = {script: _marc_lots(v, MarcDraft(v, agency)) for script, v in versions.items()}
        written += scripts.with_880s(_marc_lots(latin, draft), others)
    else:
        written += chain.from_iterable(_marc_lots(fields, draft))
    for rule, tag, text, element in draft.findings:
        journal.offer(rule, Place(tag, "", element), to_plain(text))
    return record_of(leader, written)


def _told_apart(fields: list[AnyField]) -> list[AnyField]:
    """A rule asks whether a field *is* the first of its tag, so a double must be another object."""
    if len(set(fields)) == len(fields):
        return fields
    distinct: dict[AnyField, None] = {}
    for field in fields:
        distinct[copy(field) if field in distinct else field] = None
    return list(distinct)


def _marc_lots(fields: list[TitleField], draft: MarcDraft) -> scripts.Lots:
    lots = []
    for step in STEPS_THERE:
        step(draft)
        lots.append(draft.take())
    for field in fields:
        if (lot := field.lot) is None:
            rule = RULES[field.row.rule]
            if rule.there_in_record:
                draft.rank = field.row.rank
                rule.there_in_record(field, draft)
                lots.append(draft.take())
                continue
            lot = MarcLot(draft.agency, field.row.rank)
            if rule.there:
                rule.there(field, lot)
            field.lot = lot
        lots.append(lot.written)
        draft.findings += lot.findings
    return lots


def from_marc(agency: str, edition: int, record: Record, site: Site) -> PicaRecord:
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
            fields.append(marc_field(agency, edition, tag, text))
    fields = _told_apart(fields)
    ppn = control.take_number(fixed, fields, agency)
    fields.sort(key=attrgetter("tag"))  # as the export has them
    record_type = control.record_type(leader, fixed, fields)
    convert = partial(_pica_lots, agency, edition, record_type, leader, fixed, ppn)
    if record.has("880"):
        return in_order(list(scripts.with_twins(fields, convert)))
    return in_order(list(chain.from_iterable(convert(fields))))


def _pica_lots(
    agency: str,
    edition: int,
    record_type: str,
    leader: str,
    fixed: control.Fixed,
    ppn: str,
    fields: list[MarcField],
) -> list[PicaRecord]:
    draft = PicaDraft(fields, agency, edition, record_type)
    draft.add("002@", [("0", record_type)])
    draft.add("003@", [("0", ppn)])
    control.read_control(leader, fixed, draft)
    description.publication_back(control.years_in(fixed), draft)
    for step in STEPS_BACK:
        step(draft)
    lots = [draft.take()]
    for field in fields:
        if (lot := field.lot) is None:
            lot = PicaLot(agency, edition)
            if row := _row_taking(field):
                rule = RULES[row.rule]
                if rule.back_in_record:
                    rule.back_in_record(row, field, draft)
                    lots.append(draft.take())
                    continue
                if rule.back:
                    rule.back(row, field, lot)
            field.lot = lot
        lots.append(lot.fields)
    return lots


def _row_taking(field: MarcField) -> TitleRow | None:
    for claim in claims_on(field.tag, field.indicators):
        if not claim.test or claim.is_met_by(field.pairs):
            return claim.row
    return None


@remembered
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
