"""The six-digit dates of MARC 21."""

import re
from functools import lru_cache

NO_DATE_ENTERED = "000000"
FIRST_YEAR = 1968  # no MARC record is older, which settles the century of a two-digit year

_DAYS = (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_SIX_DIGITS = re.compile(r"[0-9]{6}")
_MONTH_AND_DAY = re.compile(r"(0[1-9]|1[0-2]|uu)(0[1-9]|[12][0-9]|3[01]|uu|  )")


@lru_cache(maxsize=32_768)
def is_date(yymmdd: str) -> bool:
    if not _SIX_DIGITS.fullmatch(yymmdd):
        return False
    year, month, day = int(yymmdd[:2]), int(yymmdd[2:4]), int(yymmdd[4:])
    leap_day_misplaced = (month, day) == (2, 29) and year % 4 != 0
    return 1 <= month <= 12 and 1 <= day <= _DAYS[month - 1] and not leap_day_misplaced


@lru_cache(maxsize=32_768)
def with_century(yymmdd: str) -> str:
    return ("19" if int(yymmdd[:2]) >= FIRST_YEAR % 100 else "20") + yymmdd


def is_month_and_day(date_2: str) -> bool:
    """Whether Date 2 suits a detailed date (008/06 e), in which the day may be blank."""
    return bool(_MONTH_AND_DAY.fullmatch(date_2))
