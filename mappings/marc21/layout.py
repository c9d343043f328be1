"""The layouts of the Leader, 006, 007 and 008, built from the tables.

In a table, # is a blank and fill goes without saying. An element has a `position`, a `name` and:

type       code (the default), codes (several, left-justified), year, date, yymm, number, country,
           language, undefined, withdrawn (defined once, undefined now), length or constant;
           in the 007 also bit-depth, ratio and yyyymm, of which the last two have - for a digit
           that is not known
code.X     the meaning of a current code; `list` names a set of them in shared.toml
obsolete.X a former code, with its `successor` and whether that is stated or inferred
held       withdrawn only: country or language, if its codes were those of that list
unstated   Leader only: what to write when a source says nothing, as the Leader has no fill
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache
from typing import Any, Literal, NamedTuple

from ..changes import Place
from ..kinds import KIND_BY_006, family_of
from ..tables import table
from .dates import is_month_and_day

BLANK = " "
FILL = "|"
ENTERED = slice(0, 6)  # the date entered, in every 008
MATERIAL = slice(18, 35)  # the part of a bibliographic 008 that 006/01-17 repeats
FIRST_ELEMENTS = {"006": "Form of material", "007": "Category of material"}

State = Literal["coded", "blank", "fill", "obsolete", "invalid"]

_PATTERNS = {
    "year": re.compile(r"[0-9u]{4}| {4}"),
    "date": re.compile(r"[0-9]{6}"),
    "yymm": re.compile(r"[0-9]{2}(0[0-9]|1[0-2])"),
    "number": re.compile(r"[0-9]+"),
    "language": re.compile(r" {3}"),
    "bit-depth": re.compile(r"(?!000)[0-9]{3}"),
    "ratio": re.compile(r"[0-9-]{3}"),
    "yyyymm": re.compile(r"[0-9-]{4}(0[1-9]|1[0-2]|[01-]-)"),
}
_BLANK_MEANINGS = {"year": "Not applicable", "language": "No information provided"}
_CODE_LISTS = {"country": "countries", "language": "languages"}


class Obsolete(NamedTuple):
    name: str
    successor: str | None
    stated: bool
    candidates: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Element:
    """A run of positions with one meaning."""

    tag: str
    start: int
    end: int
    name: str
    type: str
    home: str  # its position in the 008, also when it stands in a 006; empty in an 007
    codes: Mapping[str, str] = field(default_factory=dict)
    obsolete: Mapping[str, Obsolete] = field(default_factory=dict)
    unstated: str = BLANK
    held: str = ""
    category: str = ""  # in an 007, the name of the category of material

    @cached_property
    def width(self) -> int:
        return self.end - self.start

    @cached_property
    def position(self) -> str:
        return position_of(self.start, self.end)

    @cached_property
    def defined(self) -> bool:
        return self.type not in ("undefined", "withdrawn")

    @cached_property
    def full_name(self) -> str:
        """Its name in a ledger. The 007's categories share names, but not their codes."""
        return f"{self.name} ({self.category.lower()})" if self.category else self.name

    def place(self, occurrence: int = 0) -> Place:
        return Place(self.tag, self.position, self.full_name, occurrence)

    def of(self, text: str) -> str:
        return text[self.start : self.end]

    def put(self, text: str, value: str) -> str:
        return text[: self.start] + value + text[self.end :]

    @lru_cache(maxsize=16_384)  # noqa: B019 (an element lives as long as the process)
    def state(self, value: str) -> State:
        if value == FILL * self.width and self.tag != "LDR":
            return "fill"
        if self._is_valid(value):
            return "coded" if value.strip(BLANK) else "blank"
        if self.type == "codes":
            known = all(c in self.codes or c in self.obsolete or c == FILL for c in value)
        elif self.type == "withdrawn":
            known = self.tag != "007" or value in self.codes
        else:
            known = value in self.obsolete
        return "obsolete" if known else "invalid"

    @lru_cache(maxsize=16_384)  # noqa: B019
    def is_sound(self, value: str) -> bool:
        """Whether a value is plainly right, so that no general rule need look at it."""
        if self.type == "codes":
            return self.allows(value) and BLANK not in value.rstrip(BLANK)
        return self.type != "text" and self.allows(value)

    def holds_month(self, text: str) -> bool:
        """Whether this is the Date 2 of a detailed date, which need not look like a year."""
        is_date_2 = self.type == "year" and self.position == "11-14"
        return is_date_2 and text[6] == "e" and is_month_and_day(self.of(text))

    def allows(self, value: str) -> bool:
        return len(value) == self.width and self.state(value) not in ("obsolete", "invalid")

    def once_allowed(self, value: str) -> bool:
        """Whether a value in a withdrawn position is known to have been a code there."""
        if self.held:
            listed = table(f"marc21/tables/{_CODE_LISTS[self.held]}")
            return any(value.rstrip(BLANK) in listed[part] for part in ("code", "obsolete"))
        return all(code in self.codes or code in (BLANK, FILL) for code in value)

    def _is_valid(self, value: str) -> bool:
        if not self.defined:
            return not value.strip(BLANK if self.tag == "LDR" else BLANK + FILL)
        if self.type == "codes":
            return all(code in self.codes or code == FILL for code in value)
        if value in self.codes or self.type in ("text", "length"):
            return True
        return self.type in _PATTERNS and bool(_PATTERNS[self.type].fullmatch(value))

    def meaning(self, value: str) -> str:
        """What a value says, in the standard's words; empty if it speaks for itself."""
        if len(value) != self.width:
            return ""
        if self.state(value) == "fill":
            return "No attempt to code"
        if not self.defined and not value.strip():
            return "Undefined"
        if self.type == "codes" or (self.type == "withdrawn" and self.width > 1):
            codes = value.replace(BLANK, "").replace(FILL, "") or BLANK
            return "; ".join(filter(None, map(self._code_meaning, codes)))
        return self._code_meaning(value)

    def _code_meaning(self, code: str) -> str:
        if code in self.codes:
            return self.codes[code]
        if code in self.obsolete:
            return self.obsolete[code].name
        if self.type == "bit-depth" and self._is_valid(code):
            return f"Exact bit depth: {int(code)}"
        return "" if code.strip() else _BLANK_MEANINGS.get(self.type, "")


