"""The way there and back: each field goes to the rule that its row in fields.toml names."""

import re
from collections.abc import Callable
from functools import cache
from operator import itemgetter
from typing import NamedTuple

from ...changes import Journal, Place
from ...errors import RecordError
from ...marc21.record import DELIMITER, Record, subfield
from ...site import Site
from ..agencies import DNB, K10PLUS
from ..crosswalk import Crosswalk, Fate
from ..memory import remembered
from ..record import PicaField, PicaRecord, head_of, ppn_of, to_plain
from ..subfields import Pairs, first, pairs_of, texts_on_one_line
from . import attributes, control, dates, headings, implied, numbers, shortcuts, terms
from .drafts import MarcDraft, PicaDraft, Setting
from .links import ABOUT_THE_NAME, NUMBER_MARK
from .names import FAMILY
from .tables import KIND_BY_MARC, KIND_BY_PICA, KIND_BY_TYPE, SUBJECT, WORK, Row, marc_pairs, rows


class Rule(NamedTuple):
    there: Callable[[Row, Pairs, MarcDraft], None]
    back: Callable[[Row, Pairs, PicaDraft], None]
    linked_name: frozenset[str] = frozenset()  # the codes that a name behind $9 may have


RULES = {
    "activity": Rule(terms.activity, terms.activity_back, terms.ANY_NAME),
    "coordinates": Rule(attributes.coordinates, attributes.coordinates_back),
    "copy": Rule(attributes.copy, attributes.copy_back),
    "countries": Rule(attributes.countries, attributes.countries_back),
    "dates": Rule(dates.dates, dates.dates_back),
    "dewey": Rule(attributes.dewey, attributes.dewey_back),
    "each_code": Rule(attributes.each_code, attributes.each_code_back),
    "equivalent": Rule(headings.equivalent, headings.equivalent_back),
    "former_heading": Rule(numbers.former_heading, numbers.former_heading_back),
    "former_number": Rule(numbers.former_number, numbers.former_number_back),
    "gender": Rule(attributes.gender, attributes.gender_back),
    "gnd_number": Rule(numbers.gnd_number, numbers.gnd_number_back),
    "heading": Rule(headings.heading, headings.heading_back),
    "key": Rule(attributes.key, attributes.key_back),
    "medium": Rule(terms.medium, terms.medium_back, SUBJECT.codes),
    "redirect": Rule(terms.redirect, terms.redirect_back, terms.ANY_NAME),
    "relation": Rule(headings.relation, headings.relation_back, terms.ANY_NAME),
    "split": Rule(terms.split, terms.split_back, terms.ANY_NAME),
    "standard_number": Rule(numbers.standard_number, numbers.standard_number_back),
    "term": Rule(terms.term, terms.term_back, terms.ANY_NAME),
    "title": Rule(attributes.title, attributes.title_back),
    "uri": Rule(numbers.uri, numbers.uri_back),
    "variant": Rule(headings.variant, headings.variant_back),
}

# The rules whose fields recur from record to record, so that their latest results are remembered.
# They see only the one field and the setting: no life dates, no creator, nothing already written.
RECURRING = frozenset(
    {"copy", "countries", "dates", "dewey", "each_code", "gender", "medium", "relation", "term"}
)
_HEADINGS = {"1" + ending: kind for ending, kind in KIND_BY_MARC.items()}
_TAG, _TEXT = itemgetter(0), itemgetter(1)


@cache
def _by_pica_tag() -> dict[str, tuple[Row, Rule]]:
    return {head: (row, RULES[row.rule]) for head, row in rows().items() if row.rule in RULES}


