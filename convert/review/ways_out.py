"""The library's messages, with the app's fields in place of options and configuration keys."""

import re
import tomllib
from functools import cache, lru_cache
from pathlib import Path


@cache
def _rewordings() -> list[tuple[re.Pattern[str], str]]:
    table = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    # A subject heading has two hyphens too, but straight after a word.
    options = {rf"(?<![\w.-])--{name}(?![\w-])": words for name, words in table["options"].items()}
    return [(re.compile(pattern), words) for pattern, words in (table["phrases"] | options).items()]


@lru_cache(maxsize=4096)
def in_app_terms(message: str) -> str:
    for pattern, words in _rewordings():
        message = pattern.sub(words, message)
    return message
