"""The way there and back: each field goes to the rule that its row in fields.toml names."""

from collections.abc import Callable
from functools import cache
from operator import itemgetter
from typing import NamedTuple

from ...changes import Journal
from ...errors import RecordError
from ...marc21.record import DELIMITER, Record, subfield
from ...site import Site
from ..crosswalk import Crosswalk, Fate
from ..record import PicaField, PicaRecord, head_of, ppn_of
from ..subfields import Pairs, first, pairs_of, texts_on_one_line, values
from . import attributes, control, dates, headings, implied, numbers, terms
from .drafts import MarcDraft, PicaDraft
from .links import ABOUT_THE_NAME, NUMBER_MARK
from .tables import DNB, K10PLUS, KIND_BY_MARC, KIND_BY_PICA, KIND_BY_TYPE, SUBJECT, WORK, Row, rows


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


def to_marc(pica: PicaRecord, site: Site, journal: Journal) -> Record:
    heads = [field.partition(" ")[0] for field in pica]
    tagged: control.Tagged = {}
    for head, field in zip(heads, pica, strict=True):
        tagged[head] = tagged[head] + field[len(head) + 1 :] if head in tagged else field
    draft = _draft_for(pica, tagged, journal)
    leader = control.write_control(tagged, draft)
    mapped = _by_pica_tag()
    for head, field in zip(heads, pica, strict=True):
        if head in mapped:
            row, rule = mapped[head]
            draft.reading = field
            rule.there(row, pairs_of(field), draft)
    return Record.of(leader, sorted(draft.fields, key=itemgetter(0)))


def _draft_for(pica: PicaRecord, tagged: control.Tagged, journal: Journal) -> MarcDraft:
    code = subfield(tagged.get("002@", ""), "0")
    if code[:1] != "T" or code[1:2] not in KIND_BY_TYPE:
        found = f'is "{code[:20]}"' if code else "is missing"
        cause = f"the type in 002@ {found}, but a GND record's is Tp, Tn, Tb, Tf, Tg, Ts or Tu"
        raise RecordError(cause, ppn_of(pica))
    is_copy = code[2:3] == "v" or NUMBER_MARK in "".join(pica)
    return MarcDraft(
        journal,
        type=code[1],
        catalogue=K10PLUS if is_copy else DNB,
        entities=values(pairs_of(tagged.get("004B", "")), "a"),
        status=subfield(tagged.get("008@", ""), "a"),
        life_dates=implied.life_dates(pica) if "060R" in tagged else "",
        creator=implied.creator(pica) if code[1] == WORK.letter else None,
    )


def from_marc(record: Record, site: Site) -> PicaRecord:
    draft = PicaDraft(K10PLUS if record.first("003") == K10PLUS else DNB)
    mapped = _by_marc_tag()
    fixed: dict[str, str] = {}
    parsed: control.Parsed = {}
    heading = None
    for tag, text in zip(record.tags, texts_on_one_line(record), strict=True):
        if tag < "010":
            fixed.setdefault(tag, text.replace(DELIMITER, " "))
            continue
        pairs = _marc_pairs(text, is_name=tag[0] in "1457")
        parsed.setdefault(tag, []).append(pairs)
        draft.indicators = text[:2].ljust(2)
        for row, rule in mapped.get(tag, ()):
            # A term from another vocabulary would come back labelled as the GND's.
            if not row.source or first(pairs, "2") in ("", row.source, row.older_source):
                rule.back(row, pairs, draft)
        if heading is None and tag[0] == "1" and tag[1:] in KIND_BY_MARC:
            heading = KIND_BY_MARC[tag[1:]], draft.indicators[0], pairs
    heading_type = SUBJECT.letter
    if heading:
        kind, indicator, pairs = heading
        heading_type = WORK.letter if kind.relator and first(pairs, "t") else kind.letter
        implied.add_implied(kind, indicator, pairs, bool(control.stated_type(parsed)), draft)
    control.read_control(record.leader, fixed, parsed, heading_type, draft)
    numbers.add_former_uris(control.all_of(parsed, "035"), draft)
    return draft.finished()


def _marc_pairs(text: str, is_name: bool) -> Pairs:
    """With `$9v:Vater` as the code `9v:`. Until 2015 the $g of a name was written so too."""
    if DELIMITER + "9" not in text:
        return pairs_of(text)
    if is_name:
        text = text.replace(DELIMITER + "9g:", DELIMITER + "g")
    return [
        ("9" + value[:2], value[2:]) if code == "9" and value[1:2] == ":" else (code, value)
        for code, value in pairs_of(text)
        if code != "9" or len(value) > 2
    ]


@cache
def _expansions() -> dict[str, frozenset[str]]:
    """For each field that links, the codes that CBS may copy in behind its $9."""
    found = {}
    for head, (row, rule) in _by_pica_tag().items():
        if rule.linked_name:
            kind = KIND_BY_PICA[head[:3]] if row.rule == "relation" else WORK
            found[head] = ABOUT_THE_NAME | (rule.linked_name if kind is WORK else kind.codes)
    return found


def bare(field: PicaField) -> PicaField:
    before, link, rest = field.partition(DELIMITER + "9")
    copied = link and _expansions().get(head_of(before))
    if not copied:
        return field
    number, *parts = rest.split(DELIMITER)
    own = next((at for at, part in enumerate(parts) if part[:1] not in copied), len(parts))
    return DELIMITER.join([before + link + number, *parts[own:]])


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
