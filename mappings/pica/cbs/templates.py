"""A fixed field as subfields and back, by the templates in templates.toml."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from operator import itemgetter
from string import ascii_lowercase

from ...changes import Change, Journal, Place
from ...decisions import Policy
from ...errors import RecordError
from ...kinds import family_of
from ...marc21.layout import (
    BLANK,
    ENTERED,
    FILL,
    MATERIAL,
    Element,
    Layout,
    position_of,
    show,
    span_of,
    unshow,
)
from ...marc21.legacy import leading_modification
from ...marc21.record import DELIMITER
from ...tables import table

ABSENT = "\0"  # in a Leader, which has no fill
# For working out what a record would be written as, whether or not its codes are allowed.
ANY_CODE = Policy((), {"cbs.code-not-allowed": False})
_MODIFIED = 38  # the one position that may be given several codes, of which it takes one


@dataclass(frozen=True, eq=False, slots=True)
class Subfield:
    tag: str  # without the level digit
    code: str
    start: int
    end: int
    repeated: bool
    inferred: bool
    elements: tuple[Element, ...]

    @property
    def defined(self) -> bool:
        return self.elements[0].defined

    def place(self, occurrence: int = 0) -> Place:
        first = self.elements[0]
        return Place(first.tag, position_of(self.start, self.end), first.name, occurrence)


@dataclass(frozen=True, eq=False)
class Template:
    """The PICA+ fields that hold one MARC fixed field.

    Only a bibliographic 008 has two of them: the second holds the material's own positions.
    """

    layout: Layout
    fields: dict[str, dict[str, Subfield]]
    undefined: tuple[Element, ...]
    absent: str  # the MARC field when every subfield is absent

    def spans(self, tag: str) -> tuple[slice, slice]:
        """The positions that one of the fields answers for."""
        layout, nothing = self.layout, slice(0, 0)
        if layout.tag != "008" or family_of(layout.kind) != "bibliographic":
            return slice(ENTERED.stop if layout.tag == "008" else 0, layout.length), nothing
        around = slice(ENTERED.stop, MATERIAL.start), slice(MATERIAL.stop, layout.length)
        return around if tag == "14A" else (MATERIAL, nothing)

    @cached_property
    def cutters(self) -> list[tuple[str, Callable[[str], tuple[str, str]]]]:
        return [(tag, itemgetter(*self.spans(tag))) for tag in self.fields]

    def subfield_at(self, start: int) -> Subfield | None:
        every = (subfield for field in self.fields.values() for subfield in field.values())
        return next(
            (subfield for subfield in every if subfield.start <= start < subfield.end), None
        )


def _from_table(name: str, layout: Layout, tag: str = "", shift: int = 0) -> list[Subfield]:
    entry = table("pica/cbs/templates")[name]
    found = []
    for code, position in entry["subfield"].items():
        start, end = (at - shift for at in span_of(position))
        repeated, inferred = (code in entry.get(key, "") for key in ("repeated", "inferred"))
        elements = layout.within(start, end)
        found.append(Subfield(tag or entry["tag"], code, start, end, repeated, inferred, elements))
    return found


def _of_007(layout: Layout) -> list[Subfield]:
    """The subfields run through the alphabet, in the order of the positions."""
    entry, category = table("pica/cbs/templates")["physical"], layout.kind
    spans = [(element.start, element.end) for element in layout.elements]
    if category in entry["joined"]:
        start, end = span_of(entry["joined"][category])
        spans = sorted([(start, end), *(span for span in spans if not start <= span[0] < end)])
    tag, repeated = f"13{category.upper()}", entry["repeated"].get(category, "")
    return [
        Subfield(tag, code, *span, code in repeated, False, layout.within(*span))
        for code, span in zip(ascii_lowercase, spans, strict=False)
    ]


@cache
def template_for(layout: Layout, form: str = "") -> Template:
    """`form` is position 00 of an 006, which several materials share a layout for."""
    absent = layout.unfilled()
    if layout.tag == "LDR":
        subfields, absent = _from_table("leader", layout), ABSENT * layout.length
    elif layout.tag == "008":
        names = dict.fromkeys((family_of(layout.kind), layout.kind))
        subfields = [s for name in names if name != "unknown" for s in _from_table(name, layout)]
    elif layout.tag == "006":
        subfields = _from_table(layout.kind, layout, f"12{form.upper()}", MATERIAL.start - 1)
        absent = form + absent[1:]
    else:
        subfields = _of_007(layout)
        absent = layout.kind + absent[1:]
    fields: dict[str, dict[str, Subfield]] = {}
    for subfield in subfields:
        fields.setdefault(subfield.tag, {})[subfield.code] = subfield
    return Template(layout, fields, tuple(e for e in layout.elements if not e.defined), absent)


def _allowed(element: Element, value: str, journal: Journal) -> str:
    """An element's value as CBS will hold it."""
    fill = FILL * element.width
    if not value.isprintable() or "#" in value:  # these would not survive, whatever is decided
        journal.record("cbs.code-not-allowed", "applied", element.place(), value, fill)
        return fill
    if element.tag == "007":  # carried as it stands: its codes are for the cleanup to judge
        return value
    if not element.allows(value):
        kept = "".join(c for c in value if c in element.codes and c != BLANK)
        after = kept.ljust(element.width) if kept and element.type == "codes" else fill
        if journal.offer("cbs.code-not-allowed", element.place(), value, after):
            return after
    if element.type == "codes" and FILL in value and value != fill:
        kept = value.replace(FILL, "").strip(BLANK)
        after = kept.ljust(element.width) if kept else fill
        journal.offer("cbs.partial-fill", element.place(), value, after)
        return after
    return value


