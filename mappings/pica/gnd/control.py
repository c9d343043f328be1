"""What is said of the record as a whole: the Leader, 001 to 008, 040, 042, 079 and its type."""

from typing import NamedTuple

from ...changes import DATE_ENTERED, Journal, Place
from ...marc21.dates import NO_DATE_ENTERED, is_date
from ...marc21.record import Field, subfield
from ..agencies import DNB, GND, K10PLUS
from ..lots import Written
from ..memory import remembered
from ..record import to_plain
from ..stamps import date_in, read_005, stamp_for, write_005
from ..subfields import Pairs, first, only, pairs_of, values
from .drafts import MarcDraft, PicaDraft, Setting
from .links import number_from
from .names import ORGAN
from .tables import KIND_BY_TYPE, marc_pairs
from .terms import DELETION, REDIRECT, SPLITS

# The subfields of a PICA+ record by tag, those of fields with one tag run together.
Tagged = dict[str, str]
# The subfields of a MARC 21 record's fields, by tag.
Parsed = dict[str, list[Pairs]]

# The fields that describe a record. Few records differ in them, so their mapping is remembered.
_PICA_TAGS = ("002@", "004B", "008@", "008A", "008B", "010E", "047A/03")
MARC_TAGS = frozenset({"040", "042", "075", "079", "682"})

_STATUS = {"zu": "x", "zd": "d"} | dict.fromkeys("udspg", "c")
_STATUS_BACK = {"x": "zu", "d": "zd", "s": "zd"}
_CHANGES = {REDIRECT: "u", DELETION: "d"} | {phrase: code for code, phrase in SPLITS.items()}
_LEVELS = frozenset("1234567xz")
_UNKNOWN_SOURCE = "9999"
_LAST_CHANGE = Place("005", "", "Date and time of latest transaction")


class Description(NamedTuple):
    """What MARC 21 says of a record, apart from its number and its dates."""

    setting: Setting
    leader: str
    coded: str  # the 008 from position 06 on
    fields: list[Written]


def description_of(tagged: Tagged, shows_links: bool) -> Description:
    """`shows_links` is whether a link is displayed as K10plus does it."""
    source, colon, _ = subfield(tagged.get("001B", ""), "0").partition(":")
    is_subordinate = "029A" in tagged and bool(subfield(tagged["029A"], "b"))
    texts = tuple(map(tagged.get, _PICA_TAGS))
    return _description(texts, source if colon else "", is_subordinate, shows_links)


@remembered
def _description(
    texts: tuple[str | None, ...], changed_by: str, is_subordinate: bool, shows_links: bool
) -> Description:
    tagged = {tag: text or "" for tag, text in zip(_PICA_TAGS, texts, strict=True)}
    code = subfield(tagged["002@"], "0")
    setting = Setting(
        type=code[1],
        agency=K10PLUS if code[2:3] == "v" or shows_links else DNB,
        entities=tuple(values(pairs_of(tagged["004B"]), "a")),
        status=subfield(tagged["008@"], "a"),
    )
    after_type = code[2:].removeprefix("v")
    level, is_reference = after_type[:1].replace("z", "1"), after_type[1:2] == "e"
    subsets, uses = values(pairs_of(tagged["008A"]), "a"), values(pairs_of(tagged["008B"]), "a")
    draft = MarcDraft(setting)
    draft.add("040", "  ", _040(tagged, changed_by))
    draft.add("042", "  ", [("a", level and "gnd" + level)])
    draft.add("075", "  ", [("b", setting.type)], "gndgen")
    draft.add("079", "  ", [("a", "g"), *(("q", q) for q in subsets), *(("u", u) for u in uses)])
    if setting.status in ("d", "zd"):
        draft.add("682", "  ", [("i", DELETION)])
    status = _STATUS.get(setting.status, "n")
    completeness = "n" if level == "1" else "o"
    coded = _008(setting, level, is_reference, "s" in subsets, is_subordinate)
    return Description(
        setting, f"00000{status}z  a2200000{completeness}c 4500", coded, draft.written
    )


def write_control(
    tagged: Tagged, description: Description, draft: MarcDraft, journal: Journal
) -> None:
    draft.written += description.fields
    if number := subfield(tagged.get("003@", ""), "0"):
        draft.add_control("001", number)
        draft.add_control("003", draft.agency)
        draft.add("035", "  ", [("a", f"({draft.agency}){number}")])
    changed = tagged.get("001B", "")
    if transaction := read_005(changed):
        draft.add_control("005", transaction)
    elif changed:
        journal.offer("gnd.date", _LAST_CHANGE, f"001B {to_plain(changed)}")
    entered = date_in(tagged.get("001A", ""))
    if not is_date(entered):
        entered = NO_DATE_ENTERED
        journal.offer("gnd.date", DATE_ENTERED, entered)
    draft.add_control("008", entered + description.coded)


