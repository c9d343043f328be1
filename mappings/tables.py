"""Access to the TOML tables that ship beside the code."""

import tomllib
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any


@cache
def table(name: str) -> dict[str, Any]:
    """Read a table on first use, so that a short command pays only for those it needs."""
    return tomllib.loads((Path(__file__).parent / f"{name}.toml").read_text(encoding="utf-8"))


def nearest(word: str, choices: Iterable[str]) -> str:
    """A sentence for an error message that names the choice most like a mistaken word."""
    by_folded = {choice.lower(): choice for choice in choices}
    matches = get_close_matches(word.lower(), by_folded, n=1, cutoff=0)
    return f'Did you mean "{by_folded[matches[0]]}"?' if matches else ""
