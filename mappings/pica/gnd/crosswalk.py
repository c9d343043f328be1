"""The way there and back: each field goes to the rule that its row in fields.toml names."""

import re
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from ...changes import Journal, Place
from ...errors import RecordError
from ...marc21.record import DELIMITER, Record, subfield
from ...site import Site
from ..agencies import DNB, K10PLUS
from ..crosswalk import Crosswalk, Fate
from ..lots import record_of
from ..memory import remembered
from ..record import PicaField, PicaRecord, head_of, ppn_of, to_plain
from ..subfields import Pairs, first, pairs_of, texts_on_one_line
from . import attributes, control, dates, headings, implied, numbers, terms
from .drafts import MarcDraft, PicaDraft, Setting
from .links import ABOUT_THE_NAME, NUMBER_MARK
from .tables import (
    KIND_BY_MARC,
    KIND_BY_PICA,
    KIND_BY_TYPE,
    SUBJECT,
    WORK,
    GndRow,
    marc_pairs,
    rows,
)


class GndRule(NamedTuple):
    there: Callable[[GndRow, Pairs, MarcDraft], None]
    back: Callable[[GndRow, Pairs, PicaDraft], None]
    linked_name: frozenset[str] = frozenset()  # the codes that a name behind $9 may have


RULES = {
    "activity": GndRule(terms.activity, terms.activity_back, terms.ANY_NAME),
    "coordinates": GndRule(attributes.coordinates, attributes.coordinates_back),
    "copy": GndRule(attributes.copy, attributes.copy_back),
    "countries": GndRule(attributes.countries, attributes.countries_back),
    "dates": GndRule(dates.dates, dates.dates_back),
    "dewey": GndRule(attributes.dewey, attributes.dewey_back),
    "each_code": GndRule(attributes.each_code, attributes.each_code_back),
    "equivalent": GndRule(headings.equivalent, headings.equivalent_back),
    "former_heading": GndRule(numbers.former_heading, numbers.former_heading_back),
    "former_number": GndRule(numbers.former_number, numbers.former_number_back),
    "gender": GndRule(attributes.gender, attributes.gender_back),
    "gnd_number": GndRule(numbers.gnd_number, numbers.gnd_number_back),
    "heading": GndRule(headings.heading, headings.heading_back),
    "key": GndRule(attributes.key, attributes.key_back),
    "medium": GndRule(terms.medium, terms.medium_back, SUBJECT.codes),
    "redirect": GndRule(terms.redirect, terms.redirect_back, terms.ANY_NAME),
    "relation": GndRule(headings.relation, headings.relation_back, terms.ANY_NAME),
    "split": GndRule(terms.split, terms.split_back, terms.ANY_NAME),
    "standard_number": GndRule(numbers.standard_number, numbers.standard_number_back),
    "term": GndRule(terms.term, terms.term_back, terms.ANY_NAME),
    "title": GndRule(attributes.title, attributes.title_back),
    "uri": GndRule(numbers.uri, numbers.uri_back),
    "variant": GndRule(headings.variant, headings.variant_back),
}

# The rules whose fields recur from record to record, so that their latest results are remembered.
# They see only the one field and the setting: no life dates, no creator, nothing already written.
RECURRING = frozenset(
    {"copy", "countries", "dates", "dewey", "each_code", "gender", "medium", "relation", "term"}
)
_HEADINGS = {"1" + ending: kind for ending, kind in KIND_BY_MARC.items()}


@cache
def _by_pica_tag() -> dict[str, tuple[GndRow, GndRule]]:
    return {head: (row, RULES[row.rule]) for head, row in rows().items() if row.rule in RULES}


@cache
def _by_marc_tag() -> dict[str, list[tuple[GndRow, GndRule]]]:
    found: dict[str, list[tuple[GndRow, GndRule]]] = {}
    for row, rule in _by_pica_tag().values():
        for tag in filter(None, (row.marc, row.formerly)):
            found.setdefault(tag, []).append((row, rule))
    return found


@cache
def _readers() -> dict[str, Callable[[str, str, PicaDraft], None]]:
    return {
        tag: _recurring_back if all(row.rule in RECURRING for row, _ in ways) else _back
        for tag, ways in _by_marc_tag().items()
    }


def to_marc(pica: PicaRecord, site: Site, journal: Journal) -> Record:
    tagged: control.Tagged = {}
    by_tag, mapped = _by_pica_tag(), []
    for field in pica:
        head, _, data = field.partition(" ")
        tagged[head] = tagged[head] + data if head in tagged else data
        if head in by_tag:
            mapped.append((field, by_tag[head]))
    _check_type(subfield(tagged.get("002@", ""), "0"), pica)
    description = control.description_of(tagged, NUMBER_MARK in "".join(pica))
    life_dates = implied.life_dates(pica) if "060R" in tagged else ""
    creator = implied.creator(pica) if description.setting.type == WORK.letter else None
    draft = MarcDraft(description.setting, life_dates, creator)
    control.write_control(tagged, description, draft, journal)
    for field, (row, rule) in mapped:
        earlier = len(draft.written)
        if row.rule in RECURRING:
            lot = _remembered_there(field, draft.setting)
            draft.written += lot.written
            draft.findings += lot.findings
        else:
            rule.there(row, pairs_of(field), draft)
        if draft.findings:
            _report(field, earlier, draft, journal)
    return record_of(description.leader, draft.written)


