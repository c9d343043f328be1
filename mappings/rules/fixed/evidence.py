"""Testing a blank with a meaning against the rest of its record, and the advice that follows.

Whatever derives a code contradicts a blank. The clues here contradict one and show no code.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING, Literal, NamedTuple

from ...marc21.record import Record, subfield
from ...tables import table
from ..derive.clues import DOUBTFUL, Clue, Reading, having, quoted
from ..derive.derived import Derived
from ..derive.subjects import CLUES
from .batches import contradicted_in_some

if TYPE_CHECKING:
    from ...marc21.scan import Column, Mask, Scan


def _doubt(evidence: str) -> Derived:
    return Derived("", DOUBTFUL, evidence)


def agency_of(record: Record) -> str:
    return subfield(record.first("040"), "a").strip()


@lru_cache(maxsize=4096)
def _is_local(agency: bytes) -> bool:
    code = agency.decode("ascii", "replace").strip().lower()
    national = map(str.lower, table("rules/fixed/agencies")["national"])
    # Digits are a library's number within a union catalogue, and may be the national one's.
    return bool(code) and not code.isdigit() and code.partition("/")[0] not in national


def _local_agency(record: Record) -> Derived | None:
    agency = agency_of(record)
    return _doubt(quoted("040 $a", agency)) if _is_local(agency.encode()) else None


def _agencies(scan: "Scan", among: "Mask") -> "Column":
    return scan.first_in_record(scan.subfields(["040"], "a", among))


def _has_local_agency(scan: "Scan", among: "Mask") -> "Mask":
    return scan.records_where(_agencies(scan, among), _is_local)


def _has_agency(scan: "Scan", among: "Mask") -> "Mask":
    found = _agencies(scan, among)
    return scan.records_with(scan.field[found[scan.value_end[found] > scan.delimiter[found] + 2]])


def _jurisdiction(record: Record) -> Derived | None:
    # A first indicator of 1 marks a name entered under a jurisdiction.
    heading = record.first("110")
    return _doubt(quoted("110 $a", subfield(heading, "a"))) if heading.startswith("1") else None


def _has_jurisdiction(scan: "Scan", among: "Mask") -> "Mask":
    return among & scan.records_with(scan.tagged("110") & (scan.indicators[0] == ord("1")))


def _spoken(record: Record) -> Derived | None:
    return _doubt("Leader/06: i") if record.leader[6] == "i" else None


def _of_type(code: str) -> Callable[["Scan", "Mask"], "Mask"]:
    return lambda scan, among: among & (scan.leaders[:, 6] == ord(code))


class Test(NamedTuple):
    clues: tuple[Clue, ...]
    description: str
    # The records that bear the blank out, unless a clue contradicts it.
    supports: Callable[["Scan", "Mask"], "Mask"] | None = None
    is_exact: bool = False  # every record that its screens suspect does contradict the blank

    def against(self, record: Record) -> str:
        """The words in the record that contradict the blank, if any do."""
        return next((found.evidence for clue in self.clues if (found := clue.read(record))), "")


_JURISDICTION = Reading(_jurisdiction, _has_jurisdiction)

TESTS = {
    "agency": Test(
        (Reading(_local_agency, _has_local_agency),),
        "040 $a names an agency that is not a national one",
        _has_agency,
        is_exact=True,
    ),
    "illustrations": Test(
        CLUES["illustrations"], "300 $b mentions illustrations or maps", having("300")
    ),
    "government": Test(
        (*CLUES["government"], _JURISDICTION),
        "there is an 074, an 086 or a jurisdiction as main entry",
    ),
    "government-body": Test((_JURISDICTION,), "the heading is entered under a jurisdiction"),
    "form": Test(
        CLUES["form"], "245 $h, 007 or 338 says microform, online, braille or large print"
    ),
    "biography": Test(CLUES["biography"], "a subject has $v Biography"),
    "relief": Test(CLUES["relief"], 'a note says "Relief shown"'),
    "subdivision": Test(CLUES["subdivision"], "a 781 gives the heading's form as a subdivision"),
    "frequency": Test(CLUES["frequency"], "310 states a regular frequency"),
    "spoken": Test(
        (Reading(_spoken, _of_type("i")),),
        "Leader/06 says that the recording is not music",
        _of_type("j"),
        is_exact=True,
    ),
}

ENOUGH_BLANKS, HUNDREDS = 10, 200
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
    """Keep, clear or unsure, and why."""
    blank, coded, contradicted, confirmed, testable, workform_default = evidence
    against = contradicted / blank
    if blank < ENOUGH_BLANKS:
        return "unsure", f"Fewer than {ENOUGH_BLANKS} blanks are too few to judge by."
    if against >= MOSTLY and coded > blank:
        return "unsure", "Most records have a code, so the contradicted blanks look like slips."
    if against >= MOSTLY:
        return "clear", "Most of these blanks are contradicted by their own records."
    is_clear_in_many = blank >= HUNDREDS and contradicted_in_some(contradicted, blank)
    if not coded and (against >= OFTEN or is_clear_in_many):
        return "clear", "The position is never coded, even in records that call for a code."
    if confirmed / blank >= MOSTLY and against < OFTEN:
        return "keep", "Most of these blanks are borne out by their own records."
    if not coded and contradicted and blank >= HUNDREDS:
        return "keep", "The position is never coded, but hardly any record calls for a code."
    if coded and against <= SELDOM:
        seldom = ", and few blanks are contradicted" if testable else ""
        return "keep", f"Other records have a code here, so somebody was choosing{seldom}."
    if coded:
        return "unsure", "The position is coded at times, yet a number of blanks are contradicted."
    if workform_default:
        return "unsure", "Every record has the workform's default, which nobody may have looked at."
    return "unsure", "The position is never coded, and little in the records speaks either way."
