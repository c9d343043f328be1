"""A fixed field as subfields and back, by the templates in templates.toml."""

from dataclasses import dataclass
from functools import cache, lru_cache
from string import ascii_lowercase

from ..changes import Change, Journal, Place
from ..decisions import Policy
from ..errors import RecordError
from ..marc21.kinds import family_of
from ..marc21.layout import (
    BLANK,
    FILL,
    MATERIAL,
    Element,
    Layout,
    position_of,
    show,
    span_of,
    unshow,
)
from ..marc21.record import DELIMITER
from ..rules.codes import leading_modification
from ..tables import table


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
    """The PICA+ fields that hold one MARC fixed field."""

    layout: Layout
    fields: dict[str, dict[str, Subfield]]
    undefined: tuple[Element, ...]
    absent: str  # the MARC field when every subfield is absent

    def subfield_at(self, start: int) -> Subfield | None:
        every = (subfield for field in self.fields.values() for subfield in field.values())
        return next(
            (subfield for subfield in every if subfield.start <= start < subfield.end), None
        )


def _from_table(name: str, layout: Layout, tag: str = "", shift: int = 0) -> list[Subfield]:
    entry = table("cbs/templates")[name]
    found = []
    for code, position in entry["subfield"].items():
        start, end = (at - shift for at in span_of(position))
        repeated, inferred = (code in entry.get(key, "") for key in ("repeated", "inferred"))
        elements = layout.within(start, end)
        found.append(Subfield(tag or entry["tag"], code, start, end, repeated, inferred, elements))
    return found


@cache
def template_for(layout: Layout, form: str = "") -> Template:
    """`form` is position 00 of an 006, which several materials share a layout for."""
    absent = layout.unfilled()
    if layout.tag == "LDR":
        subfields = _from_table("leader", layout)
    elif layout.tag == "008":
        names = dict.fromkeys((family_of(layout.kind), layout.kind))
        subfields = [s for name in names if name != "unknown" for s in _from_table(name, layout)]
    elif layout.tag == "006":
        subfields = _from_table(layout.kind, layout, f"12{form.upper()}", MATERIAL.start - 1)
        absent = form + absent[1:]
    else:
        repeated = table("cbs/templates")["physical"]["repeated"].get(layout.kind, "")
        subfields = [
            Subfield(
                f"13{layout.kind.upper()}", code, e.start, e.end, code in repeated, False, (e,)
            )
            for code, e in zip(ascii_lowercase, layout.elements, strict=False)
        ]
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
def _written(subfield: Subfield, value: str, policy: Policy) -> tuple[str, str, tuple[Change, ...]]:
    journal = Journal.under(policy, "write")
    held = "".join(
        _allowed(element, value[element.start - subfield.start :][: element.width], journal)
        for element in subfield.elements
    )
    parts = () if not held.strip(FILL) else held if subfield.repeated else (held,)
    data = "".join(DELIMITER + subfield.code + show(part) for part in parts)
    return data, held, tuple(journal.changes)


def write_fixed(
    template: Template, text: str, occurrence: int, journal: Journal
) -> tuple[list[tuple[str, str]], str]:
    """The PICA+ fields for an 006, 007 or 008, and the value that they hold."""
    for element in template.undefined:
        if (value := element.of(text)).strip(BLANK):
            rule = "cbs.undefined-position"
            journal.offer(rule, element.place(occurrence), value, BLANK * element.width)
    fields, policy = [], journal.policy
    for tag, subfields in template.fields.items():
        parts = []
        for subfield in subfields.values():
            if subfield.elements[0].defined:
                data, held, changes = _written(
                    subfield, text[subfield.start : subfield.end], policy
                )
                parts.append(data)
                if changes:
                    journal.changes += [c._replace(occurrence=occurrence) for c in changes]
                    text = text[: subfield.start] + held + text[subfield.end :]
        if data := "".join(parts):
            fields.append((tag, data))
    return fields, text


def read_fixed(
    template: Template, text: str, tag: str, data: str, occurrence: int, journal: Journal
) -> str:
    """Put the subfields of one PICA+ field into their positions in `text`."""
    subfields = template.fields[tag]
    values: dict[str, str] = {}
    for part in data.split(DELIMITER)[1:]:
        code, value = part[0], part[1:]
        if code in subfields and (code not in values or subfields[code].repeated):
            values[code] = values.get(code, "") + value
        elif code in subfields and subfields[code].start == 38:
            values[code] += value
        elif not (code == "a" and tag in ("14A", "14X")):  # the date entered is read elsewhere
            place = Place(template.layout.tag, "", f"Subfield ${code}", occurrence)
            journal.offer("cbs.unknown-subfield", place, f"${code}{value}")
    for code, value in values.items():
        subfield, value = subfields[code], unshow(value)
        width = subfield.end - subfield.start
        if len(value) > width:
            value = _one_code(subfield, value, journal)
        if not subfield.elements[0].defined:
            if value.strip(BLANK):
                journal.offer("cbs.undefined-position", subfield.place(occurrence), value, BLANK)
        elif value:
            text = text[: subfield.start] + value.ljust(width) + text[subfield.end :]
    return text


def _one_code(subfield: Subfield, value: str, journal: Journal) -> str:
    width = subfield.end - subfield.start
    if not value[width:].strip(BLANK):
        return value[:width]
    if subfield.start == 38 and (leading := leading_modification(value)):
        journal.offer("modified.priority", subfield.place(), value, leading)
        return leading
    place = subfield.place()
    raise RecordError(
        f"${subfield.code} for {place.field}/{place.position} ({place.element}) holds "
        f'"{show(value)}", but it has room for {width}'
    )
