"""What is said of the record as a whole: the Leader, 001 to 008, 040, 042, 079 and its type."""

from ...changes import Place
from ...marc21.dates import NO_DATE_ENTERED, is_date
from ...marc21.record import subfield
from ..record import to_plain
from ..stamps import date_in, read_005, stamp_for, write_005
from ..subfields import Pairs, first, only, pairs_of, values
from .drafts import MarcDraft, PicaDraft
from .links import number_from
from .names import ORGAN
from .tables import GND, K10PLUS, KIND_BY_TYPE
from .terms import DELETION, REDIRECT, SPLITS

# The fields of a PICA+ record by tag, those with one tag run together.
Tagged = dict[str, str]
# The subfields of a MARC 21 record's fields, by tag.
Parsed = dict[str, list[Pairs]]

_STATUS = {"zu": "x", "zd": "d"} | dict.fromkeys("udspg", "c")
_STATUS_BACK = {"x": "zu", "d": "zd", "s": "zd"}
_CHANGES = {REDIRECT: "u", DELETION: "d"} | {phrase: code for code, phrase in SPLITS.items()}
_LEVELS = frozenset("1234567xz")
_UNKNOWN_SOURCE = "9999"
_DATE_ENTERED = Place("008", "00-05", "Date entered on file")
_LAST_CHANGE = Place("005", "", "Date and time of latest transaction")


def write_control(tagged: Tagged, draft: MarcDraft) -> str:
    """Add the fields, and return the Leader."""
    after_type = subfield(tagged["002@"], "0")[2:].removeprefix("v")
    level, is_reference = after_type[:1].replace("z", "1"), after_type[1:2] == "e"
    subsets = values(pairs_of(tagged.get("008A", "")), "a")
    uses = values(pairs_of(tagged.get("008B", "")), "a")
    if number := subfield(tagged.get("003@", ""), "0"):
        draft.fields += [("001", number), ("003", draft.catalogue)]
        draft.add("035", "  ", [("a", f"({draft.catalogue}){number}")])
    changed = tagged.get("001B", "")
    if transaction := read_005(changed):
        draft.fields.append(("005", transaction))
    elif changed:
        draft.journal.offer("gnd.date", _LAST_CHANGE, to_plain(changed))
    draft.fields.append(("008", _008(tagged, draft, level, is_reference, "s" in subsets)))
    draft.add("040", "  ", _040(tagged))
    draft.add("042", "  ", [("a", level and "gnd" + level)])
    draft.add("075", "  ", [("b", draft.type)], "gndgen")
    draft.add("079", "  ", [("a", "g"), *(("q", q) for q in subsets), *(("u", u) for u in uses)])
    if draft.status in ("d", "zd"):
        draft.add("682", "  ", [("i", DELETION)])
    return f"00000{_STATUS.get(draft.status, 'n')}z  a2200000{'n' if level == '1' else 'o'}c 4500"


def _008(tagged: Tagged, draft: MarcDraft, level: str, is_reference: bool, indexes: bool) -> str:
    entered = date_in(tagged.get("001A", ""))
    if not is_date(entered):
        entered = NO_DATE_ENTERED
        draft.journal.offer("gnd.date", _DATE_ENTERED, entered)
    type_, entities = draft.type, draft.entities
    kind_of_record = "b" if is_reference else "a"
    thesaurus = "z" if indexes else "n"
    as_entry = "b" if type_ == "s" or (type_ == "g" and "gik" not in entities) else "a"
    as_subject = "b" if type_ == "n" else "a"
    agency = "o" if ORGAN in entities and subfield(tagged.get("029A", ""), "b") else " "
    differentiated = {"p": "a", "n": "b"}.get(type_, "n")
    established = "n" if is_reference else "c" if level == "x" else "a"
    return (
        f"{entered}n||{kind_of_record}z{thesaurus}nn{as_entry}{as_subject}bn{' ' * 10}"
        f"{agency}| a{differentiated}{established}    |c"
    )


