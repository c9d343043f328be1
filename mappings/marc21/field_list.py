"""A record's fields while many are found, added and removed, as in a title with 5,000 copies."""

from .marc8 import REPLACEMENT
from .record import Record

ABSENT = -1


class FieldList:
    """Edits the record's data in place. Its tags follow at `store`."""

    def __init__(self, record: Record) -> None:
        self.record, self.tags, self.data = record, record.tags, record.data
        # For each tag, where it was last sought and how many fields with it stand before there.
        self._bookmarks: dict[str, tuple[int, int]] = {}
        self._is_changed = False

    def store(self) -> None:
        if self._is_changed:
            self.record.tags = self.tags

    def decoded(self, tag: str, data: bytes) -> str:
        if self.record.encoding == "utf-8":
            return data.decode("utf-8", "replace")
        return Record("", tag, [data], "marc-8").text(0)

    def encoded(self, tag: str, text: str) -> bytes:
        if self.record.encoding == "utf-8":
            return text.encode()
        alone = Record("", tag, [b""], "marc-8")
        alone.set(0, text)
        return alone.data[0]

    def text(self, index: int) -> str:
        return self.decoded(self.tags[index], self.data[index])

    def holds(self, index: int, tag: str, text: str) -> bool:
        return 0 <= index < len(self.tags) and self.tags[index] == tag and self.text(index) == text

    def nth(self, tag: str, occurrence: int) -> int:
        """The index of an occurrence of a tag, counted from 0, or ABSENT."""
        tags = self.tags
        index, passed = self._bookmarks.get(tag, (0, 0))
        while passed > occurrence:
            index -= 1
            passed -= tags[index] == tag
        try:
            index = tags.index(tag, index)
            for _ in range(occurrence - passed):
                index = tags.index(tag, index + 1)
        except ValueError:
            return ABSENT
        self._bookmarks[tag] = index, occurrence
        return index

    def with_text(self, tag: str, text: str) -> dict[int, int]:
        """The index of each such field, by its occurrence."""
        has_one_form = self.record.encoding == "utf-8" and REPLACEMENT not in text
        if tag not in self.tags or (has_one_form and text.encode() not in self.data):
            return {}
        indexes = [index for index, own in enumerate(self.tags) if own == tag]
        return {nth: index for nth, index in enumerate(indexes) if self.text(index) == text}

    def place_for(self, tag: str) -> int:
        """The index after the last field whose tag is no higher."""
        index = len(self.tags)
        while index and self.tags[index - 1] > tag:
            index -= 1
        return index

    def put(self, index: int, tag: str, data: bytes) -> None:
        if tag != self.tags[index]:
            self._bookmarks.pop(tag, None)
            self._bookmarks.pop(self.tags[index], None)
        self.tags[index], self.data[index] = tag, data
        self._is_changed = True

    def insert(self, index: int, tag: str, data: bytes) -> None:
        self.tags.insert(index, tag)
        self.data.insert(index, data)
        self._shift(index, tag, 1)

    def remove(self, index: int) -> None:
        del self.data[index]
        self._shift(index, self.tags.pop(index), -1)

    def _shift(self, index: int, tag: str, by: int) -> None:
        self._is_changed = True
        for own, (mark, passed) in self._bookmarks.items():
            if index < mark:
                self._bookmarks[own] = mark + by, (passed + by if own == tag else passed)

    def rearrange(self, tags: list[str], data: list[bytes]) -> None:
        self.tags[:], self.data[:] = tags, data
        self._bookmarks.clear()
        self._is_changed = True