def _008(
    setting: Setting, level: str, is_reference: bool, indexes: bool, is_subordinate: bool
) -> str:
    type_, entities = setting.type, setting.entities
    kind_of_record = "b" if is_reference else "a"
    thesaurus = "z" if indexes else "n"
    as_entry = "b" if type_ == "s" or (type_ == "g" and "gik" not in entities) else "a"
    as_subject = "b" if type_ == "n" else "a"
    agency = "o" if ORGAN in entities and is_subordinate else " "
    differentiated = {"p": "a", "n": "b"}.get(type_, "n")
    established = "n" if is_reference else "c" if level == "x" else "a"
    return (
        f"n||{kind_of_record}z{thesaurus}nn{as_entry}{as_subject}bn{' ' * 10}"
        f"{agency}| a{differentiated}{established}    |c"
    )


def _040(tagged: Tagged, changed_by: str) -> Pairs:
    libraries, rules = tagged["047A/03"], pairs_of(tagged["010E"])
    library = subfield(libraries, "e")
    return [
        ("a", library),
        ("c", library),
        ("9r:", subfield(libraries, "r")),
        ("b", first(rules, "b") or "ger"),
        ("d", changed_by),
        *only(rules, "e"),
        *only(rules, "f"),
    ]


def _all_of(parsed: Parsed, tag: str) -> Pairs:
    return [pair for pairs in parsed.get(tag, ()) for pair in pairs]


class Statements(NamedTuple):
    """What PICA+ says of a record, apart from its number and its dates."""

    draft: PicaDraft
    changed_by: str
    is_gnd: bool


def read_control(
    control: dict[str, str], numbers: str, statements: Statements, draft: PicaDraft
) -> None:
    """`numbers` are the subfields of all 035s."""
    entered = control.get("008", "")[:6]
    if is_date(entered):
        draft.add_text("001A", stamp_for(entered, _UNKNOWN_SOURCE))
    draft.add_text("001B", write_005(control.get("005", ""), statements.changed_by))
    _read_number(control, numbers, draft)
    draft.include(statements.draft)


@remembered
def statements_in(
    fields: tuple[Field, ...],
    status: str,
    completeness: str,
    kind_of_record: str,
    heading_type: str,
    agency: str,
) -> Statements:
    """From a record's fields with `MARC_TAGS`, Leader/05 and 17, 008/09, and its heading's type."""
    parsed: Parsed = {}
    for tag, text in fields:
        parsed.setdefault(tag, []).append(marc_pairs(tag, text))
    source, codes, stated = _all_of(parsed, "040"), _all_of(parsed, "079"), _stated_type(parsed)
    draft = PicaDraft(agency)
    draft.add("001U", [("0", "utf8")])
    copy = "v" if agency == K10PLUS else ""
    reference = "e" if kind_of_record == "b" else ""
    level = _level(completeness, parsed)
    draft.add("002@", [("0", f"T{stated or heading_type}{copy}{level}{reference}")])
    # Until 2017 the entity codes were in 079.
    draft.gather("004B", [("a", value) for value in values(codes, "v")])
    draft.add("008@", [("a", _status(status, _all_of(parsed, "682")))])
    draft.add("008A", [("a", value) for value in values(codes, "q")])
    draft.add("008B", [("a", value) for value in values(codes, "u")])
    language = first(source, "b")
    rules = only(source, ("e",)) + only(source, ("f",))
    draft.add("010E", [("b", "" if language == "ger" else language), *rules])
    draft.add("047A/03", [("e", first(source, "a"))])
    draft.add("047A/03", [("r", first(source, "9r:"))])
    return Statements(draft, first(source[::-1], "d").replace(":", " "), bool(stated))


def _stated_type(parsed: Parsed) -> str:
    """Empty unless this is a GND record. Until 2017 its type was in 079."""
    stated = [first(pairs, "b") for pairs in parsed.get("075", ()) if ("2", "gndgen") in pairs]
    stated += values(_all_of(parsed, "079"), "b")
    return next((code for code in stated if code in KIND_BY_TYPE), "")


def _level(completeness: str, parsed: Parsed) -> str:
    stated = [text[3:] for text in values(_all_of(parsed, "042"), "a") if text.startswith("gnd")]
    stated += values(_all_of(parsed, "079"), "c")
    unstated = "1" if completeness == "n" else "3"
    return next((code.replace("z", "1") for code in stated if code in _LEVELS), unstated)


def _status(code: str, notes: Pairs) -> str:
    if code == "c":
        return next((_CHANGES[text] for text in values(notes, "i") if text in _CHANGES), "")
    return _STATUS_BACK.get(code, "")


def _read_number(control: dict[str, str], numbers: str, draft: PicaDraft) -> None:
    """003@ is for the catalogue's own number. Anyone else's would pass for one there."""
    number, owner = control.get("001", ""), control.get("003", "")
    if owner == draft.agency and number and not number.startswith("("):
        draft.add("003@", [("0", number)])
        return
    draft.add("003@", [("0", number_from(draft.agency, pairs_of(numbers), "a"))])
    if number.strip() and not number.startswith(f"({GND})"):
        draft.add("006Y", [("S", owner), ("0", number)])