@cache
def _by_marc_tag() -> dict[str, list[tuple[Row, Rule]]]:
    found: dict[str, list[tuple[Row, Rule]]] = {}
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
            mapped.append((head, field))
    _check_type(subfield(tagged.get("002@", ""), "0"), pica)
    description = control.description_of(tagged, NUMBER_MARK in "".join(pica))
    setting, fields = description.setting, control.control_fields(tagged, description, journal)
    life_dates = implied.life_dates(pica) if "060R" in tagged else ""
    creator = implied.creator(pica) if setting.type == WORK.letter else None
    draft = MarcDraft(setting, life_dates, creator, fields, [])
    common = {} if FAMILY in setting.entities else shortcuts.there(setting.catalogue)
    for head, field in mapped:
        for fits, filled, tag, behind in common.get(head, ()):
            if found := fits(field):
                text = filled(*found.groups())
                fields.append((tag, text + behind(found, draft) if behind else text))
                break
        else:
            _there(head, field, draft, journal)
    fields.sort(key=_TAG)
    return Record.of(description.leader, (), map(_TAG, fields), map(_TEXT, fields))


def _check_type(code: str, pica: PicaRecord) -> None:
    if code[:1] != "T" or code[1:2] not in KIND_BY_TYPE:
        found = f'is "{code[:20]}"' if code else "is missing"
        cause = f"the type in 002@ {found}, but a GND record's is Tp, Tn, Tb, Tf, Tg, Ts or Tu"
        raise RecordError(cause, ppn_of(pica))


def _there(head: str, field: PicaField, draft: MarcDraft, journal: Journal) -> None:
    row, rule = _by_pica_tag()[head]
    earlier = len(draft.fields)
    if row.rule in RECURRING:
        made = _remembered_there(field, draft.setting)
        draft.fields += made.fields
        findings = made.findings
    else:
        findings = draft.findings = []
        rule.there(row, pairs_of(field), draft)
    for finding, tag, element in findings:
        occurrence = sum(written == tag for written, _ in draft.fields[:earlier])
        journal.offer(finding, Place(tag, "", element, occurrence), to_plain(field))


@remembered
def _remembered_there(field: PicaField, setting: Setting) -> MarcDraft:
    row, rule = _by_pica_tag()[head_of(field)]
    draft = MarcDraft(setting)
    rule.there(row, pairs_of(field), draft)
    return draft


def from_marc(record: Record, site: Site) -> PicaRecord:
    catalogue = K10PLUS if record.first("003") == K10PLUS else DNB
    draft, common, readers = PicaDraft(catalogue, [], {}), shortcuts.back(catalogue), _readers()
    fixed: dict[str, str] = {}
    describing, own_numbers, heading = [], "", None
    for tag, text in zip(record.tags, texts_on_one_line(record), strict=True):
        if tag < "010":
            fixed.setdefault(tag, text.replace(DELIMITER, " "))
            continue
        if tag in control.MARC_TAGS:
            describing.append((tag, text))
        elif tag == "035":
            own_numbers += text[text.find(DELIMITER) :] if DELIMITER in text else ""
        elif tag in _HEADINGS and heading is None:
            heading = _HEADINGS[tag], text[:1] or " ", marc_pairs(tag, text)
        for fits, filled, _, _ in common.get(tag, ()):
            if found := fits(text):
                if field := filled(*found.groups()):
                    draft.fields.append(field)
                break
        else:
            if tag in readers:
                readers[tag](tag, text, draft)
    heading_type = SUBJECT.letter
    if heading:
        kind, _, pairs = heading
        heading_type = WORK.letter if kind.relator and first(pairs, "t") else kind.letter
    leader, kind_of_record = record.leader, fixed.get("008", "")[9:10]
    statements = control.statements_in(
        tuple(describing), leader[5:6], leader[17:18], kind_of_record, heading_type, catalogue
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
    draft.take(_remembered_back(tag, text, draft.catalogue))


@remembered
def _remembered_back(tag: str, text: str, catalogue: str) -> PicaDraft:
    draft = PicaDraft(catalogue)
    _back(tag, text, draft)
    return draft


@cache
def _expansions() -> dict[str, frozenset[str]]:
    """For each field that links, the codes that CBS may copy in behind its $9."""
    found = {}
    for head, (row, rule) in _by_pica_tag().items():
        if rule.linked_name:
            kind = KIND_BY_PICA[head[:3]] if row.rule == "relation" else WORK
            found[head] = ABOUT_THE_NAME | (rule.linked_name if kind is WORK else kind.codes)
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


CROSSWALK = Crosswalk("gnd", to_marc, from_marc, bare, fate)
