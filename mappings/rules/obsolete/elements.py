"""The rows of elements.toml: which fields each is about, and the plain part of what it does."""

import re
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

from ...catalogue import rules
from ...marc21.record import DELIMITER, Field, data_field, subfields
from ...tables import table

TABLE = "rules/obsolete/elements"
Setting = str | dict[str, str]


@dataclass(frozen=True)
class Element:
    """One row. The head of the table explains its keys."""

    rule: str
    tags: tuple[str, ...]
    says: str
    source: str = ""
    family: str = "bibliographic"
    kinds: tuple[str, ...] = ()
    first: str = ""
    second: str = ""
    codes: str = ""
    length: int = 0
    pattern: re.Pattern[str] | None = None
    to: str = ""
    set_first: Setting = ""
    set_second: Setting = ""
    recode: dict[str, str] = field(default_factory=dict)
    join: str = ""
    prefix: str = ""
    append: str = ""
    then: str = ""

    @cached_property
    def only_reported(self) -> bool:
        return rules()[self.rule].default == "finding"

    @cached_property
    def whole_field(self) -> bool:
        """Whether the tag itself is obsolete, and not just something in the field."""
        return bool(self.to) or not (self.first or self.second or self.codes)

    @cached_property
    def label(self) -> str:
        if self.whole_field:
            return "Field"
        if self.codes:
            return "Subfield"
        return "First indicator" if self.first else "Second indicator"

    def matches(self, text: str) -> bool:
        return (
            (not self.first or (text != "" and text[0] in self.first))
            and (not self.second or (len(text) > 1 and text[1] in self.second))
            and (not self.codes or self._has_subfield(text))
            and (not self.pattern or self.pattern.search(text) is not None)
        )

    def _has_subfield(self, text: str) -> bool:
        # A letter beyond ASCII is not counted: its length in bytes depends on the encoding.
        return any(
            code and code in self.codes and len(value.encode("ascii", "ignore")) >= self.length
            for code, value in subfields(text)
        )

    def converted(self, tag: str, text: str) -> Field:
        if self.set_first or self.set_second:
            text = _set(text[0], self.set_first) + _set(text[1], self.set_second) + text[2:]
        if self.recode or self.prefix:
            pairs = [(self.recode.get(code, code), value) for code, value in subfields(text)]
            text = data_field(text[:2], _prefixed(_joined(pairs, self.join), self.prefix))
        if self.append and self.append not in text:
            text += self.append
        return self.to or tag, text


def _set(indicator: str, setting: Setting) -> str:
    new = setting if isinstance(setting, str) else setting.get(indicator)
    return new.replace("#", " ") if new else indicator


def _joined(pairs: list[Field], code: str) -> list[Field]:
    """With all subfields of one code in the place of the first."""
    places = [at for at, pair in enumerate(pairs) if pair[0] == code]
    if not code or not places:
        return pairs
    *earlier, last = [pairs[at][1].strip() for at in places]
    parts = [part if part[-1] in ".,;:" else part + "," for part in earlier if part]
    rest = [pair for pair in pairs[places[0] :] if pair[0] != code]
    return [*pairs[: places[0]], (code, " ".join([*parts, last])), *rest]


def _prefixed(pairs: list[Field], prefix: str) -> list[Field]:
    for at, (code, value) in enumerate(pairs):
        if code.isalpha():
            if not value.lower().startswith(prefix.rstrip(": ").lower()):
                pairs[at] = code, prefix + value
            break
    return pairs


def _element(row: dict[str, Any]) -> Element:
    read = {key: tuple(row.get(key, "").split()) for key in ("tags", "kinds")}
    blanks = {key: row.get(key, "").replace("#", " ") for key in ("first", "second")}
    pattern, append = (row.get(key, "").replace("$", DELIMITER) for key in ("pattern", "append"))
    texts = {"pattern": re.compile(pattern) if pattern else None, "append": append}
    values: dict[str, Any] = row | read | blanks | texts
    return Element(**values)


@cache
def groups() -> dict[str, tuple[Element, ...]]:
    lists = {name: rows for name, rows in table(TABLE).items() if isinstance(rows, list)}
    return {name: tuple(map(_element, rows)) for name, rows in lists.items()}
