"""Dates, prices and counts in their plain forms. None stands for a value that cannot be read."""

import re
from datetime import date, timedelta
from functools import lru_cache
from unicodedata import normalize

_NO_DATE = re.compile(r"[\W0]*|NEVER")
_YEAR_FIRST = re.compile(r"([0-9]{4})([-/.])([0-9]{1,2})\2([0-9]{1,2})(?:[ T].*)?")
_COMPACT = re.compile(r"([0-9]{4}|[0-9]{2})([0-9]{2})([0-9]{2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})(?: .*)?")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAME = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*\.?"
_DAY, _YEAR = "(?P<day>[0-9]{1,2})", "(?P<year>[0-9]{4}|[0-9]{2})"
_DAY_AND_NAME = re.compile(rf"{_DAY}\.?[- ]{_NAME}[- ]{_YEAR}", re.I)
_NAME_AND_DAY = re.compile(rf"{_NAME} {_DAY},? {_YEAR}", re.I)
_FIRST_YEAR = 1940  # that two digits can stand for
_CURRENCY = r"(?:[A-Z]{0,3} ?[$€£¥]?|EUR|DM) ?"
_PRICE = re.compile(rf"{_CURRENCY}([0-9][0-9.,' ]*?|[.,][0-9]+)(?:[.,]-+)? ?{_CURRENCY}")
_AMOUNTS = (  # the whole units, with any marks between their thousands, and the fraction
    re.compile(r"([0-9]*)(?:[.,]([0-9]{1,2}|[0-9]{2}00+))?"),
    re.compile(r"([0-9]{1,3}(?:[,' ][0-9]{3})+)\.([0-9]{1,2})"),
    re.compile(r"([0-9]{1,3}(?:[.' ][0-9]{3})+),([0-9]{1,2})"),
)


def order_shown_by(text: str) -> str:
    """mdy or dmy, if this date can only be read in one way."""
    if not (found := _YEAR_LAST.fullmatch(text)):
        return ""
    first, second = int(found[1]), int(found[3])
    return "dmy" if first > 12 >= second else "mdy" if second > 12 >= first else ""


@lru_cache(maxsize=16384)
def plain_date(text: str, order: str) -> str | None:
    """`order` is mdy, dmy or days. Without it, a date that could be either is not guessed."""
    text = normalize("NFKC", text)
    if _NO_DATE.fullmatch(text):
        return ""
    if order == "days" and re.fullmatch("[0-9]{1,5}", text):
        return str(date(1970, 1, 1) + timedelta(int(text)))
    if found := _YEAR_FIRST.fullmatch(text):
        return _date(found[1], found[3], found[4])
    if found := _COMPACT.fullmatch(text):
        return _date(*found.groups())
    if found := _DAY_AND_NAME.fullmatch(text) or _NAME_AND_DAY.fullmatch(text):
        month = _MONTHS.index(found["month"].lower()) + 1
        return _date(found["year"], str(month), found["day"])
    if not (found := _YEAR_LAST.fullmatch(text)):
        return None
    first, mark, second, year = found.groups()
    order = order or order_shown_by(text) or ("dmy" if mark == "." or first == second else "")
    if order == "mdy":
        return _date(year, first, second)
    return _date(year, second, first) if order == "dmy" else None


def _date(year: str, month: str, day: str) -> str | None:
    full_year = int(year) if len(year) == 4 else _FIRST_YEAR + (int(year) - _FIRST_YEAR) % 100
    try:
        return str(date(full_year, int(month), int(day)))
    except ValueError:
        return None


@lru_cache(maxsize=16384)
def plain_price(text: str) -> str | None:
    """A price of nothing is none. 1,250 and 1.250 are not guessed."""
    if not (price := _PRICE.fullmatch(normalize("NFKC", text))):
        return None
    for amount in _AMOUNTS:
        if found := amount.fullmatch(price[1]):
            units = int(re.sub("[^0-9]", "", found[1]) or 0)
            cents = (found[2] or "")[:2].ljust(2, "0")
            return f"{units}.{cents}" if units or int(cents) else ""
    return None


def plain_count(text: str) -> str | None:
    return (text.lstrip("0") or "0") if text.isascii() and text.isdigit() else None
