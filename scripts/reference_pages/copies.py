"""Each layout of copies, part by part."""

from collections.abc import Iterator

from marcferry.mappings.copies.copy import PARTS
from marcferry.mappings.copies.layout import Layout, layouts

from .common import NOTICE, grid

_BASES = {
    "documented": "It rests on documentation or source code.",
    "seen": "It is inferred from real files.",
    "thin": "**It is thinly evidenced:** one record was seen, or none.",
}


def _listed(texts: str | list[str]) -> str:
    return ", else ".join(f"`{text}`" for text in ([texts] if isinstance(texts, str) else texts))


def _rows(layout: Layout) -> Iterator[tuple[str, str, str]]:
    for part in ("title", "holdings", *PARTS):
        own = layout.facts["parts"].get(part)
        cases = [case for case in layout.cases if case.part == part and case.read]
        meanings = list(layout.meanings.get(part, {}).items())
        meanings += [
            (f"{layout.name_of(case.code)} {case.written or case.pattern}", case.means)
            for case in cases
        ]
        if own or cases:
            said = (f"`{code}`" + (f" {meant}" if meant else "") for code, meant in meanings)
            yield f"`{part}`", _listed(own or []), "; ".join(said)


def _section(layout: Layout) -> list[str]:
    facts, said = layout.facts, []
    if layout.tag:
        signs = " or ".join(f"`{' '.join(f'${code}' for code in sign)}`" for sign in facts["signs"])
        beside = f", in a record with a field {facts['beside']}" if "beside" in facts else ""
        said.append(
            f"`--copies {layout.name}`. A {' or '.join(facts['tags'])} with {signs}{beside}."
        )
    said.append(_BASES[facts["basis"]])
    if numbers := facts.get("title_number"):
        said.append(f"The title's old number is in {_listed(list(numbers))}.")
    if flags := facts.get("hides_title"):
        said.append(f"{_listed(list(flags))} can hide the title.")
    if tags := facts.get("title_call_number"):
        said.append(f"A copy with no call number has the title's, from {', '.join(tags)}.")
    return [f"## {layout.title}", " ".join(said), grid(["Part", "From", "Codes"], _rows(layout))]


def page() -> list[str]:
    sections = [_section(each) for each in {layout.key: layout for layout in layouts()}.values()]
    return [
        "# Layouts of copies",
        f"{NOTICE} [Copies](../copies.md) says how they are used. Most systems let a library "
        "choose its subfields, so a layout is only the usual one. `$b#2` is the second `$b`, and "
        "`852/1` the first indicator. A code with no meaning beside it is the ordinary case.",
        *(paragraph for section in sections for paragraph in section),
    ]
