"""A layout: which subfields or columns hold which parts of a copy."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

from ..tables import table
from .copy import JOINTS, PARTS, Copy

# A key names a value: `a` in the copy's own field, `852$b` in another, `852/1` for an indicator, or
# a column. A source is the keys that make one value together.
Source = tuple[str, ...]
Sources = Mapping[str, tuple[Source, ...]]  # by part; the first that has anything counts

_SUBFIELD = r"(?:[0-9A-Z]{3})?\$[0-9a-zA-Z](?:#2)?|[0-9]{3}/[12]"
SUBFIELDS = re.compile(rf"(?:{_SUBFIELD})(?: *(?:{_SUBFIELD}))*")
_CALL_NUMBER = PARTS.index("call_number")


def column_key(name: str) -> str:
    """A column is known whatever its case, spaces and punctuation."""
    return ":" + re.sub(r"[\W_]", "", name.casefold())


def source_of(text: str) -> Source:
    """From `$a $b`, `852$h` or `ITEM_ENUM + CHRON`."""
    if SUBFIELDS.fullmatch(text):
        return tuple(key.removeprefix("$") for key in re.findall(_SUBFIELD, text))
    return tuple(map(column_key, text.split(" + "))) if text else ()


def sources_of(parts: Mapping[str, str | Sequence[str]]) -> dict[str, tuple[Source, ...]]:
    return {
        part: tuple(map(source_of, [texts] if isinstance(texts, str) else texts))
        for part, texts in parts.items()
    }


class Case(NamedTuple):
    """A subfield whose value says which part it is."""

    code: str
    pattern: str
    part: str = ""
    means: str | None = None
    written: str = ""
    read: bool = True
    shares: bool = False  # the subfield holds other things too


@dataclass(frozen=True, eq=False)
class Shape:
    """How to read all the fields or rows that have these keys, worked out once."""

    keys: tuple[str, ...]
    places: Mapping[str, Sequence[int]]  # of each part's values among the keys
    picks: Sequence[Callable[[Sequence[str]], Sequence[str]]]  # of the parts, for each barcode
    joined: Sequence[tuple[int, Sequence[int], str]]  # a part's index, its places and its joint


class Piece(NamedTuple):
    """A copy as it was read."""

    copy: Copy
    layout: "Layout"
    shape: Shape
    values: Sequence[str]

    @property
    def source(self) -> str:
        named = zip(self.shape.keys, self.values, strict=False)
        return " | ".join(f"{self.layout.name_of(key)} {value}" for key, value in named)

    def origin(self, part: str) -> str:
        """Where a part came from."""
        keys = [self.shape.keys[at] for at in self.shape.places.get(part, ())]
        return self.layout.name_of(keys[0]) if keys else part

    def value(self, part: str) -> str:
        """Of a part beyond those of a copy, such as a table's `title`."""
        return " ".join(self.values[at] for at in self.shape.places.get(part, ()))


