"""The MARC 21 record that every conversion passes through.

Fields stay as bytes until somebody asks for their text: most records need only the Leader and the
008 looked at, and one that nothing touches is written back exactly as it was read.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Literal

from ..kinds import kind_by_type
from . import marc8

Encoding = Literal["utf-8", "marc-8"]
Field = tuple[str, str]  # a tag, and text with indicators and delimiters as ISO 2709 has them

DELIMITER = "\x1f"
_TAG_END = "\x1e"
LONGEST_FIELD, LONGEST_RECORD = 9_999, 99_999  # bytes that ISO 2709 has room for
FIXED_TAGS = frozenset({"LDR", "006", "007", "008"})
CONTROL_TAGS = frozenset(f"00{digit}" for digit in range(10))
ITEM_TAGS = frozenset({"876", "877", "878"})
_HEADINGS = ("245", "100", "110", "111", "130", "148", "150", "151", "155", "180", "852")


class Record:
    """`tagline` holds the tags, each followed by a terminator: searching one string for a tag is
    several times quicker than searching a list, and that is most of what the rules do."""

    __slots__ = ("data", "encoding", "leader", "source", "tagline")

    def __init__(
        self,
        leader: str,
        tagline: str,
        data: list[bytes],
        encoding: Encoding = "utf-8",
        source: bytes | None = None,
    ) -> None:
        self.leader = leader
        self.tagline = tagline
        self.data = data
        self.encoding = encoding
        # The whole as ISO 2709, good from the directory on until a field changes.
        self.source = source

    @classmethod
    def of(
        cls,
        leader: str,
        fields: Iterable[Field],
        tags: Iterable[str] = (),
        texts: Iterable[str] = (),
    ) -> "Record":
        """From fields, and any further ones as their tags and their texts."""
        all_tags, data = [], []
        for tag, text in fields:
            all_tags.append(tag)
            data.append(text.encode())
        all_tags += tags
        data += map(str.encode, texts)
        return cls(leader, _TAG_END.join([*all_tags, ""]), data)

    def copy(self) -> "Record":
        return Record(self.leader, self.tagline, self.data[:], self.encoding, self.source)

    @property
    def tags(self) -> list[str]:
        return self.tagline.split(_TAG_END)[:-1]

    @tags.setter
    def tags(self, tags: list[str]) -> None:
        self.tagline, self.source = _TAG_END.join((*tags, "")), None

    @property
    def kind(self) -> str:
        return kind_by_type(self.leader[6:8])

    @property
    def id(self) -> str:
        return self.first("001").strip()

    @property
    def deleted(self) -> bool:
        status = self.leader[5]
        return status == "d" or (status in "sx" and self.kind == "authority")

    @property
    def heading(self) -> str:
        """The title, heading or location by which a cataloguer would know the record."""
        for tag in _HEADINGS:
            if tag in self.tagline:
                parts = self.first(tag).split(DELIMITER)[1:]
                text = " ".join([part[1:] for part in parts if part[:1].isalpha()])
                return text.replace("\x98", "").replace("\x9c", "")  # the non-sort marks
        return ""

    def has(self, tag: str) -> bool:
        return tag in self.tagline

    def tag(self, index: int) -> str:
        return self.tagline[4 * index : 4 * index + 3]

    def text(self, index: int) -> str:
        data = self.data[index]
        if self.encoding == "utf-8":
            return data.decode("utf-8", "replace")
        # In a fixed field a position is a byte, whatever the byte is.
        return data.decode("latin-1") if self.tag(index) in FIXED_TAGS else marc8.decode(data)

    def first(self, tag: str) -> str:
        """The text of the first field with this tag; empty if there is none."""
        at = self.tagline.find(tag)
        if at < 0:
            return ""
        if self.encoding == "utf-8":
            return self.data[at // 4].decode("utf-8", "replace")
        return self.text(at // 4)

    def indexes(self, tag: str) -> list[int]:
        found, at = [], -4
        while (at := self.tagline.find(tag, at + 4)) >= 0:
            found.append(at // 4)
        return found

    def texts(self, tag: str) -> list[str]:
        return [self.text(index) for index in self.indexes(tag)]

    def whole_text(self) -> str:
        """The texts of all fields, with terminators between them."""
        if self.encoding == "utf-8":
            return b"\x1e".join(self.data).decode("utf-8", "replace")
        return "\x1e".join(map(self.text, range(len(self.data))))

    def all_texts(self) -> list[str]:
        return self.whole_text().split("\x1e") if self.data else []

    def fields(self) -> list[Field]:
        return list(zip(self.tags, self.all_texts(), strict=True))

    def occurrence(self, index: int) -> int:
        return self.tagline.count(self.tag(index), 0, 4 * index)

    def set(self, index: int, text: str) -> None:
        if self.encoding == "utf-8":
            self.data[index] = text.encode()
        elif self.tag(index) in FIXED_TAGS:
            self.data[index] = text.encode("latin-1")
        else:
            self.data[index] = marc8.encode(text)
        self.source = None

    def _splice_tags(self, start: int, end: int, tagline: str) -> None:
        self.tagline = self.tagline[: 4 * start] + tagline + self.tagline[4 * end :]
        self.source = None

    def retag(self, index: int, tag: str) -> None:
        self._splice_tags(index, index + 1, tag + _TAG_END)

    def retag_all(self, tags: Mapping[int, str]) -> None:
        """By their indexes, at one go."""
        pieces, done = list[str](), 0
        for index, tag in sorted(tags.items()):
            pieces += self.tagline[done : 4 * index], tag
            done = 4 * index + 3
        if pieces:
            self.tagline, self.source = "".join(pieces) + self.tagline[done:], None

    def place_for(self, tag: str) -> int:
        """The index after the last field whose tag is no higher."""
        index = len(self.data)
        while index and (higher := self.tag(index - 1)) > tag:
            # A title may have thousands of copies in a row, which are passed at one step.
            first = self.tagline.find(higher) // 4
            in_a_row = self.tagline.startswith((higher + _TAG_END) * (index - first), 4 * first)
            index = first if in_a_row else index - 1
        return index

    def add(self, tag: str, text: str, index: int = -1) -> int:
        """Add a field, by default where its tag belongs, and return its index."""
        index = self.place_for(tag) if index < 0 else min(index, len(self.data))
        self._splice_tags(index, index, tag + _TAG_END)
        self.data.insert(index, b"")
        self.set(index, text)
        return index

    def add_all(self, tag: str, texts: list[str]) -> int:
        """Add fields where their tag belongs, at one go, and return the index of the first."""
        first = self.place_for(tag)
        self._splice_tags(first, first, (tag + _TAG_END) * len(texts))
        self.data[first:first] = [b""] * len(texts)
        for index, text in enumerate(texts, first):
            self.set(index, text)
        return first

    def remove(self, index: int) -> None:
        self._splice_tags(index, index + 1, "")
        del self.data[index]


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
