"""The kinds of record, each of which has its own 008."""

from functools import cache, lru_cache

KINDS = {
    "books": "Books",
    "continuing": "Continuing resources",
    "maps": "Maps",
    "music": "Music",
    "visual": "Visual materials",
    "computer": "Computer files",
    "mixed": "Mixed materials",
    "unknown": "Unknown type of record",
    "authority": "Authority records",
    "holdings": "Holdings records",
}
REAL_KINDS = tuple(kind for kind in KINDS if kind != "unknown")
FAMILIES = ("bibliographic", "authority", "holdings")
SERIAL_LEVELS, MONOGRAPHIC_LEVELS = "bis", "am"

# By Leader/06 or 006/00. The obsolete b (archives) had the 008 that mixed materials have now.
_TYPES = {
    "books": "at",
    "maps": "ef",
    "music": "cdij",
    "visual": "gkor",
    "computer": "m",
    "mixed": "pb",
    "authority": "z",
    "holdings": "uvxy",
}
_NO_TITLES = _TYPES["authority"] + _TYPES["holdings"]
NO_TITLE_TYPES = _NO_TITLES + _NO_TITLES.upper()
_KIND_BY_TYPE = {code: kind for kind, codes in _TYPES.items() for code in codes}
KIND_BY_006 = {code: kind for code, kind in _KIND_BY_TYPE.items() if code not in "bzuvxy"} | {
    "s": "continuing"
}


def kind_of(leader: str) -> str:
    return kind_by_type(leader[6:8])


@lru_cache(maxsize=256)
def kind_by_type(type_and_level: str) -> str:
    record_type, level = type_and_level[0].lower(), type_and_level[1].lower()
    if record_type == "a" and level in SERIAL_LEVELS:
        return "continuing"
    return _KIND_BY_TYPE.get(record_type, "unknown")


def family_of(kind: str) -> str:
    """Which of the three MARC 21 formats a kind belongs to."""
    return kind if kind in ("authority", "holdings") else "bibliographic"


@cache
def typical_leader(kind: str) -> str:
    """A Leader for a fixed field that comes without one."""
    types = {"continuing": "as", "authority": "z ", "holdings": "u ", "unknown": "?m"}
    level = {"authority": "n ", "holdings": "un"}.get(kind, "  ")
    return f"00000n{types.get(kind) or _TYPES[kind][0] + 'm'} a2200000{level} 4500"
