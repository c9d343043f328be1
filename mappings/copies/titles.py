"""The copies that stand in a title, and what else a layout knows of the title."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from ..marc21.record import Record, subfield, subfields
from .fields import Keyed, other_field, own_field
from .layout import Layout, Piece, Shape

_TELLING = ("library", "location", "call_number", "barcode", "type", "number")


class Candidate(NamedTuple):
    """A copy that is to go to a title."""

    piece: Piece
    at: int = -1  # the index of its field, if that stands in the title
    occurrence: int = 0
    holdings: str = ""  # the 001 of the holdings record that has it, or is to be made for it alone
    has_record: bool = False  # it comes from that record
    fault: str = ""  # why it must be left behind


def candidates_in(title: Record, layout: Layout) -> list[Candidate]:
    indexes = title.indexes(layout.tag)
    if not indexes:
        return []
    surroundings = _Surroundings(title, layout) if _reaches_out(layout) else None
    indicators, found = layout.facts.get("indicators"), []
    for occurrence, index in enumerate(indexes):
        text = title.text(index)
        if indicators and not re.match(indicators, text):
            continue
        keys, values = own_field(text)
        if surroundings:
            pieces = surroundings.read(text, keys, values)
        else:
            pieces = layout.read(keys, values)
        if is_copy(layout, pieces[0].shape):
            found += [Candidate(piece, index, occurrence) for piece in pieces]
    return found


@lru_cache(maxsize=4096)
def is_copy(layout: Layout, shape: Shape) -> bool:
    """A note may have the same tag, and so may what an earlier system left."""
    if (code := layout.facts.get("always")) and code not in shape.keys:
        return False
    has = [part for part in _TELLING if part in shape.places]
    own = [part for part in has if "$" not in shape.keys[shape.places[part][0]]]
    if layout.facts.get("owns_its_tag"):
        return bool(shape.places)
    return bool(own) and (len(has) > 1 or has == ["barcode"] or not layout.facts)


@lru_cache(maxsize=64)
def _other_keys(layout: Layout) -> list[tuple[str, str]]:
    """The subfields that a site's sources name beyond the copy's field and the linked one."""
    linked = layout.facts.get("linked", {}).get("tag")
    keys = (key for sources in layout.sources.values() for source in sources for key in source)
    named = [(key[:3], key[4]) for key in keys if key[3:4] == "$" and key[:3] != linked]
    return list(dict.fromkeys(named))


@lru_cache(maxsize=64)
def _reaches_out(layout: Layout) -> bool:
    facts = layout.facts
    return "linked" in facts or "title_call_number" in facts or bool(_other_keys(layout))


class _Links:
    """The fields of one tag, by the subfields through which a copy names them."""

    def __init__(self, title: Record, link: Mapping[str, Any]) -> None:
        self.tag, self._texts = link["tag"], title.texts(link["tag"])
        self._pairs = link["by"]
        self._is_alone = bool(link.get("alone")) and len(self._texts) == 1
        self._named = {
            (code, value.strip()): text
            for text in reversed(self._texts)
            for code, value in subfields(text)
        }

    def named_by(self, text: str) -> str:
        for own, other in self._pairs:
            if (number := subfield(text, own).strip()) and (other, number) in self._named:
                return self._named[other, number]
        return self._texts[0] if self._is_alone else ""


class _Surroundings:
    """What the title's other fields add to its copies."""

    def __init__(self, title: Record, layout: Layout) -> None:
        self._layout, facts = layout, layout.facts
        self._linked = _Links(title, facts["linked"]) if "linked" in facts else None
        self._hiding = _Links(title, facts["hidden_by"]) if "hidden_by" in facts else None
        self._call_number = _call_number(title, facts.get("title_call_number", {}))
        self._shared: Keyed = [], []
        for tag, code in _other_keys(layout):
            if value := subfield(title.first(tag), code).strip():
                self._shared[0].append(f"{tag}${code}")
                self._shared[1].append(value)

    def read(self, text: str, keys: list[str], values: list[str]) -> list[Piece]:
        linked = self._linked
        more = other_field(linked.tag, linked.named_by(text)) if linked else ([], [])
        keys, values = keys + more[0] + self._shared[0], values + more[1] + self._shared[1]
        pieces = self._layout.read(keys, values)
        added = {} if pieces[0].copy.call_number else dict(self._call_number)
        if self._hiding:
            flag = self._layout.facts["hidden_by"]
            if subfield(self._hiding.named_by(text), flag["code"]).strip() == flag["value"]:
                added["hidden"] = "yes"
        return [piece._replace(copy=piece.copy._replace(**added)) for piece in pieces]


def _call_number(title: Record, schemes: Mapping[str, str]) -> dict[str, str]:
    for tag, scheme in schemes.items():
        text = title.first(tag)
        # Only a local 099 repeats $a within one call number. Elsewhere a second is an alternative.
        parts = [v for c, v in subfields(text) if c == "a"][: None if tag == "099" else 1]
        if number := " ".join(filter(None, map(str.strip, [*parts, subfield(text, "b")]))):
            return {"call_number": number, "scheme": scheme}
    return {}


def _matches(title: Record, patterns: Mapping[str, str]) -> Iterator[re.Match[str]]:
    for key, pattern in patterns.items():
        for text in title.texts(key[:3]):
            if found := re.fullmatch(pattern, subfield(text, key[4]).strip()):
                yield found


def old_numbers(title: Record, layout: Layout) -> list[str]:
    """The title's number in the old system, where that is not in the 001."""
    return [found[1] for found in _matches(title, layout.facts.get("title_number", {}))]


def is_hidden(title: Record, layout: Layout) -> bool:
    return "hides_title" in layout.facts and any(_matches(title, layout.facts["hides_title"]))


def continues(first: Record, later: Record, tag: str) -> bool:
    """Whether a record has nothing of its own but more copies of the title before it."""
    if later.first("001") != first.first("001") or not (later.id and later.has(tag)):
        return False
    known = set(zip(first.tags, first.data, strict=True))
    fields = zip(later.tags, later.data, strict=True)
    return all(field in known for field in fields if field[0] != tag)