@lru_cache(maxsize=8192)
def _written(subfield: Subfield, value: str, policy: Policy) -> tuple[str, list[Change]]:
    journal = Journal.under(policy, "write")
    held = "".join(
        _allowed(element, value[element.start - subfield.start :][: element.width], journal)
        for element in subfield.elements
    )
    parts = () if not held.strip(FILL) else held if subfield.repeated else (held,)
    data = "".join(DELIMITER + subfield.code + show(part) for part in parts)
    return data, journal.changes


def write_fixed(
    template: Template, text: str, occurrence: int, journal: Journal
) -> tuple[list[tuple[str, str]], str]:
    """The PICA+ fields for an 006, 007 or 008, and the value that they hold."""
    fields = []
    for tag, cut in template.cutters:
        data, changes = _write_field(template, tag, journal.policy, cut(text))
        if data:
            fields.append((tag, data))
        for change in changes:
            journal.changes.append(change._replace(occurrence=occurrence))
            if change.status == "applied":
                start, end = span_of(change.position)
                text = text[:start] + change.after + text[end:]
    return fields, text


@lru_cache(maxsize=20_000)
def _write_field(
    template: Template, tag: str, policy: Policy, parts: tuple[str, str]
) -> tuple[str, list[Change]]:
    text, journal = template.absent, Journal.under(policy, "write")
    for span, part in zip(template.spans(tag), parts, strict=True):
        text = text[: span.start] + part + text[span.stop :]
    for element in template.undefined:
        if (value := element.of(text)).strip(BLANK):
            journal.offer("cbs.undefined-position", element.place(), value, BLANK * element.width)
    data = ""
    for subfield in template.fields[tag].values():
        value = text[subfield.start : subfield.end]
        if subfield.elements[0].holds_month(text):
            data += DELIMITER + subfield.code + show(value)
        elif subfield.defined:
            written, changes = _written(subfield, value, policy)
            data += written
            journal.changes += changes
    return data, journal.changes


def read_fixed(
    template: Template, fields: Mapping[str, str], occurrence: int, journal: Journal
) -> str:
    """The MARC field that those of a template's fields among `fields` hold; empty if none is."""
    text = ""
    for tag in template.fields:
        if tag in fields:
            own, changes = _read_field(template, tag, fields[tag])
            text = (
                f"{text[: MATERIAL.start]}{own[MATERIAL]}{text[MATERIAL.stop :]}" if text else own
            )
            for change in changes:
                journal.changes.append(change._replace(occurrence=occurrence))
    return text


@lru_cache(maxsize=20_000)
def _read_field(template: Template, tag: str, data: str) -> tuple[str, list[Change]]:
    subfields, text, journal = template.fields[tag], template.absent, Journal()
    values: dict[str, str] = {}
    for part in data.split(DELIMITER)[1:]:
        code, value = part[0], part[1:]
        known = subfields.get(code)
        if known and (code not in values or known.repeated or known.start == _MODIFIED):
            values[code] = values.get(code, "") + value
        elif not (code == "a" and tag in ("14A", "14X")):  # the date entered is read elsewhere
            place = Place(template.layout.tag, "", f"Subfield ${code}")
            journal.offer("cbs.unknown-subfield", place, f"${code}{value}")
    for code, value in values.items():
        subfield, value = subfields[code], unshow(value)
        width = subfield.end - subfield.start
        if len(value) > width:
            value = _one_code(subfield, value, journal)
        if not subfield.defined:
            if value.strip(BLANK):
                journal.offer("cbs.undefined-position", subfield.place(), value, BLANK)
        elif value:
            text = text[: subfield.start] + value.ljust(width) + text[subfield.end :]
    return text, journal.changes


def _one_code(subfield: Subfield, value: str, journal: Journal) -> str:
    width = subfield.end - subfield.start
    if not value[width:].strip(BLANK):
        return value[:width]
    if subfield.start == _MODIFIED and (leading := leading_modification(value)):
        journal.offer("modified.priority", subfield.place(), value, leading)
        return leading
    place = subfield.place()
    raise RecordError(
        f"${subfield.code} for {place.field}/{place.position} ({place.element}) holds "
        f'"{show(value)}", but it has room for {width}'
    )