@dataclass(frozen=True, eq=False)
class Layout:
    """layouts.toml explains the attributes. `tag` is empty for holdings records and tables."""

    key: str
    name: str
    title: str
    sources: Sources
    tag: str = ""
    facts: Mapping[str, Any] = field(default_factory=dict)
    cases: tuple[Case, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)  # as the table spells each key

    def over(self, sources: Sources) -> "Layout":
        """With a site's own sources for some parts."""
        cases = tuple(case for case in self.cases if case.part not in sources)
        return replace(self, sources={**self.sources, **sources}, cases=cases)

    @cached_property
    def meanings(self) -> Mapping[str, Mapping[str, str]]:
        meanings: Mapping[str, Mapping[str, str]] = self.facts.get("meanings", {})
        return meanings

    @cached_property
    def dates(self) -> str:
        return str(self.facts.get("dates", ""))

    def name_of(self, key: str) -> str:
        """A key as a librarian would write it."""
        if key.startswith("="):
            key = next(case.code for case in self.cases if case.part == key[1:])
        if key.startswith(":"):
            return self.columns.get(key, key[1:])
        if len(key) == 1:
            return f"{self.tag or '876'} ${key}"
        return key.replace("$", " $").replace("/", " indicator ").replace("+", ", repeated,")

    def read(self, keys: list[str], values: list[str]) -> list[Piece]:
        """One copy, or one for each barcode. No value is empty."""
        if self._case_codes and not self._case_codes.isdisjoint(keys):
            keys, values = self._with_cases(keys, values)
        for repeat, first in self.facts.get("repeats", ()):
            if repeat in keys and first in keys:
                at = len(keys) - 1 - keys[::-1].index(repeat)
                if at != keys.index(first) and values[at] == values[keys.index(first)]:
                    del keys[at], values[at]
        shape, pieces = self.shape_of(tuple(keys)), []
        for pick in shape.picks:
            parts = pick([*values, ""])
            if shape.joined or self._marks:
                parts = self._put_together(list(parts), shape, values)
            pieces.append(Piece(Copy(*parts), self, shape, values))
        return pieces

    def _put_together(self, parts: list[str], shape: Shape, values: list[str]) -> list[str]:
        for part, places, joint in shape.joined:
            parts[part] = joint.join([values[at] for at in places])
        if self._marks:
            parts[_CALL_NUMBER] = self._marks.sub(" ", parts[_CALL_NUMBER]).strip()
        return parts

    @cached_property
    def _marks(self) -> re.Pattern[str] | None:
        return re.compile(f" *{self.facts['marks']} *") if "marks" in self.facts else None

    @cached_property
    def _case_codes(self) -> frozenset[str]:
        return frozenset(case.code for case in self.cases)

    def _with_cases(self, keys: list[str], values: list[str]) -> tuple[list[str], list[str]]:
        """A value that a case takes is given the key `=part`."""
        pairs = []
        for key, value in zip(keys, values, strict=True):
            for case in self.cases:
                if case.code == key and case.read and (found := re.fullmatch(case.pattern, value)):
                    meant = found[1] if case.part and case.means is None else case.means
                    pairs += [(f"={case.part}", meant)] if meant else []
                    if not case.shares:
                        break
            else:
                pairs.append((key, value))
        return [key for key, _ in pairs], [value for _, value in pairs]

    @cached_property
    def shape_of(self) -> Callable[[tuple[str, ...]], Shape]:
        return lru_cache(maxsize=2048)(self._shape_of)

    def _shape_of(self, keys: tuple[str, ...]) -> Shape:
        where: dict[str, list[int]] = defaultdict(list)
        for at, key in enumerate(keys):
            where[key].append(at)
            if len(where[key]) == 2:
                where[f"{key}#2"] = [at]
        places = {}
        for part in dict.fromkeys([*PARTS, *self.sources]):
            options = ([at for key in s for at in where[key]] for s in self.sources.get(part, ()))
            if found := where[f"={part}"] + next(filter(None, options), []):
                places[part] = found
        # With several barcodes, a subfield that is repeated as often has a value for each.
        copies, joined = len(places.get("barcode", "1")), []
        for at, part in enumerate(PARTS):
            found = places.get(part, [])
            is_own = bool(found) and len(keys[found[0]]) == 1
            if part == "barcode" or (is_own and len(found) == copies):
                continue
            if part in JOINTS and len(found) > 1:
                joined.append((at, found, JOINTS[part]))
            elif found:
                places[part] = found[:1]
        columns = [places.get(part, [-1]) for part in PARTS]
        picks = [itemgetter(*(own[nth % len(own)] for own in columns)) for nth in range(copies)]
        return Shape(keys, places, picks, joined)


@cache
def layouts() -> tuple[Layout, ...]:
    """Every form of every layout, once for each of its usual tags."""
    entries, found = table("copies/layouts"), []
    for key, own in entries.items():
        facts = {**entries.get(own.get("like"), {}), **own}
        layout = Layout(
            key,
            own.get("name", key),
            facts["title"],
            sources_of(facts["parts"]),
            facts=facts,
            cases=tuple(Case(**case) for case in facts.get("cases", ())),
        )
        found += [replace(layout, tag=tag) for tag in facts.get("tags", [""])]
    return tuple(found)


def layout_named(key: str) -> Layout:
    return next(layout for layout in layouts() if layout.key == key)


def layout_names() -> list[str]:
    """What a site may call the layout of the copies in its titles."""
    return list(dict.fromkeys(layout.name for layout in layouts() if layout.tag))
