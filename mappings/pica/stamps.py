"""Dates as CBS stamps them in 001A and 001B: the library, DD-MM-YY, and in 001B a time."""

import re
from functools import lru_cache

from ..marc21.dates import is_date, with_century
from ..marc21.record import DELIMITER, subfield

_DATE = re.compile(r"(?:[^:]*:)?([0-9]{2})-([0-9]{2})-([0-9]{2})")
_TIME = re.compile(r"([0-9]{2}):([0-9]{2}):([0-9]{2})(\.[0-9])?")
_TRANSACTION = re.compile(r"([0-9]{8})([0-9]{2})([0-9]{2})([0-9]{2}\.[0-9])")


def stamp_for(yymmdd: str, library: str) -> str:
    date = f"{yymmdd[4:]}-{yymmdd[2:4]}-{yymmdd[:2]}"
    return f"{DELIMITER}0{library}:{date}" if library else f"{DELIMITER}0{date}"


@lru_cache(maxsize=32_768)
def date_in(data: str) -> str:
    found = _DATE.fullmatch(subfield(data, "0"))
    return found[3] + found[2] + found[1] if found and found[2] != "99" else ""


def write_005(text: str, library: str) -> str:
    """The subfields of 001B; empty if it could not give this 005 back."""
    found = _TRANSACTION.fullmatch(text)
    if not found:
        return ""
    day, hours, minutes, seconds = found.groups()
    stamp = _stamp_of_day(day, library)
    return stamp and f"{stamp}{DELIMITER}t{hours}:{minutes}:{seconds}00"


@lru_cache(maxsize=32_768)
def _stamp_of_day(yyyymmdd: str, library: str) -> str:
    """Empty unless the day can be told again from a two-digit year."""
    short = yyyymmdd[2:]
    return stamp_for(short, library) if is_date(short) and with_century(short) == yyyymmdd else ""


@lru_cache(maxsize=32_768)
def _day_in(data: str) -> str:
    return with_century(date) if is_date(date := date_in(data)) else ""


def read_005(data: str) -> str:
    stamp, _, rest = data.partition(DELIMITER + "t")
    day = _day_in(stamp if DELIMITER + "0" in stamp else data)
    time = _TIME.match(rest)
    return day and day + ("".join(time.groups(".0")) if time else "000000.0")
