"""The years in an imprint's statement of date."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from ...tables import table
from .imprint import any_of, folded

OPEN = "9999"
# Years outside these belong to other calendars: 1378 is Persian or Islamic, 2542 Thai.
YEAR = re.compile(r"(?<![0-9])(?:14[5-9][0-9]|1[5-9][0-9]{2}|20[0-4][0-9])(?![0-9])")

_VAGUE = re.compile(r"(?<![0-9])(?:(1[5-9]|20)(?:--|xx|uu)|((?:1[5-9]|20)[0-9])[-xu?])(?![0-9a-z])")
_SHORT_END = re.compile(rf"({YEAR.pattern})\]?-\[?([0-9]{{2}})(?![0-9-])")
_CONVERTED = re.compile(r"[^\[]*[0-9][^\[]*?(?<![-,])(?<![-,] )\[(?=[0-9]{4})|.*[0-9]- \[(?=.*-)")
_ROMAN = re.compile(r"\bm[mdclxvi., ]{2,}(?![a-z])")
_NUMERAL = re.compile(r"m{1,2}(cm|cd|d?c{0,4})(xc|xl|l?x{0,4})(ix|iv|v?i{0,4})")
_WORTH = {"i": 1, "v": 5, "x": 10, "l": 50, "c": 100, "d": 500, "m": 1000}
_SIGNS = {"copyright": "c", "printing": "p", "or": "o", "between": "b"}

# The type of date for each shape of statement: Y is a year, and the rest are _SIGNS.
_TYPES = {
    "s": re.compile(r"c?Y|Yp|pY|c?Y(?:Yp|pY)"),
    "t": re.compile(r"YcY"),
    "q": re.compile(r"bY-?Y|YoY"),
    "m": re.compile(r"c?Y-(?:c?Y)?"),
}


class Dates(NamedTuple):
    type: str
    first: str
    second: str = "    "


@cache
def word(meaning: str) -> re.Pattern[str]:
    words = table("rules/derive/imprint_words")
    return re.compile(any_of((words["both"] | words["date"])[meaning]))


@cache
def _tokens() -> re.Pattern[str]:
    signs = "|".join(f"(?P<{sign}>{word(meaning).pattern})" for meaning, sign in _SIGNS.items())
    return re.compile(rf"(?P<Y>{YEAR.pattern}|[0-9]{{2}}[0-9u]u)|{signs}|-|[0-9]{{3,}}")


@lru_cache(maxsize=8192)
def dates_in(statement: str) -> Dates | None:
    """What the statement says, if it has one of the shapes that leave no doubt."""
    whole = folded(statement)
    text = _gregorian(whole)
    converted = text != whole
    # Angle brackets hold the volumes received so far, so the set is still open.
    text, _, received = text.partition("<")
    if word("limit").search(text) or (received and "-" not in text):
        return None
    tokens = list(_tokens().finditer(_in_full(text)))
    shape = "".join(token.lastgroup or token[0] for token in tokens)
    years = [token[0] for token in tokens if token.lastgroup == "Y"]
    if converted and shape == "YoY":  # a year of another calendar lies across two of ours
        return Dates("s", years[0])
    match next((code for code, shapes in _TYPES.items() if shapes.fullmatch(shape)), ""):
        case "s":
            return Dates("s", years[0])
        case "t":
            return Dates("t", *years)
        case "m" if len(years) == 1:
            return Dates("m", years[0], OPEN)
        case "m" | "q" as code if years[0] < years[1]:
            return Dates(code, *years)
    return None


def _gregorian(text: str) -> str:
    """The cataloguer's correction or conversion, where there is one: Heisei 11 [1999]."""
    *mistaken, corrected = word("correction").split(text)
    if mistaken:
        opening = YEAR.search(mistaken[0].rpartition("-")[0])
        return f"{opening[0]}-{corrected}" if opening and "-" not in corrected else corrected
    converted = _CONVERTED.match(text)
    return text[converted.end() :] if converted else text


def _in_full(text: str) -> str:
    """With four characters to every year: 196u for 196-, 1899-1902 for 1899-02."""
    text = _VAGUE.sub(lambda vague: (vague[1] or vague[2]).ljust(4, "u"), text)
    text = _SHORT_END.sub(_long_end, text)
    return text if YEAR.search(text) else _ROMAN.sub(_arabic, text)


def _long_end(span: re.Match[str]) -> str:
    century = int(span[1][:2]) + (span[1][2:] >= "80" and span[2] <= "20")
    return f"{span[1]}-{century}{span[2]}"


def _arabic(roman: re.Match[str]) -> str:
    letters = re.sub("[., ]", "", roman[0])
    if not _NUMERAL.fullmatch(letters):
        return roman[0]
    worths = [_WORTH[letter] for letter in letters]
    pairs = zip(worths, [*worths[1:], 0], strict=True)
    return f"{sum(-worth if worth < following else worth for worth, following in pairs)} "
