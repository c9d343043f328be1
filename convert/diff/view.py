"""A record reduced to what a comparison looks at, and the options that say what that is."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from hashlib import sha256
from typing import NamedTuple
from unicodedata import normalize

from ...mappings.errors import MarcferryError
from ...mappings.marc21.encoding import exact_texts, reads_alike
from ...mappings.marc21.layout import span_of
from ...mappings.marc21.marc8 import REPLACEMENT, split_double_marks
from ...mappings.marc21.record import CONTROL_TAGS, DELIMITER, FIXED_TAGS, Field, Record, subfields
from ...mappings.pica.record import PicaRecord, head_of, parts_of

IGNORED = "\0"  # stands in both records at a position that is left out

_NO_LENGTH = IGNORED * 5
_IGNORE = re.compile(r"([0-9A-Za-z]{3}[A-Za-z@]?)(?:/([0-9]{2}(?:-[0-9]{2})?)|\$(\w))?")
_HAS_POSITIONS = re.compile("LDR|00", re.I)
_KEY = re.compile(r"([0-9A-Z]{3}[A-Z@]?)(?:\$(\w))?(\(.*\))?")
_PREFIX = re.compile(r"\A\([^)]*\)")


class View(NamedTuple):
    kind: str  # of MARC record, or pica
    fields: list[Field]  # for MARC, the Leader first


class Ignore(NamedTuple):
    tag: re.Pattern[str]
    position: str
    code: str


def parse_ignore(option: str | Iterable[str]) -> tuple[Ignore, ...]:
    found = []
    for word in option.split(",") if isinstance(option, str) else option:
        parts = _IGNORE.fullmatch(word.strip())
        if parts and not (parts[2] and len(parts[1]) == 3 and not _HAS_POSITIONS.match(parts[1])):
            tag = parts[1].upper()
            # X is a wildcard, but as the letter of a PICA+ tag it is itself unless it follows one.
            letter = "." if tag[2:] == "XX" else tag[3:]
            found.append(Ignore(re.compile(tag[:3].replace("X", ".") + letter), parts[2], parts[3]))
        elif word.strip():
            raise MarcferryError(
                f'--ignore: "{word}" is not like 005, 9XX, 008/00-05, LDR/05 or 650$0.'
            )
    return tuple(found)


class Key(NamedTuple):
    """The field by which records are matched."""

    tag: str
    code: str
    prefix: str

    def values(self, fields: list[Field]) -> list[str]:
        code = self.code or ("0" if len(self.tag) == 4 else "a")
        found = []
        for tag, text in fields:
            if tag.partition("/")[0] == self.tag:
                found += (
                    [v for c, v in subfields(text) if c == code] if DELIMITER in text else [text]
                )
        return list(dict.fromkeys(filter(None, map(self._bare, found))))

    def _bare(self, value: str) -> str:
        """A value without its prefix; empty if it lacks the one asked for."""
        value = value.strip()
        if not self.prefix:
            return _PREFIX.sub("", value).strip()
        return value.removeprefix(self.prefix).strip() if value.startswith(self.prefix) else ""


def parse_keys(option: str | None) -> tuple[Key | None, Key | None]:
    """`FIELD` for both sides, or `FIELD=FIELD`. None stands for the record's own id."""
    if not option:
        return None, None
    keys = [_KEY.fullmatch(side.strip()) for side in option.split("=", 1)]
    sides = [Key(*key.groups("")) for key in keys if key]
    if len(sides) != len(keys):
        raise MarcferryError(f"--key: \"{option}\" is not like 035, '010$a' or '001=035$a(NOTIS)'.")
    return sides[0], sides[-1]


@dataclass(frozen=True)
class Lens:
    ignore: tuple[Ignore, ...] = ()
    strict: bool = False  # lengths and Unicode form count
    with_label: bool = False  # Leader/09 counts
    doubts: bool = True  # an audit fails where the reading of BEFORE was in doubt

    def view(self, record: Record | PicaRecord) -> View:
        if isinstance(record, Record):
            texts = exact_texts(record)
            fields = [("LDR", self._leader(record)), *zip(record.tags, texts, strict=True)]
            kind = record.kind
        else:
            kind, fields = "pica", [(head_of(field), parts_of(field)[2]) for field in record]
        if not self.strict:
            fields = [found if found[1].isascii() else _normalized(*found) for found in fields]
        if self.ignore:
            fields = [kept for found in fields if (kept := self._without_ignored(*found))]
        return View(kind, fields)

    def _leader(self, record: Record) -> str:
        leader = record.leader
        if self.strict:
            return leader
        label = leader[9] if self.with_label else IGNORED
        return f"{_NO_LENGTH}{leader[5:9]}{label}{leader[10:12]}{_NO_LENGTH}{leader[17:]}"

    def digest(self, record: Record | PicaRecord) -> bytes:
        """The same for records that look the same through this lens."""
        if self.ignore:
            text = "\x1e".join(map("\x1d".join, self.view(record).fields))
        elif isinstance(record, Record):
            data = b"\x1e".join(record.data)
            body = data.decode() if reads_alike(data) else record.whole_text()
            body = "\x1e".join(exact_texts(record)) if REPLACEMENT in body else body
            text = self._leader(record) + record.tagline + body
        else:
            text = "\x1e".join(record)
        if not (self.strict or text.isascii()):
            text = normalize("NFD", split_double_marks(text))
        return sha256(text.encode()).digest()[:16]

    def is_exact_copy(self, record: Record, other: Record) -> bool:
        """Whether the very bytes agree, which is quicker to tell than whether the texts do."""
        same_fields = record.tagline == other.tagline and record.data == other.data
        return same_fields and self._leader(record) == self._leader(other)

    def leaves_out(self, tag: str) -> bool:
        return self._without_ignored(tag, "") is None

    def _without_ignored(self, tag: str, text: str) -> Field | None:
        for _, position, code in _applying(self.ignore, tag):
            if position and (tag == "LDR" or tag in CONTROL_TAGS):
                start, end = span_of(position)
                text = text[:start] + IGNORED * len(text[start:end]) + text[end:]
            elif code:
                text = re.sub(f"{DELIMITER}{code}[^{DELIMITER}]*", "", text)
            elif not position or tag.endswith("/" + position):
                return None
        return tag, text


@lru_cache(maxsize=4096)
def _applying(ignore: tuple[Ignore, ...], tag: str) -> list[Ignore]:
    return [rule for rule in ignore if rule.tag.fullmatch(tag.partition("/")[0])]


def _normalized(tag: str, text: str) -> Field:
    if tag in FIXED_TAGS:
        return tag, text
    # Value by value, lest a mark at the start of one combine with its subfield code.
    head, *parts = split_double_marks(text).split(DELIMITER)
    values = (part[:1] + normalize("NFC", part[1:]) for part in parts)
    return tag, DELIMITER.join([normalize("NFC", head), *values])
