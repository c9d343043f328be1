"""Which of a run's rows are meant: the filters of `extract` and of the review app."""

import hashlib
import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from ....mappings.kinds import KINDS
from ...ledger.accounts import Key as Key
from ...ledger.queries import Ledger
from ...ledger.schema import FAMILY
from ...ledger.wording import shown
from ...report.groups import group_key

ALL_KINDS = {"bibliographic": "Bibliographic records", **KINDS, "pica": "PICA+ of no known profile"}
_MARKS = re.compile("[\u0300-\u036f\ufe20-\ufe2f\u02b9-\u02bc\x98\x9c]")
_LETTERS = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "\u0131": "i", "æ": "ae", "œ": "oe", "þ": "th"}
)
_EDGE = "\x1e"
_LINES = """(
    SELECT record, part, step, rule, status, kind, field, position,
           group_of(rule, status, kind, field, position, element, before, after) AS "group",
           values_of(field, position, before, after) AS value,
           folded(id || ' ' || heading) AS text
    FROM changes JOIN records USING (record, part)
)"""


def folded(text: str) -> str:
    """Text without accents or capitals."""
    if text.isascii():
        return text.lower()
    return _MARKS.sub("", unicodedata.normalize("NFKD", text).casefold()).translate(_LETTERS)


@lru_cache(maxsize=4096)
def group_of(rule: str, status: str, kind: str, *about: str) -> str:
    """A name, the same in every run, for the report's group of a row."""
    key = group_key(rule, status, kind, *about)
    return hashlib.sha256(ascii(key).encode()).hexdigest()[:12]


@lru_cache(maxsize=4096)
def _values_of(field: str, position: str, before: str, after: str) -> str:
    values = (folded(shown(field, position, value)) for value in (before, after))
    return _EDGE.join(("", *values, ""))


def lines_of(ledger: Ledger) -> str:
    """The ledger's rows as a table that a Selection can be asked of."""
    ledger.database.create_function("folded", 1, folded, deterministic=True)
    ledger.database.create_function("group_of", 8, group_of, deterministic=True)
    ledger.database.create_function("values_of", 4, _values_of, deterministic=True)
    return _LINES


class Selection(NamedTuple):
    """An empty filter matches anything."""

    rule: str = ""  # or its leading parts
    status: str = ""
    kind: str = ""
    field: str = ""  # X stands for any digit
    position: str = ""
    value: str = ""  # before or after: a whole code, or any part of a field's text
    group: str = ""
    q: str = ""  # words of the id or title

    @property
    def is_of_rows(self) -> bool:
        """Whether only a record with rows can match."""
        return any(self._replace(kind="", q=""))

    def where(self) -> tuple[str, list[object]]:
        """An SQL condition, and its parameters."""
        value = folded(self.value)
        code = f"{_EDGE}{value.replace(' ', '#')}{_EDGE}"
        position = "-".join(part.zfill(2) for part in self.position.split("-"))
        field = self.field.upper().replace("X", "_")
        kind = FAMILY if self.kind == "bibliographic" else "kind"
        tests: list[tuple[str, str, tuple[str, ...]]] = [
            (self.group, '"group" = ?', (self.group,)),
            (self.status, "status = ?", (self.status,)),
            (self.rule, "(rule = ? OR instr(rule, ?) = 1)", (self.rule, f"{self.rule}.")),
            (self.kind, f"{kind} = ?", (self.kind,)),
            (field, "field LIKE ?" if "_" in field else "field = ?", (field,)),
            (self.position, "position = ?", (position,)),
            (value, "instr(value, CASE position WHEN '' THEN ? ELSE ? END)", (value, code)),
            *((word, "instr(text, ?)", (word,)) for word in folded(self.q).split()[:20]),
        ]
        asked = [(test, values) for given, test, values in tests if given]
        condition = " AND ".join(test for test, _ in asked) or "1"
        return condition, [value for _, values in asked for value in values]

    def keys(self, ledger: Ledger) -> Iterator[Key]:
        """The records that match, in order."""
        lines, (condition, values) = lines_of(ledger), self.where()
        records = "(SELECT *, folded(id || ' ' || heading) AS text FROM records)"
        table = lines if self.is_of_rows else records
        query = f"SELECT DISTINCT record, part FROM {table} WHERE {condition} ORDER BY record, part"
        return ledger.rows(query, *values)