def _040(tagged: Tagged) -> Pairs:
    libraries, rules = tagged.get("047A/03", ""), pairs_of(tagged.get("010E", ""))
    library = subfield(libraries, "e")
    source, colon, _ = subfield(tagged.get("001B", ""), "0").partition(":")
    return [
        ("a", library),
        ("c", library),
        ("9r:", subfield(libraries, "r")),
        ("b", first(rules, "b") or "ger"),
        ("d", source if colon else ""),
        *only(rules, "e"),
        *only(rules, "f"),
    ]


def all_of(parsed: Parsed, tag: str) -> Pairs:
    return [pair for pairs in parsed.get(tag, ()) for pair in pairs]


def read_control(
    leader: str, control: dict[str, str], parsed: Parsed, heading_type: str, draft: PicaDraft
) -> None:
    fixed, source, codes = control.get("008", ""), all_of(parsed, "040"), all_of(parsed, "079")
    if is_date(fixed[:6]):
        draft.fields.append("001A " + stamp_for(fixed[:6], _UNKNOWN_SOURCE))
    changed_by = first(source[::-1], "d").replace(":", " ")
    draft.add("001B", pairs_of(write_005(control.get("005", ""), changed_by)))
    draft.add("001U", [("0", "utf8")])
    copy = "v" if draft.catalogue == K10PLUS else ""
    reference = "e" if fixed[9:10] == "b" else ""
    type_ = stated_type(parsed) or heading_type
    draft.add("002@", [("0", f"T{type_}{copy}{_level(leader, parsed)}{reference}")])
    _read_number(control, parsed, draft)
    # Until 2017 the entity codes were in 079.
    draft.gather("004B", [("a", value) for value in values(codes, "v")])
    draft.add("008@", [("a", _status(leader[5:6], all_of(parsed, "682")))])
    draft.add("008A", [("a", value) for value in values(codes, "q")])
    draft.add("008B", [("a", value) for value in values(codes, "u")])
    language = first(source, "b")
    rules = only(source, ("e",)) + only(source, ("f",))
    draft.add("010E", [("b", "" if language == "ger" else language), *rules])
    draft.add("047A/03", [("e", first(source, "a"))])
    draft.add("047A/03", [("r", first(source, "9r:"))])


def stated_type(parsed: Parsed) -> str:
    """Empty unless this is a GND record. Until 2017 its type was in 079."""
    stated = [first(pairs, "b") for pairs in parsed.get("075", ()) if ("2", "gndgen") in pairs]
    stated += values(all_of(parsed, "079"), "b")
    return next((code for code in stated if code in KIND_BY_TYPE), "")


def _level(leader: str, parsed: Parsed) -> str:
    stated = [text[3:] for text in values(all_of(parsed, "042"), "a") if text.startswith("gnd")]
    stated += values(all_of(parsed, "079"), "c")
    unstated = "1" if leader[17:18] == "n" else "3"
    return next((code.replace("z", "1") for code in stated if code in _LEVELS), unstated)


def _status(code: str, notes: Pairs) -> str:
    if code == "c":
        return next((_CHANGES[text] for text in values(notes, "i") if text in _CHANGES), "")
    return _STATUS_BACK.get(code, "")


def _read_number(control: dict[str, str], parsed: Parsed, draft: PicaDraft) -> None:
    """003@ is for the catalogue's own number. Anyone else's would pass for one there."""
    number, owner = control.get("001", ""), control.get("003", "")
    if owner == draft.catalogue and number and not number.startswith("("):
        draft.add("003@", [("0", number)])
        return
    draft.add("003@", [("0", number_from(draft.catalogue, all_of(parsed, "035"), "a"))])
    if number.strip() and not number.startswith(f"({GND})"):
        draft.add("006Y", [("S", owner), ("0", number)])
