"""Undoing what a spreadsheet does to NOTIS values."""

import datetime
import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from ....mappings.marc21.dates import FIRST_YEAR, is_date
from ....mappings.notis.labels import Label
from ....mappings.notis.values import show_date
from ....mappings.rules.fixed.notation import may_be_iso_country

DATE_LABELS = ("DT", "SRC/DT", "R/DT")

_BLANKS = ("blank", "#", "^")
_WHOLE_NUMBER = re.compile(r"([0-9]+)[.,]0+|([0-9])[,. \xa0']([0-9]{3})")
_CLOCK = r"([0-9]{1,2})[:.]([0-9]{2})(?::[0-9]{2}(?:\.[0-9]+)?)? ?([AaPp][Mm])?"
_TIME_OF_DAY = rf"(?:[ T]{_CLOCK}(?:Z|[+-][0-9:]+)?)?"
_YEAR_FIRST = re.compile(
    r"([0-9]{4})[-/.]?([0-9]{2}|(?<=[-/.])[0-9])[-/.]?([0-9]{1,2})" + _TIME_OF_DAY
)
_SEPARATED = re.compile(r"([0-9]{1,2})([-/.])([0-9]{1,2})\2([0-9]{4}|[0-9]{1,2})" + _TIME_OF_DAY)
_RUN_TOGETHER = re.compile(r"([0-9]{2})([0-9]{2})((?:19|20)?[0-9]{2})")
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


def _readings(text: str) -> dict[str, str]:
    """Each order in which figures are a date, likeliest first, and that date as yymmdd."""
    if found := _SEPARATED.fullmatch(text):
        first, second, last = found[1].zfill(2), found[3].zfill(2), found[4]
        orders = ["dd/mm/yy", "mm/dd/yy"] if found[2] == "." else ["mm/dd/yy", "dd/mm/yy"]
        orders += ["yy/mm/dd"] if len(found[1]) == 2 and len(last) < 4 else []
        orders = orders if len(last) > 1 else orders[2:]
    elif found := _RUN_TOGETHER.fullmatch(text):
        first, second, last = found.groups()
        orders = ["yymmdd", "mmddyy", "ddmmyy"] if len(last) == 2 else ["mmddyy", "ddmmyy"]
    else:
        return {}
    last = last[-2:].zfill(2)
    dates = {"y": first + second + last, "m": last + first + second, "d": last + second + first}
    return {order: dates[order[0]] for order in orders if is_date(dates[order[0]])}


def _likely_readings(text: str, orders: Collection[str]) -> dict[str, str]:
    readings = _readings(text)
    # 25/12/03 is not in 2025, and 32/04/05 is a slip, unless the table has the year first.
    if "yy/mm/dd" not in orders and readings.get("yy/mm/dd", "") < f"{FIRST_YEAR % 100}":
        readings.pop("yy/mm/dd", None)
    proved = {order: date for order, date in readings.items() if order in orders}
    # 12/25/83 does not prove that 030405 is mmddyy, but does rule out ddmmyy.
    starts = {order[0] for order in orders} - {"y"}
    allowed = {order: date for order, date in readings.items() if order[0] in (*starts, "y")}
    return proved or (allowed if starts else {}) or readings


def orders_shown(dates: Iterable[str], stated: str) -> list[str]:
    """The orders, such as mm/dd/yy, that a table's dates prove. The site may state mdy or dmy."""
    readings = (_likely_readings(whole_number(text.strip()), ()) for text in dates)
    shown = {order for found in readings if len(found) == 1 for order in found}
    if stated:
        shown = {order for order in shown if order[0] in (stated[0], "y")}
        shown.add("mm/dd/yy" if stated == "mdy" else "dd/mm/yy")
    return sorted(shown)


def read_date(text: str, orders: Collection[str]) -> Cell:
    """A date as NOTIS shows it, or the text itself if it is none."""
    text, doubt = whole_number(text), ""
    if readings := _likely_readings("0" + text if _has_lost_zero(text, orders) else text, orders):
        order, yymmdd = next(iter(readings.items()))
        is_dotted = order == "dd/mm/yy" and order not in orders  # dots put the day first
        if len(set(readings.values())) > 1 and not is_dotted:
            doubt = (
                f"This could be {' or '.join(readings)}, and no date in the table settles it. It "
                f"was read as {order}; date_order under [notis] in --config can say otherwise."
            )
    elif re.fullmatch(r"[0-9]{5}(\.[0-9]+)?", text):
        yymmdd = f"{_excel_date(text):%y%m%d}"
        if is_date("0" + text):
            doubt = "The number was read as an Excel date, but could be yymmdd without its zero."
    elif found := _YEAR_FIRST.fullmatch(text):
        yymmdd = found[1][2:] + found[2].zfill(2) + found[3].zfill(2)
    else:
        yymmdd = _spelled_date(text)
    return Cell(show_date(yymmdd), doubt) if is_date(yymmdd) else Cell(text.lower())


def _has_lost_zero(text: str, orders: Collection[str]) -> bool:
    """Whether five digits are a date of six, and no count of days as Excel keeps one."""
    if not re.fullmatch(r"[0-9]{5}", text):
        return False
    readings = _readings("0" + text)
    if not FIRST_YEAR <= _excel_date(text).year < FIRST_YEAR + 100:
        return bool(readings)
    return bool(readings.keys() & orders)


def _excel_date(text: str) -> datetime.date:
    return _EXCEL_EPOCH + datetime.timedelta(int(text[:5]))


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


class Clues(NamedTuple):
    """What the rest of a row tells about one of its cells."""

    all_capitals: bool  # so that a capital says nothing
    detailed_date: bool  # so that Date 2 is a month and day


def read_code(label: Label, text: str, clues: Clues) -> Cell:
    """The value of a label that stands for positions."""
    element, width = label.elements[0], label.end - label.start
    if spells_blank(text):
        return Cell("")
    if not text:
        defines_blank = element.type != "language" and element.allows(" " * element.width)
        return Cell("" if defines_blank or "#" in label.codes else label.fill)
    text = whole_number(text).replace("^", "#")
    if text.isdecimal() and element.type == "year":
        return _read_year(text, clues.detailed_date and element.home == "11-14")
    if text.isdecimal() and element.type in ("yymm", "number"):
        return Cell(text.zfill(width))
    is_oclc_level = label.tag == "LDR" and element.allows(text)
    # The rules propose lower case for such a place, and name the country that it would be.
    is_in_doubt = may_be_iso_country(element, text.strip("#")) and not clues.all_capitals
    return Cell(text if is_oclc_level or is_in_doubt else text.lower())


def _read_year(digits: str, is_month_first: bool) -> Cell:
    """A month gets its zero back. A short year does not: 87 is 1987 sooner than 0087."""
    if is_month_first:
        return Cell("0" + digits if len(digits) in (1, 3) else digits)
    doubt = "The year has fewer than four digits, and may lack its century, its end or zeros."
    return Cell(digits, doubt if len(digits) < 4 else "")
