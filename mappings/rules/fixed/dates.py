"""Rules about the date entered, and about Date 1 and Date 2 against the type of date."""

from ...marc21.dates import is_date, is_month_and_day
from ...marc21.layout import FILL, Element
from .draft import Draft

NO_DATE, UNKNOWN, ONGOING, NOT_CODED = "    ", "uuuu", "9999", FILL * 4
DATES = "Type of date and dates"  # the name of 008/06-14 as a whole

# What a type of date puts in Date 1 and Date 2 when they are blank.
_DICTATED = {
    "c": (None, ONGOING),
    "u": (None, UNKNOWN),
    "r": (None, UNKNOWN),
    "n": (UNKNOWN, UNKNOWN),
}
_NEITHER = (None, None)
_RANGES = "dikmq"


def date_entered(draft: Draft) -> None:
    entered = draft.find("00-05")
    if entered and not is_date(draft.values[entered]):
        draft.report("date.entered", entered)


def type_of_date(draft: Draft) -> None:
    date_type, first, second = draft.find("06"), draft.find("07-10"), draft.find("11-14")
    if not (date_type and first and second):
        return
    if not draft.context.serial:
        _old_type_of_date(draft, date_type, draft.values[second])
    if date_type in draft.handled:
        return
    code = draft.values[date_type]
    # Only in a serial is c sure to mean that publication goes on.
    dictated = _DICTATED.get(code, _NEITHER) if code != "c" or draft.context.serial else _NEITHER
    for element, value in zip((first, second), dictated, strict=True):
        if value and draft.values[element] == NO_DATE:
            draft.change("date.dictated", element, value)

    date_1, date_2 = draft.values[first], draft.values[second]
    if why := contradiction(code, date_1, date_2):
        place = date_type.place()._replace(position="06-14", element=DATES)
        draft.journal.offer("date.contradiction", place, code + date_1 + date_2, "", why)
    if code == "e" and is_month_and_day(date_2):
        draft.handled.add(second)  # a month with no day is valid here, though no year


def _old_type_of_date(draft: Draft, date_type: Element, date_2: str) -> None:
    """Codes c and d once had other meanings in a monograph."""
    code = draft.values[date_type]
    if code == "c" and date_2 != ONGOING and any(map(str.isdigit, date_2)):
        if draft.context.serial is False:
            draft.change("date.copyright", date_type, "t")
        elif date_2[0].isdigit():
            draft.change("date.likely-copyright", date_type, "t")
    elif code == "d" and date_2.isdigit() and is_month_and_day(date_2):
        draft.change("date.detailed", date_type, "e")


def contradiction(code: str, date_1: str, date_2: str) -> str:
    """What is wrong with the dates, if anything. Fill contradicts nothing."""
    given = {date_1, date_2} - {NOT_CODED}
    if code == "b":
        return "Type b says that no dates are given." if given - {NO_DATE} else ""
    if code == "n":
        return "Type n says that the dates are unknown." if given - {UNKNOWN} else ""
    if code in "cdeikmpqrstu" and date_1 == NO_DATE:
        return f"Type {code} needs a Date 1."
    if date_2 == NOT_CODED:
        return ""
    faults = (
        (code == "s" and date_2 != NO_DATE, "Type s has one date, so Date 2 is blank."),
        (code == "c" and date_2 != ONGOING, "Type c is still published, so Date 2 is 9999."),
        (code == "d" and date_2 == ONGOING, "Type d has ceased, so Date 2 cannot be 9999."),
        (code == "u" and date_2 != UNKNOWN, "Type u has no known end, so Date 2 is uuuu."),
        (code == "e" and not is_month_and_day(date_2), "Type e needs mmdd in Date 2."),
        (code in "dikmpqt" and date_2 == NO_DATE, f"Type {code} needs a Date 2."),
        (code in _RANGES and _is_later(date_1, date_2), "The range ends before it begins."),
        (code == "r" and _is_later(date_2, date_1), "The original is later than the reprint."),
    )
    return next((why for fault, why in faults if fault), "")


def _is_later(year: str, other: str) -> bool:
    """Whether one year is after another, however their unknown digits are read."""
    earliest, latest = year.replace("u", "0"), other.replace("u", "9")
    return earliest.isdigit() and latest.isdigit() and earliest > latest
