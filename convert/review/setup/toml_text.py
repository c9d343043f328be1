"""Giving a TOML text new values, while its comments, order and layout stay."""

import re
import tomllib
from collections import Counter
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT

from ....mappings.errors import MarcferryError

_HEADER = r"\[\[?[\w.]+\]\]?"
_COMMENTS_AND_HEADER = re.compile(rf"^((?:[ \t]*(?:#.*)?\n)*)({_HEADER})([ \t]*(?:#.*)?)$", re.M)
_HEADER_AND_NUMBER = re.compile(rf"^\n*({_HEADER}) #<(\d+)>$", re.M)
_NEW_HEADER = re.compile(rf"(?<=.\n)(?={_HEADER}$)", re.M)
_STRING_OR_COMMENT = re.compile(
    r'''"""[\s\S]*?"""|"(?:\\.|[^"\\\n])*"|''' + r"""'''[\s\S]*?'''|'[^'\n]*'|(#.*)"""
)


def rewritten(text: str, values: dict[str, Any]) -> str:
    """The result is read back, so that a layout which tomlkit mishandles can spoil nothing."""
    with suppress(TOMLKitError, tomllib.TOMLDecodeError):
        new = _rewritten(text.replace("\r\n", "\n"), values)
        if tomllib.loads(new) == values:
            return new.replace("\n", "\r\n") if "\r\n" in text else new
    raise MarcferryError(
        'The settings file is laid out in a way that this form cannot change. Use "As text".'
    )


def _rewritten(text: str, values: dict[str, Any]) -> str:
    # To tomlkit, the comments above a header end the table before it. So they are put aside,
    # and the header gets a number by which they find it again.
    headers: list[re.Match[str]] = []

    def put_aside(found: re.Match[str]) -> str:
        headers.append(found)
        return f"{found[2]} #<{len(headers) - 1}>"

    def put_back(found: re.Match[str]) -> str:
        own = headers[int(found[2])]
        # tomlkit gives a new [a] the comment of its [a.b].
        return own[0] if own[2] == found[1] else "\n" * bool(found.start()) + found[1]

    document = tomlkit.parse(_COMMENTS_AND_HEADER.sub(put_aside, text))
    _bring_in_line(document, tomllib.loads(text), values)
    new = _NEW_HEADER.sub("\n", document.as_string())
    new = _HEADER_AND_NUMBER.sub(put_back, new)
    # Those of what was taken out go to the end.
    if orphans := list((_comments(text) - _comments(new)).elements()):
        new = "\n".join([new.rstrip("\n"), "", *orphans, ""])
    return new


def _comments(text: str) -> Counter[str]:
    return Counter(found.rstrip() for found in _STRING_OR_COMMENT.findall(text) if found)


def _bring_in_line(table: Any, old: dict[str, Any], new: dict[str, Any]) -> None:
    for key in old.keys() - new.keys():
        del table[key]
    for key, value in new.items():
        if value == old.get(key):
            continue
        if isinstance(value, dict) and isinstance(old.get(key), dict):
            _bring_in_line(table[key], old[key], value)
        elif key == "edit" and isinstance(table.get(key), AoT):
            _bring_edits_in_line(table[key], old[key], value)
        else:
            table[key] = _laid_out(key, value)


def _bring_edits_in_line(tables: AoT, old: list[Any], new: list[Any]) -> None:
    """An edit is known by its name, and moves with its comments."""
    by_name = {values["name"]: (table, values) for table, values in zip(tables, old, strict=True)}
    del tables[:]
    for values in new:
        table, before = by_name.get(values["name"], (tomlkit.table(), {}))
        _bring_in_line(table, before, values)
        tables.append(table)


def _laid_out(key: str, value: Any) -> Any:
    """As the manual writes it."""
    if key == "edit":
        _bring_edits_in_line(tables := tomlkit.aot(), [], value)
        return tables
    if key == "where":
        (inline := tomlkit.inline_table()).update(value)
        return inline
    return value
