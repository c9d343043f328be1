"""The MARC 21 record that every conversion passes through.

Fields stay as bytes until somebody asks for their text: most records need only the Leader and the
008 looked at, and one that nothing touches is written back exactly as it was read.
"""

from collections.abc import Iterable, Iterator
from typing import Literal

from . import marc8
from .kinds import kind_of

Encoding = Literal["utf-8", "marc-8"]
Field = tuple[str, str]  # a tag, and text with indicators and delimiters as ISO 2709 has them

DELIMITER = "\x1f"
FIXED_TAGS = frozenset({"LDR", "006", "007", "008"})
CONTROL_TAGS = frozenset(f"00{digit}" for digit in range(10))
ITEM_TAGS = frozenset({"876", "877", "878"})
_HEADINGS = ("245", "100", "110", "111", "130", "148", "150", "151", "155", "180", "852")


class Record:
    __slots__ = ("data", "encoding", "leader", "source", "tags")

    def __init__(
        self,
        leader: str,
        tags: list[str],
        data: list[bytes],
        encoding: Encoding = "utf-8",
        source: bytes | None = None,
    ) -> None:
        self.leader = leader
        self.tags = tags
        self.data = data
        self.encoding = encoding
        self.source = source  # all after the Leader as ISO 2709, until a field changes

    @classmethod
    def of(cls, leader: str, fields: Iterable[Field]) -> "Record":
        pairs = list(fields)
        return cls(leader, [tag for tag, _ in pairs], [text.encode() for _, text in pairs])

    def copy(self) -> "Record":
        return Record(self.leader, self.tags[:], self.data[:], self.encoding, self.source)

    @property
    def kind(self) -> str:
        return kind_of(self.leader)

    @property
    def id(self) -> str:
        return self.first("001").strip()

    @property
    def deleted(self) -> bool:
        return self.leader[5] in ("dsx" if self.kind == "authority" else "d")

    @property
    def heading(self) -> str:
        """The title, heading or location by which a cataloguer would know the record."""
        for tag in _HEADINGS:
            if tag in self.tags:
                parts = self.first(tag).split(DELIMITER)[1:]
                return " ".join([part[1:] for part in parts if part[:1].isalpha()])
        return ""

    def text(self, index: int) -> str:
        data = self.data[index]
        if self.encoding == "utf-8":
            return data.decode("utf-8", "replace")
        # In a fixed field a position is a byte, whatever the byte is.
        return data.decode("latin-1") if self.tags[index] in FIXED_TAGS else marc8.decode(data)

    def first(self, tag: str) -> str:
        """The text of the first field with this tag; empty if there is none."""
        return self.text(self.tags.index(tag)) if tag in self.tags else ""

    def indexes(self, tag: str) -> list[int]:
        if tag not in self.tags:
            return []
        return [index for index, found in enumerate(self.tags) if found == tag]

    def texts(self, tag: str) -> list[str]:
        return [self.text(index) for index in self.indexes(tag)]

    def fields(self) -> list[Field]:
        if self.encoding == "utf-8" and self.data:
            texts = b"\x1e".join(self.data).decode("utf-8", "replace").split("\x1e")
        else:
            texts = [self.text(index) for index in range(len(self.tags))]
        return list(zip(self.tags, texts, strict=True))

    def occurrence(self, index: int) -> int:
        return self.tags[:index].count(self.tags[index])

    def set(self, index: int, text: str) -> None:
        if self.encoding == "utf-8":
            self.data[index] = text.encode()
        elif self.tags[index] in FIXED_TAGS:
            self.data[index] = text.encode("latin-1")
        else:
            self.data[index] = marc8.encode(text)
        self.source = None

    def retag(self, index: int, tag: str) -> None:
        self.tags[index] = tag
        self.source = None

    def add(self, tag: str, text: str) -> int:
        """Add a field after the last one whose tag is no higher, and return its index."""
        index = len(self.tags)
        while index and self.tags[index - 1] > tag:
            index -= 1
        self.tags.insert(index, tag)
        self.data.insert(index, b"")
        self.set(index, text)
        return index

    def remove(self, index: int) -> None:
        del self.tags[index], self.data[index]
        self.source = None


def is_control(tag: str, text: str) -> bool:
    """Local alphabetic tags such as FMT are control fields if they have no subfields."""
    return tag in CONTROL_TAGS or not (tag.isdigit() or DELIMITER in text)


def subfields(text: str) -> Iterator[tuple[str, str]]:
    return ((part[:1], part[1:]) for part in text.split(DELIMITER)[1:])


def subfield(text: str, code: str) -> str:
    """The first subfield with this code; empty if there is none."""
    return text.partition(DELIMITER + code)[2].partition(DELIMITER)[0]


def data_field(indicators: str, pairs: Iterable[tuple[str, str]]) -> str:
    return indicators + "".join([DELIMITER + code + value for code, value in pairs])


def display(tag: str, text: str) -> str:
    """A field or part of one as cataloguers write it: # for a blank, $ for the delimiter."""
    if tag in FIXED_TAGS:
        return text.replace(" ", "#")
    head, delimiter, rest = text.partition(DELIMITER)
    if not delimiter:
        return text
    return (head[:2].replace(" ", "#") + head[2:] + delimiter + rest).replace(DELIMITER, "$")