@dataclass(frozen=True, eq=False)
class Layout:
    """The elements of one fixed field, in order and without gaps."""

    tag: str
    kind: str
    elements: tuple[Element, ...]
    optional_from: int | None = None  # an 007 of some categories may end here

    @cached_property
    def length(self) -> int:
        return self.elements[-1].end

    def due_length(self, length: int) -> int:
        """How long a field of this length ought to be."""
        if self.optional_from is None or length >= self.length:
            return self.length
        return self.at(max(length, self.optional_from) - 1).end

    def at(self, start: int) -> Element:
        return next(element for element in self.elements if start < element.end)

    def within(self, start: int, end: int) -> tuple[Element, ...]:
        return tuple(e for e in self.elements if e.start < end and start < e.end)

    def unfilled(self) -> str:
        """The field that asserts nothing."""
        return "".join((FILL if e.defined else BLANK) * e.width for e in self.elements)


@cache
def position_of(start: int, end: int) -> str:
    """A span as MARC 21 writes it: 06, or 18-21."""
    return f"{start:02}" if end - start <= 1 else f"{start:02}-{end - 1:02}"


@cache
def span_of(position: str) -> tuple[int, int]:
    first, _, last = position.partition("-")
    return int(first), int(last or first) + 1


def show(value: str) -> str:
    """A fixed-field value as cataloguers write it, with # for a blank."""
    return value.replace(BLANK, "#")


def unshow(value: str) -> str:
    return value.replace("#", BLANK)


def _element(tag: str, entry: dict[str, Any]) -> Element:
    start, end = span_of(entry["position"])
    element_type = entry.get("type", "code")
    source, pad = entry, 0
    if element_type in _CODE_LISTS:
        source, pad = table(f"marc21/tables/{_CODE_LISTS[element_type]}"), end - start
    codes = source.get("code", {})
    if "list" in entry:
        codes = table("marc21/tables/shared")["list"][entry["list"]]
    obsolete = {
        unshow(code).ljust(pad): Obsolete(
            former["name"],
            unshow(former["successor"]).ljust(pad) if "successor" in former else None,
            former.get("basis") == "stated",
            tuple(former.get("candidates", ())),
        )
        for code, former in source.get("obsolete", {}).items()
    }
    current = {unshow(code).ljust(pad): meaning for code, meaning in codes.items()}
    unstated = unshow(entry.get("unstated", "#" * (end - start)))
    name, home, held = entry["name"], entry["position"], entry.get("held", "")
    return Element(tag, start, end, name, element_type, home, current, obsolete, unstated, held)


@cache
def _elements(tag: str, name: str) -> tuple[Element, ...]:
    entries = table(f"marc21/tables/{name}")["leader" if tag == "LDR" else "element"]
    return tuple(_element(tag, entry) for entry in entries)


def _layout(tag: str, kind: str, elements: tuple[Element, ...]) -> Layout:
    return Layout(tag, kind, tuple(sorted(elements, key=lambda element: element.start)))


@cache
def leader_layout(kind: str) -> Layout:
    return _layout("LDR", kind, _elements("LDR", "shared") + _elements("LDR", family_of(kind)))


@cache
def layout_008(kind: str) -> Layout:
    elements = _elements("008", family_of(kind))
    if kind == "unknown":
        name = "Material-specific positions"
        elements += (Element("008", MATERIAL.start, MATERIAL.stop, name, "text", "18-34"),)
    elif kind != family_of(kind):
        elements += _elements("008", kind)
    return _layout("008", kind, elements)


@cache
def _layout_006(kind: str) -> Layout:
    types = dict(leader_layout(kind).at(6).codes) | {"s": "Serial or integrating resource"}
    form = Element("006", 0, 1, FIRST_ELEMENTS["006"], "code", "", types)
    shift = MATERIAL.start - 1
    moved = (
        replace(element, tag="006", start=element.start - shift, end=element.end - shift)
        for element in _elements("008", kind)
    )
    return Layout("006", kind, (form, *moved))


@cache
def _layout_007(category: str) -> Layout:
    entry = table("marc21/tables/physical")[category]
    first = Element("007", 0, 1, FIRST_ELEMENTS["007"], "code", "", {category: entry["name"]})
    rest = (
        replace(element, home="", category=entry["name"])
        for element in _elements("007", entry["table"])
    )
    return Layout("007", category, (first, *rest), entry.get("shortest"))


def layouts_007() -> list[Layout]:
    return [_layout_007(category) for category in table("marc21/tables/physical")]


def layout_of(tag: str, text: str, kind: str) -> Layout | None:
    """The layout of a field in a record of this kind, if it has one."""
    if tag == "LDR":
        return leader_layout(kind)
    if tag == "008":
        return layout_008(kind)
    if tag == "006" and text[:1] in KIND_BY_006:
        return _layout_006(KIND_BY_006[text[0]])
    if tag == "007" and text[:1] in table("marc21/tables/physical"):
        return _layout_007(text[0])
    return None
