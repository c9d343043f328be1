"""Undoing what a spreadsheet does to NOTIS values."""

import datetime
import re
from typing import NamedTuple

from ...mappings.marc21.dates import is_date
from ...mappings.notis.labels import Label
from ...mappings.notis.values import show_date

DATE_LABELS = ("DT", "SRC/DT", "R/DT")

_BLANKS = ("blank", "#", "^")
_WHOLE_NUMBER = re.compile(r"([0-9]+)[.,]0+|([0-9])[,. \xa0']([0-9]{3})")
_CLOCK = r"([0-9]{1,2})[:.]([0-9]{2})(?::[0-9]{2}(?:\.[0-9]+)?)? ?([AaPp][Mm])?"
_TIME_OF_DAY = rf"(?:[ T]{_CLOCK}(?:Z|[+-][0-9:]+)?)?"
_YEAR_FIRST = re.compile(
    r"([0-9]{4})[-/.]?([0-9]{2}|(?<=[-/.])[0-9])[-/.]?([0-9]{1,2})" + _TIME_OF_DAY
)
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})" + _TIME_OF_DAY)
_SPELLED = (
    "%d-%b-%y",
    "%d-%b-%Y",
    "%d %b %Y",
    "%d %B %Y",
    "%b %d, %Y",
    "%B %d, %Y",
    "%A, %B %d, %Y",
)
_EXCEL_EPOCH = datetime.date(1899, 12, 30)


class Cell(NamedTuple):
    value: str
    doubt: str = ""


def day_order(text: str) -> str:
    """What one date shows of its table's order: mdy, dmy, or nothing."""
    found = _YEAR_LAST.fullmatch(text.strip())
    if not found:
        return ""
    first, second = int(found[1]), int(found[3])
    return "dmy" if first > 12 >= second else "mdy" if second > 12 >= first else ""


def read_date(text: str, order: str) -> Cell:
    """A date as NOTIS shows it, or the text itself if it is none."""
    text, doubt, yymmdd = whole_number(text), "", ""
    if found := _YEAR_LAST.fullmatch(text):
        order = day_order(text) or order or ("dmy" if found[2] == "." else "")
        month, day = (found[3], found[1]) if order == "dmy" else (found[1], found[3])
        yymmdd = found[4][-2:] + month.zfill(2) + day.zfill(2)
        if not order and int(month) != int(day):
            doubt = (
                "Day and month could be swapped, and no date in the table settles it. The month "
                "was "
                "taken first, as in NOTIS; date_order under [notis] in --config can say otherwise."
            )
    elif re.fullmatch(r"[0-9]{5}(\.[0-9]+)?", text):
        yymmdd = f"{_EXCEL_EPOCH + datetime.timedelta(int(text[:5])):%y%m%d}"
        if is_date("0" + text):
            doubt = "The number was read as an Excel date, but could be yymmdd without its zero."
    elif re.fullmatch(r"[0-9]{6}", text):
        yymmdd = text
    elif found := _YEAR_FIRST.fullmatch(text):
        yymmdd = found[1][2:] + found[2].zfill(2) + found[3].zfill(2)
    else:
        yymmdd = _spelled_date(text)
    return Cell(show_date(yymmdd), doubt) if is_date(yymmdd) else Cell(text.lower())


def _spelled_date(text: str) -> str:
    for spelling in _SPELLED:
        try:
            return f"{datetime.datetime.strptime(text, spelling):%y%m%d}"
        except ValueError:
            continue
    return ""


def read_time(text: str) -> str:
    if re.fullmatch(r"0[.,][0-9]{3,}", text):  # a fraction of a day
        return "{:02}:{:02}".format(*divmod(round(float(text.replace(",", ".")) * 1440), 60))
    found = re.fullmatch(_CLOCK, text)
    if not found:
        return text
    hour = int(found[1]) % 12 + 12 * (found[3].lower() == "pm") if found[3] else int(found[1])
    return f"{hour:02}:{found[2]}"


def whole_number(text: str) -> str:
    """1987 for 1987.0 or 1,987."""
    found = _WHOLE_NUMBER.fullmatch(text)
    return text if not found else found[2] + found[3] if found[2] else found[1]


def spells_blank(text: str) -> bool:
    return text.lower() in _BLANKS


def read_code(label: Label, text: str) -> str:
    """The value of a label that stands for positions."""
    element, width = label.elements[0], label.end - label.start
    if spells_blank(text):
        return ""
    if not text:
        defines_blank = element.type != "language" and element.allows(" " * element.width)
        return "" if defines_blank or "#" in label.codes else label.fill
    text = whole_number(text).replace("^", "#")
    if text.isdecimal() and element.type in ("year", "yymm", "number"):
        return text.zfill(width)
    is_oclc_level = label.tag == "LDR" and element.allows(text)
    return text if is_oclc_level else text.lower()
