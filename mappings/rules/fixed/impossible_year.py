"""A Date 1 that no item can have: 0000, or one far later than its own record."""

import re

import numpy as np

from ...changes import Journal
from ...marc21.dates import FIRST_YEAR, is_date, with_century
from ...marc21.layout import Layout
from ...marc21.record import Record
from ...marc21.scan import Column, Mask, Scan

RULE = "date.impossible"
NO_YEAR = "0000"
DATE_1 = slice(7, 11)
_LEAD = 5  # years by which a record may come before its item
_LAST_YEAR = FIRST_YEAR + 99
_YEAR = re.compile("[0-9][0-9u]{3}")


def check_date_1(record: Record, text: str, layout: Layout, journal: Journal) -> bool:
    """Report an impossible one, and say whether it is."""
    year = text[DATE_1]
    if why := why_impossible(year, record, text):
        journal.offer(RULE, layout.at(DATE_1.start).place(), year, "", why)
    return bool(why)


def why_impossible(year: str, record: Record, text_008: str) -> str:
    if year == NO_YEAR:
        return "There is no year 0000. An unknown year is uuuu."
    if not _YEAR.fullmatch(year) or (earliest := int(year.replace("u", "0"))) <= FIRST_YEAR:
        return ""
    entered = int(with_century(text_008[:6])[:4]) if is_date(text_008[:6]) else 0
    if entered and earliest <= entered + _LEAD:
        return ""
    stamp = record.first("005")[:4]
    if stamp.isascii() and stamp.isdigit() and FIRST_YEAR <= int(stamp) <= _LAST_YEAR:
        changed = max(int(stamp), entered)
        return f"The record was last changed in {changed}." * (earliest > changed + _LEAD)
    if earliest > _LAST_YEAR:
        return "This year lies far in the future."
    # With no 005 the record may have been changed since, so only its imprint can gainsay the year.
    imprint = " ".join(record.texts("260") + record.texts("264"))
    if entered and year.isdigit() and year not in imprint and re.search("[0-9]{4}", imprint):
        return f"The record was entered in {entered}, and its imprint has another year."
    return ""


def may_be_impossible(scan: Scan, texts: Column) -> Mask:
    """For the screen. `texts` are the 008s."""
    year = _number(np.where(texts[:, DATE_1] == ord("u"), ord("0"), texts[:, DATE_1]))
    entered = (_number(texts[:, :2]) - FIRST_YEAR) % 100 + FIRST_YEAR
    stamps = scan.first(5)
    changed = np.where(stamps >= 0, _number(scan.window(scan.start.take(stamps), 4)), -1)
    latest = np.where(changed <= _LAST_YEAR, np.maximum(changed, entered), entered)
    return np.asarray(((year == 0) | (year > latest + _LEAD)) & scan.is_family("bibliographic"))


def _number(characters: Column) -> Column:
    """Each row's, or -1 unless it is all digits."""
    digits = characters.astype(np.int64) - ord("0")
    places = 10 ** np.arange(digits.shape[1])[::-1]
    return np.where(((digits >= 0) & (digits < 10)).all(axis=1), digits @ places, -1)
