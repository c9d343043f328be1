"""The field in which a system takes a copy, and gives it back."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ...mappings.copies.layout import Layout, layout_named
from ...mappings.marc21.record import subfields
from ...mappings.rules.targets import target_named

Values = dict[str, str]  # a copy, by the code of each subfield as it was sent


class CopyField(NamedTuple):
    """The system's table explains the last six."""

    tag: str
    codes: Mapping[str, str]  # of each part's first subfield
    parts: Mapping[str, str]  # by code
    sent_as: Mapping[str, str]  # for a code of the export, the one under which that part was sent
    widths: Mapping[str, int]  # by code
    mark: str
    picks_titles: bool
    needed: list[str]
    known: list[str]
    any_case: list[str]
    implied: Mapping[str, Any]

    def read(self, texts: list[str], *, is_exported: bool) -> list[Values]:
        if not is_exported:
            return [self._values(text, {}) for text in texts]
        marked = [text for text in texts if not self.mark or self.mark in dict(subfields(text))]
        return [self._values(text, self.sent_as) for text in marked]

    def _values(self, text: str, sent_as: Mapping[str, str]) -> Values:
        found: dict[str, set[str]] = defaultdict(set)
        for code, value in subfields(text):
            found[sent_as.get(code, code)].add(value.strip())
        if self.implied and "".join(found[self.codes["status"]]).casefold() in self.implied["by"]:
            found[self.implied["code"]].discard(self.implied["value"])
        return {code: " | ".join(sorted(values)) for code, values in found.items() if values}

    def value(self, copy: Values, part: str) -> str:
        return copy.get(self.codes[part], "")

    def folded(self, copy: Values, part: str) -> str:
        return self.value(copy, part).casefold()

    def width(self, part: str) -> int | None:
        return self.widths.get(self.codes[part])

    def stored_barcode(self, copy: Values) -> str:
        return self.folded(copy, "barcode")[: self.width("barcode")].rstrip()

    def codes_in(self, copy: Values) -> Iterator[tuple[str, str]]:
        """Its barcode, and each code that the system must know, with their parts."""
        codes = {part: self.folded(copy, part) for part in self.known}
        codes["barcode"] = self.stored_barcode(copy)
        return ((part, value) for part, value in codes.items() if value)

    def name_of(self, copy: Values) -> str:
        shelf = [self.value(copy, part) for part in ("library", "call_number")]
        return self.value(copy, "barcode") or " ".join(shelf).strip() or "with no barcode"


def copy_field(system: str, facts: Mapping[str, Any]) -> CopyField:
    layout = layout_named(system)
    sent, exported = _parts(layout), _parts(layout_named(facts.get("export_layout", system)))
    codes = {part: code for code, part in reversed(sent.items())}
    columns = target_named(system).facts.get("columns", {}).get(layout.tag, {})
    return CopyField(
        layout.tag,
        codes,
        sent,
        {
            code: codes[part]
            for code, part in exported.items()
            if code not in sent and part in codes
        },
        {code: column["width"] for code, column in columns.items() if "width" in column},
        facts.get("mark", ""),
        facts.get("picks_titles", False),
        facts.get("needed", []),
        facts["known"],
        facts.get("any_case", []),
        facts.get("implied", {}),
    )


def _parts(layout: Layout) -> dict[str, str]:
    """The part that each subfield holds, if it holds one alone."""
    return {
        source[0]: part
        for part, sources in layout.sources.items()
        for source in sources
        if len(source) == 1
    }
