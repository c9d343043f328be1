"""A clue is one kind of evidence: how to read it in a record, and how to screen many for it."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from ...marc21.record import DELIMITER, Record
from ...tables import table
from .derived import Derived

if TYPE_CHECKING:
    from ...marc21.scan import Mask, Scan

DOUBTFUL = ""  # the value of evidence that contradicts a blank, but does not show the code
_LONGEST_QUOTATION = 120
_NOT_PLAIN = re.compile(rb"[^ -~]|&#")  # what it says depends on the encoding
_ALL_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_ACCENTS, _WORD = re.compile("[\u0300-\u036f]"), re.compile(r"\w+")


class Clue(Protocol):
    def read(self, record: Record, /) -> Derived | None: ...

    def suspects(self, scan: "Scan", among: "Mask", /) -> "Mask":
        """True of all these records in which `read` finds something, and of few others."""


class Reading(NamedTuple):
    """A clue that takes a function to read."""

    read: Callable[[Record], Derived | None]
    suspects: Callable[["Scan", "Mask"], "Mask"]


def having(*tags: str) -> Callable[["Scan", "Mask"], "Mask"]:
    return lambda scan, among: among & scan.records_with(scan.tagged(*tags))


def quoted(source: str, text: str) -> str:
    text = text.strip().rstrip(" ,:;/")
    return (
        f"{source}: {text if len(text) <= _LONGEST_QUOTATION else text[:_LONGEST_QUOTATION] + '…'}"
    )


def folded(text: str) -> str:
    """Its words, without case, accents or punctuation."""
    if not text.isascii():
        text = _ACCENTS.sub("", unicodedata.normalize("NFD", text))
    return " ".join(_WORD.findall(text.casefold()))


def _pattern(words: Iterable[str]) -> re.Pattern[str]:
    """Matches the longest of these words or stems, and of a stem only the stem."""
    longest_first = sorted(words, key=len, reverse=True)
    choices = (word[:-1] if word.endswith("*") else rf"{word}\b" for word in longest_first)
    return re.compile(rf"\b(?:{'|'.join(choices) or '(?!)'})")


class _Vocabulary:
    """A rule's entry in words.toml."""

    def __init__(self, entry: dict[str, Any]) -> None:
        self.tags, self.subfield = entry["read"]["tags"], entry["read"]["subfield"]
        self.delimiter = f"{DELIMITER}{self.subfield}".encode()
        self.room, self.never_alone = entry.get("room", 1), set(entry.get("never_alone", ()))
        self._opening = entry.get("opening")
        by_code = {**entry.get("code", {}), DOUBTFUL: entry.get("doubtful", ())}
        codes = {word: code for code, words in by_code.items() for word in words}
        self._codes = {word.rstrip("*"): code for word, code in codes.items()}
        self._words, self._unless = _pattern(codes), _pattern(entry.get("unless", ()))
        self._only_with = _pattern(entry["only_with"]) if "only_with" in entry else None
        self.tag_pattern = re.compile("|".join(self.tags).replace("X", "[0-9]"))
        # Unless a word has a figure, notes that differ only in their page numbers are read once.
        words = "".join([*codes, *entry.get("unless", ()), *entry.get("only_with", ())])
        self._alike = None if any(map(str.isdigit, words)) else _ALL_ZEROS
        self._codes_in = lru_cache(maxsize=4096)(self._find_codes)
        self.may_speak = lru_cache(maxsize=4096)(self._may_speak)

    def codes_in(self, text: str) -> list[str] | None:
        """None if the text silences the rule."""
        return self._codes_in(text.encode(errors="replace").translate(self._alike))

    def _find_codes(self, value: bytes) -> list[str] | None:
        text = folded(value.decode())
        if self._unless.search(text):
            return None
        if self._only_with and not self._only_with.search(text):
            return []
        found = [self._words.match(text)] if self._opening else self._words.finditer(text)
        return [self._codes[word[0]] for word in found if word]

    def _may_speak(self, value: bytes) -> bool:
        return bool(_NOT_PLAIN.search(value) or self._codes_in(value.translate(self._alike)))


class Words:
    """A clue that is a row of words.toml."""

    def __init__(self, rule: str) -> None:
        self._rule = rule

    @cached_property
    def _vocabulary(self) -> _Vocabulary:
        return _Vocabulary(table("rules/derive/words")[self._rule])

    def read(self, record: Record) -> Derived | None:
        vocabulary, code = self._vocabulary, self._vocabulary.subfield
        codes: list[str] = []
        evidence: list[str] = []
        for tag in vocabulary.tag_pattern.finditer(record.tagline):
            index = tag.start() // 4
            if vocabulary.delimiter not in record.data[index]:
                continue
            for rest in record.text(index).split(DELIMITER + code)[1:]:
                text = rest.partition(DELIMITER)[0]
                if (shown := vocabulary.codes_in(text)) is None:
                    return None
                if shown and (new := [each for each in dict.fromkeys(shown) if each not in codes]):
                    codes += new
                    evidence.append(quoted(f"{tag[0]} ${code}", text))
        return Derived(self._rule, self._value(codes), "; ".join(evidence)) if codes else None

    def is_in(self, text: str) -> bool:
        return bool(self._vocabulary.codes_in(text))

    def _value(self, shown: list[str]) -> str:
        codes, room = "".join(sorted(shown)), self._vocabulary.room
        is_sure = len(codes) <= room and not set(codes) <= self._vocabulary.never_alone
        return codes.ljust(room) if is_sure else DOUBTFUL

    def suspects(self, scan: "Scan", among: "Mask") -> "Mask":
        vocabulary = self._vocabulary
        found = scan.subfields(vocabulary.tags, vocabulary.subfield, among)
        return scan.records_where(found, vocabulary.may_speak)
