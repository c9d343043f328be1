"""The filing mark, and values that are made of several."""

import re
from collections.abc import Iterable

from ...subfields import Pairs

_OPENERS = " \"'’‘‚„“”«»‹›ʿʾʻʼ([<¿¡-"
_AT_A_WORD = f"(?<![^{re.escape(_OPENERS)}])@"
_POSSIBLE_MARK = re.compile(_AT_A_WORD)
_MARK = re.compile(f"{_AT_A_WORD}(?!(?<= @) )")  # one between two spaces is text


def unmarked(value: str) -> str:
    """Without the @ that says where filing starts. The @ of an address is none."""
    if "@" not in value or value.startswith(("http:", "https:", "ftp:")):
        return value
    # In a list such as `*Die @Arche*. *Der @Turm*`, each title has its own.
    return _MARK.sub("", value, count=value.count("*") // 2 or 1)


def nonfiling(title: str) -> str:
    """The indicator that counts the characters before the mark."""
    mark = _MARK.search(title) if "@" in title else None
    return str(mark.start()) if mark and mark.start() < 10 else "0"


def with_mark(title: str, indicator: str) -> str:
    """The reverse of `nonfiling`. A count that ends inside a word is not followed."""
    count = int(indicator) if "1" <= indicator <= "9" else 0
    starts_word = 0 < count < len(title) and title[count - 1] in _OPENERS
    if starts_word and not _POSSIBLE_MARK.search(title):
        return f"{title[:count]}@{title[count:]}"
    return title


def joined(separator: str, *parts: str) -> str:
    return separator.join(filter(None, parts))


def run_together(pairs: Iterable[tuple[str, str]], separator: str) -> Pairs:
    """Neighbours with the same code become one subfield."""
    merged: Pairs = []
    for code, value in pairs:
        if merged and merged[-1][0] == code:
            merged[-1] = code, merged[-1][1] + separator + value
        else:
            merged.append((code, value))
    return merged


def recoded(pairs: Pairs, new_codes: dict[str, str]) -> Pairs:
    """Those that have a new code, in their own order."""
    return [(new_codes[code], value) for code, value in pairs if code in new_codes]


def each(code: str, found: Iterable[str]) -> Pairs:
    return [(code, value) for value in found]
