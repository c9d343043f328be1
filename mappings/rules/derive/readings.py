"""The clues that take more than a list of words."""

from typing import TYPE_CHECKING

from ...marc21.record import Record, subfield, subfields
from ...tables import table
from .clues import DOUBTFUL, Words, folded, quoted
from .derived import Derived

if TYPE_CHECKING:
    from ...marc21.scan import Mask, Scan

BIOGRAPHICAL, MEDIUM = Words("derive.biography"), Words("derive.form.medium")

# By 007/00-01: aperture cards are left out, and an unspecified microform shows no code.
_MICROFORMS = {"hb": "a", "hc": "a", "hd": "a", "hj": "a", "he": "b", "hf": "b", "hg": "c"}
_ONLINE = "cr"
_BRIEF_LEVELS = "57"  # Leader/17: partial, minimal
_FAMILY = "3"  # 600, first indicator
_NATIONAL_SCHEMES = ("0", "1")  # 086, first indicator: of the United States, of Canada


def biography(record: Record) -> Derived | None:
    """Whose life it is, and so which code, shows in the persons who are its subjects."""
    if not (found := BIOGRAPHICAL.read(record)):
        return None
    persons = _subjects(record, "600")
    if len(persons) != 1 or record.has("700") or not _is_only_about_a_life(record, persons[0]):
        return found
    name = subfield(persons[0], "a")
    evidence = f"{found.evidence}; {quoted('600 $a', name)}"
    if folded(subfield(record.first("100"), "a")) == folded(name):
        return Derived("derive.biography.own", "a", f"{evidence} (the author)")
    return Derived("derive.biography.individual", "b", evidence)


def _subjects(record: Record, *tags: str) -> list[str]:
    """Without those for children, which repeat the others."""
    return [text for tag in tags for text in record.texts(tag) if text[1:2] != "1"]


def _is_only_about_a_life(record: Record, person: str) -> bool:
    """A family, one aspect of a person, or a further topic may make it partly a biography."""
    if person.startswith(_FAMILY) or subfield(person, "x") or subfield(person, "t"):
        return False
    topics = _subjects(record, "610", "650", "651")
    return all(BIOGRAPHICAL.is_in(subfield(topic, "v")) for topic in topics)


def government_number(record: Record) -> Derived | None:
    rule = "derive.government"
    if number := subfield(record.first("074"), "a"):
        return Derived(rule, "f", quoted("074 $a", number))
    field = record.first("086")
    if number := subfield(field, "a"):
        code = "f" if field[0] in _NATIONAL_SCHEMES else DOUBTFUL
        return Derived(rule, code, quoted("086 $a", number))
    return None


def physical_form(record: Record) -> Derived | None:
    # A printed item often has an 007 for a copy of it, on film or online.
    if record.has("530") or any(text[:1] == "t" for text in record.texts("007")):
        return None
    for text in record.texts("007"):
        if text[:1] == "h":
            code = DOUBTFUL if _is_often_blank(record) else _MICROFORMS.get(text[:2], DOUBTFUL)
            return Derived("derive.form.007", code, f"007: {text}")
        if text[:2] == _ONLINE and not _is_tangible(record):
            return Derived("derive.form.007", "o", f"007: {text}")
    return None


def _is_often_blank(record: Record) -> bool:
    """Microforms that cataloguers often leave uncoded: original fiches, and in brief records."""
    return record.leader[17] in _BRIEF_LEVELS or "microfiche" in subfield(record.first("300"), "a")


def medium(record: Record) -> Derived | None:
    """A record that stands for two versions may name the medium of either."""
    found = MEDIUM.read(record)
    if found and (record.has("530") or _links_to_a_version(record)):
        return found._replace(value=DOUBTFUL)
    return found


def _links_to_a_version(record: Record) -> bool:
    return any(text[1:2] == "1" for text in record.texts("856"))


def _is_tangible(record: Record) -> bool:
    return _links_to_a_version(record) or bool(subfield(record.first("300"), "c"))


def may_show_form(scan: "Scan", among: "Mask") -> "Mask":
    first, second = scan.indicators
    is_telling = (first == ord("h")) | ((first == ord("c")) & (second == ord("r")))
    described = scan.records_with(scan.tagged("007") & is_telling)
    return among & described & ~scan.records_with(scan.tagged("530"))


def language(record: Record) -> Derived | None:
    field = record.first("041")
    codes = "".join(text.strip().lower() for code, text in subfields(field) if code == "a")
    if field[1:2] == "7" or codes[:3] not in table("marc21/tables/languages")["code"]:
        return None  # 7 marks codes from another list
    return Derived("derive.language", codes[:3], quoted("041 $a", subfield(field, "a")))


def subdivision(record: Record) -> Derived | None:
    """A 781 says how a place subdivides other headings, not whether it may be subdivided.

    So it shows a code only for a place in the Library of Congress's name file, where that is n.
    """
    places = [text for code, text in subfields(record.first("781")) if code == "z"]
    if not places:
        return None
    evidence, number = quoted("781 $z", "--".join(places)), subfield(record.first("010"), "a")
    if not number.startswith("n"):
        return Derived("derive.subdivision", DOUBTFUL, evidence)
    return Derived("derive.subdivision", "n", f"{evidence}; {quoted('010 $a', number)}")
