"""Access to the TOML tables that ship beside the code."""

from collections.abc import Iterable
from functools import cache, partial
from pathlib import Path
from typing import Any

from .compiled import compiled

BASES = ("documented", "seen", "inferred")  # the keys under which a PICA+ table lists subfields


@cache
def table(name: str) -> dict[str, Any]:
    """Read a table on first use, so that a short command pays only for those it needs."""
    path = Path(__file__).parent / f"{name}.toml"
    text = path.read_text(encoding="utf-8")
    return compiled(path, text, partial(_parsed, text))


def _parsed(text: str) -> dict[str, Any]:
    import tomllib

    return tomllib.loads(text)


def nearest(word: str, choices: Iterable[str]) -> str:
    """A sentence for an error message that names the choice most like a mistaken word."""
    from difflib import get_close_matches

    by_folded = {choice.lower(): choice for choice in choices}
    matches = get_close_matches(word.lower(), by_folded, n=1, cutoff=0)
    return f'Did you mean "{by_folded[matches[0]]}"?' if matches else ""
