"""Testing a blank with a meaning against the rest of its record, and the advice that follows.

A test returns the words in the record that contradict the blank, CONFIRMED if the record bears the
blank out, or None if it is silent.
"""

import re
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from ...marc21.record import Record, subfield
from ...tables import table

CONFIRMED = ""

_ILLUSTRATED = re.compile(r"\b(?:ill|maps?\b|port|plates?\b|photo|facsim|diagr|charts?\b)", re.I)
_REPRODUCED = re.compile(r"micro|online|electronic resource|braille|large print", re.I)
_BIOGRAPHY = b"\x1fvBiography"
_REGULAR = re.compile(r"daily|weekly|monthly|quarterly|annual|biennial", re.I)


@cache
def _national_agencies() -> frozenset[str]:
    return frozenset(code.lower() for code in table("rules/fixed/agencies")["national"])


def agency_of(record: Record) -> str:
    return subfield(record.first("040"), "a").strip()


def _agency(record: Record) -> str | None:
    return _judge_040(record.first_bytes("040"))


@lru_cache(maxsize=4096)
def _judge_040(field: bytes) -> str | None:
    code = subfield(field.decode("ascii", "replace"), "a").strip()
    if not code:
        return None
    national = code.partition("/")[0].lower() in _national_agencies()
    return CONFIRMED if national else f"040 $a {code}"


def _illustrations(record: Record) -> str | None:
    extent = record.first_bytes("300")
    if extent.find(b"\x1fb") < 0:
        return CONFIRMED if extent else None
    details = subfield(record.first("300"), "b")
    return f"300 $b {details}" if _ILLUSTRATED.search(details) else CONFIRMED


def _government_body(record: Record) -> str | None:
    # A first indicator of 1 marks a name entered under a jurisdiction.
    if "110" in record.tagline and record.first_bytes("110").startswith(b"1"):
        return f"110 {subfield(record.first('110'), 'a')}"
    return None


def _government(record: Record) -> str | None:
    for tag in ("074", "086"):
        if tag in record.tagline:
            return f"{tag} {subfield(record.first(tag), 'a')}"
    return _government_body(record)


def _form(record: Record) -> str | None:
    if record.first_bytes("245").find(b"\x1fh") >= 0:
        medium = subfield(record.first("245"), "h")
        if _REPRODUCED.search(medium):
            return f"245 $h {medium}"
    for text in record.texts("007") if "007" in record.tagline else ():
        # A printed item with a link to an online copy often has an 007 cr as well.
        if text.startswith("h") or (text.startswith("cr") and not record.has("530")):
            return f"007 {text}"
    for text in record.texts("338") if "338" in record.tagline else ():
        if _REPRODUCED.search(text):
            return f"338 {subfield(text, 'a')}"
    return None


def _biography(record: Record) -> str | None:
    if (record.source or b"".join(record.data)).find(_BIOGRAPHY[1:]) >= 0:
        for tag, data in zip(record.tags, record.data, strict=True):
            if tag[0] == "6" and _BIOGRAPHY in data:
                return f"{tag} $v Biography"
    return None


def _relief(record: Record) -> str | None:
    notes = (subfield(text, "a") for text in record.texts("500"))
    return next((f"500 {note}" for note in notes if "relief shown" in note.lower()), None)


def _subdivision(record: Record) -> str | None:
    return f"781 {subfield(record.first('781'), 'z')}" if record.has("781") else None


def _frequency(record: Record) -> str | None:
    stated = subfield(record.first("310"), "a")
    return f"310 {stated}" if _REGULAR.search(stated) else None


def _spoken(record: Record) -> str | None:
    return {"i": "Leader/06 i", "j": CONFIRMED}.get(record.leader[6])


class Test(NamedTuple):
    run: Callable[[Record], str | None]
    description: str


TESTS = {
    "agency": Test(_agency, "040 $a names an agency that is not a national one"),
    "illustrations": Test(_illustrations, "300 $b mentions illustrations or maps"),
    "government": Test(_government, "there is an 074, an 086 or a jurisdiction as main entry"),
    "government-body": Test(_government_body, "the heading is entered under a jurisdiction"),
    "form": Test(_form, "245 $h, 007 or 338 says microform, online, braille or large print"),
    "biography": Test(_biography, "a subject has $v Biography"),
    "relief": Test(_relief, 'a note says "Relief shown"'),
    "subdivision": Test(_subdivision, "a 781 gives the heading's form as a subdivision"),
    "frequency": Test(_frequency, "310 states a regular frequency"),
    "spoken": Test(_spoken, "Leader/06 says that the recording is not music"),
}

ENOUGH_BLANKS = 10
MOSTLY, OFTEN, SELDOM = 0.5, 0.1, 0.05


class Evidence(NamedTuple):
    """What a file shows about one position of one kind of record."""

    blank: int
    coded: int
    contradicted: int
    confirmed: int
    testable: bool
    workform_default: bool  # every record came from NOTIS, whose workform offers a blank here


def advise(evidence: Evidence) -> tuple[Literal["keep", "clear", "unsure"], str]:
    """Keep, clear or unsure, and why. Advice never acts."""
    blank, coded, contradicted, confirmed, testable, workform_default = evidence
    against = contradicted / blank
    if blank < ENOUGH_BLANKS:
        return "unsure", f"Fewer than {ENOUGH_BLANKS} blanks are too few to judge by."
    if against >= MOSTLY:
        return "clear", "Most of these blanks are contradicted by their own records."
    if not coded and against >= OFTEN:
        return "clear", "The position is never coded, even in records that call for a code."
    if confirmed / blank >= MOSTLY and against < OFTEN:
        return "keep", "Most of these blanks are borne out by their own records."
    if coded and against <= SELDOM:
        seldom = ", and few blanks are contradicted" if testable else ""
        return "keep", f"Other records have a code here, so somebody was choosing{seldom}."
    if coded:
        return "unsure", "The position is coded at times, yet a number of blanks are contradicted."
    if workform_default:
        return "unsure", "Every record has the workform's default, which nobody may have looked at."
    return "unsure", "The position is never coded, and little in the records speaks either way."
