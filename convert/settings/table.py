"""A table of the configuration file, whose mistakes are named with their place."""

import re
from collections.abc import Collection, Iterator
from typing import Any, TypeVar

from ...mappings.errors import MarcferryError
from ...mappings.tables import nearest

_TYPE_NAMES = {
    str: "text in quotes",
    bool: "true or false",
    int: "a number",
    list: "a list",
    dict: "a table",
}

T = TypeVar("T")


class Table:
    """One table of the file. Each value is checked as it is taken."""

    def __init__(self, values: dict[str, Any], path: str, keys: Collection[str] | None) -> None:
        self.values, self.path = values, path
        for key in values:
            if keys is not None and key not in keys:
                raise self.error(key, f"is not a setting. {nearest(key, keys)}")

    def error(self, key: str, complaint: str) -> MarcferryError:
        return MarcferryError(f"{self.path}{key} {complaint}")

    def get(self, key: str, kind: type[T], default: T | None = None) -> T:
        value = self.values.get(key, default)
        if value is None:
            raise self.error(key, "is missing.")
        if type(value) is not kind:
            raise self.error(key, f"must be {_TYPE_NAMES[kind]}.")
        return value

    def text(self, key: str, pattern: str, shape: str, default: str | None = None) -> str:
        value = self.get(key, str, default)
        if key in self.values and not re.fullmatch(pattern, value):
            raise self.error(key, f'is "{value}", but must be {shape}.')
        return value

    def choice(self, key: str, choices: Collection[str], default: str | None = None) -> str:
        value = self.get(key, str, default)
        return self.among(key, value, choices) if key in self.values else value

    def among(self, key: str, value: str, choices: Collection[str]) -> str:
        if value not in choices:
            raise self.error(key, f'cannot be "{value}". {nearest(value, choices)}')
        return value

    def words(self, key: str) -> list[str]:
        value = self.values.get(key, [])
        words = value if isinstance(value, list) else [value]
        if not all(isinstance(word, str) for word in words):
            raise self.error(key, "must be a list of texts in quotes.")
        return words

    def table(self, key: str, keys: Collection[str] | None) -> "Table":
        return Table(self.get(key, dict, {}), f"{self.path}{key}.", keys)

    def tables(self, key: str, keys: Collection[str] | None) -> Iterator["Table"]:
        for number, values in enumerate(self.get(key, list, []), 1):
            if not isinstance(values, dict):
                raise self.error(key, f"must be written as [[{self.path}{key}]] tables.")
            yield Table(values, f"{self.path}{key}[{number}].", keys)
