"""The six-digit dates of MARC 21."""

import re
from functools import lru_cache

NO_DATE_ENTERED = "000000"
FIRST_YEAR = 1968  # no MARC record is older, which settles the century of a two-digit year

_DAYS = (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_SIX_DIGITS = re.compile(r"[0-9]{6}")


@lru_cache(maxsize=32_768)
def is_date(yymmdd: str) -> bool:
    if not _SIX_DIGITS.fullmatch(yymmdd):
        return False
    year, month, day = int(yymmdd[:2]), int(yymmdd[2:4]), int(yymmdd[4:])
    leap_day_misplaced = (month, day) == (2, 29) and year % 4 != 0
    return 1 <= month <= 12 and 1 <= day <= _DAYS[month - 1] and not leap_day_misplaced


def with_century(yymmdd: str) -> str:
    return ("19" if int(yymmdd[:2]) >= FIRST_YEAR % 100 else "20") + yymmdd