def _check_type(code: str, pica: PicaRecord) -> None:
    if code[:1] != "T" or code[1:2] not in KIND_BY_TYPE:
        found = f'is "{code[:20]}"' if code else "is missing"
        cause = f"the type in 002@ {found}, but a GND record's is Tp, Tn, Tb, Tf, Tg, Ts or Tu"
        raise RecordError(cause, ppn_of(pica))


def _report(field: PicaField, earlier: int, draft: MarcDraft, journal: Journal) -> None:
    """`earlier` is how many MARC fields had been written before this one's."""
    tags = [tag for tag, _, _ in draft.written[:earlier]]
    for rule, tag, _, element in draft.findings:
        journal.offer(rule, Place(tag, "", element, tags.count(tag)), to_plain(field))
    draft.findings.clear()


@remembered
def _remembered_there(field: PicaField, setting: Setting) -> MarcDraft:
    row, rule = _by_pica_tag()[head_of(field)]
    draft = MarcDraft(setting)
    rule.there(row, pairs_of(field), draft)
    return draft


def from_marc(record: Record, site: Site) -> PicaRecord:
    agency = K10PLUS if record.first("003") == K10PLUS else DNB
    draft, readers = PicaDraft(agency), _readers()
    fixed: dict[str, str] = {}
    describing, own_numbers, heading = [], "", None
    for tag, text in zip(record.tags, texts_on_one_line(record), strict=True):
        if tag < "010":
            fixed.setdefault(tag, text.replace(DELIMITER, " "))
            continue
        if tag in control.MARC_TAGS:
            describing.append((tag, text))
        elif tag == "035" and DELIMITER in text:
            own_numbers += text[text.find(DELIMITER) :]
        elif tag in _HEADINGS and heading is None:
            heading = _HEADINGS[tag], text[:1] or " ", marc_pairs(tag, text)
        if tag in readers:
            readers[tag](tag, text, draft)
    heading_type = SUBJECT.letter
    if heading:
        kind, _, pairs = heading
        heading_type = WORK.letter if kind.relator and first(pairs, "t") else kind.letter
    leader, kind_of_record = record.leader, fixed.get("008", "")[9:10]
    statements = control.statements_in(
        tuple(describing), leader[5:6], leader[17:18], kind_of_record, heading_type, agency
    )
    if heading:
        implied.add_implied(*heading, statements.is_gnd, draft)
    control.read_control(fixed, own_numbers, statements, draft)
    numbers.complete_uri(own_numbers, draft)
    return draft.finished()


def _back(tag: str, text: str, draft: PicaDraft) -> None:
    """Give a field to each rule that may know it."""
    pairs = marc_pairs(tag, text)
    draft.indicators = text[:2].ljust(2)
    for row, rule in _by_marc_tag()[tag]:
        # A term from another vocabulary would come back labelled as the GND's.
        if not row.source or first(pairs, "2") in ("", row.source, row.older_source):
            rule.back(row, pairs, draft)


def _recurring_back(tag: str, text: str, draft: PicaDraft) -> None:
    draft.include(_remembered_back(tag, text, draft.agency))


@remembered
def _remembered_back(tag: str, text: str, agency: str) -> PicaDraft:
    draft = PicaDraft(agency)
    _back(tag, text, draft)
    return draft


@cache
def _expansions() -> dict[str, frozenset[str]]:
    """For each field that links, the codes that CBS may copy in behind its $9."""
    found = {}
    for head, (row, rule) in _by_pica_tag().items():
        if rule.linked_name:
            kind = KIND_BY_PICA[head[:3]] if row.rule == "relation" else WORK
            name = rule.linked_name if kind is WORK else kind.codes
            found[head] = ABOUT_THE_NAME | name
    return found


@cache
def _link_patterns() -> dict[str, re.Pattern[str]]:
    """For each field that links: all up to the end of its first $9, and the text copied in."""
    return {
        head: re.compile(f"(.*?\x1f9[^\x1f]*+)(?:\x1f[{''.join(codes)}][^\x1f]*+)*+", re.S)
        for head, codes in _expansions().items()
    }


def bare(field: PicaField) -> PicaField:
    pattern = _link_patterns().get(field.partition(" ")[0])
    link = pattern and pattern.match(field)
    return link[1] + field[link.end() :] if link else field


@remembered
def fate(tag: str, code: str) -> Fate:
    row = rows().get(tag)
    if row is None or not row.marc:
        # An internal field is dropped whatever its occurrence.
        row = rows().get(tag[:4])
        return "kept" if row and not row.marc else "unknown"
    if code in row.marc_codes or code in _expansions().get(tag, ()):
        return "mapped"
    return "kept" if code in row.dropped else "unknown"


CROSSWALK = Crosswalk("gnd", to_marc, from_marc, bare, fate, agencies=(DNB, K10PLUS))
