"""The labels of each kind of record."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from ..changes import Place
from ..errors import RecordError
from ..kinds import KINDS, REAL_KINDS, family_of, kind_of, typical_leader
from ..marc21.layout import (
    BLANK,
    FILL,
    Element,
    layout_008,
    leader_layout,
    position_of,
    show,
    span_of,
)
from ..site import Site
from ..tables import table

# Labels that are no plain copy of a position, and so have code of their own or are only kept.
RECORD_LABELS = ("FMT", "STAT", "DT", "SRC/DT", "R/DT", "R/TM", "REC/SRC", "D/S", "CC")
RECORD_NUMBER = re.compile(r"[A-Z]{3}[0-9]{4}")

_SAFE_VALUE = re.compile(r"[a-z0-9?#/:-]*|[A-Z]")  # cannot be mistaken for a label


@dataclass(frozen=True, eq=False)
class Label:
    name: str
    tag: str
    start: int
    end: int
    elements: tuple[Element, ...]
    codes: str = ""  # empty where no table lists them
    default: str | None = None
    fill: str = "?"
    inferred: bool = False
    recode: Mapping[str, tuple[str, str]] | None = None  # to what, and why

    def place(self) -> Place:
        return Place(self.tag, position_of(self.start, self.end), self.elements[0].name)

    def shows(self, value: str) -> str | None:
        """A MARC value as the screen has it; None if the screen leaves the label out."""
        if not value.strip(BLANK):
            return "" if value and self.elements[0].defined else None
        # The holdings tables have no u for the Leader: it is what their ? becomes.
        if not value.strip(FILL + "? ") or (self.tag == "LDR" and self.codes and value == "u"):
            return self.fill
        return show(value.replace(FILL, "?").rstrip(BLANK))

    def admits(self, shown: str) -> bool:
        """Whether NOTIS has this value, as far as its tables tell."""
        if not self.codes:
            return bool(_SAFE_VALUE.fullmatch(shown))
        return not shown.strip(self.codes + "?#") if shown else "#" in self.codes

    def gives_back(self, marc: str, spelled: str, value: str) -> bool:
        """Whether a MARC value alone is enough to write this label as it was."""
        return spelled == self.name and self.shows(marc) == value and self.admits(value)


def _label(name: str, tag: str, kind: str, entry: dict[str, Any], site: Site) -> Label:
    start, end = span_of(entry["position"])
    layout = leader_layout(kind) if tag == "LDR" else layout_008(kind)
    recode = {code: (to["to"], to["reason"]) for code, to in entry.get("recode", {}).items()}
    for recoding in site.notis_recodings:
        if recoding.label == name and recoding.kind in ("", kind):
            recode[recoding.code] = (recoding.to, recoding.reason)
    return Label(
        name,
        tag,
        start,
        end,
        layout.within(start, end),
        entry.get("codes", ""),
        site.notis_defaults.get((kind, name), entry.get("default")),
        entry.get("fill", "?"),
        entry.get("inferred", False),
        recode,
    )


@lru_cache(maxsize=64)
def labels_for(kind: str, site: Site) -> dict[str, Label]:
    """Every spelling of every label that stands for positions in this kind of record."""
    tables, family = table("notis/labels"), family_of(kind)
    entries = [(name, "LDR", entry) for name, entry in tables["leader"][family].items()]
    for group in dict.fromkeys((family, kind)):
        entries += [(name, "008", entry) for name, entry in tables["008"].get(group, {}).items()]
    for name, group, position in site.notis_labels:
        if group in (kind, family):
            entries.append((name, "008", {"position": position}))
    labels: dict[str, Label] = {}
    for name, tag, entry in entries:
        labels |= dict.fromkeys(
            (name, *entry.get("also", ())), _label(name, tag, kind, entry, site)
        )
    return labels | {
        alias: labels[name] for alias, name in site.notis_aliases.items() if name in labels
    }


@lru_cache(maxsize=64)
def screen_order(kind: str, site: Site) -> tuple[Label, ...]:
    return tuple(dict.fromkeys(labels_for(kind, site).values()))


def resolve(values: Mapping[str, str], kind: str, site: Site) -> dict[str, Label]:
    """The labels of a record, by the spelling that it uses."""
    known = labels_for(kind, site)
    found = {name: known[name] for name in values if name in known}
    # Beside L/CAT, or with a whole code, LANG is the obsolete language of the heading.
    if kind == "authority" and "LANG" in found and ("L/CAT" in found or len(values["LANG"]) == 3):
        found["LANG"] = _language_of_heading(found["LANG"])
    return found


@lru_cache(maxsize=8)
def _language_of_heading(label: Label) -> Label:
    elements = layout_008("authority").within(35, 38)
    return replace(label, name="LANG of heading", start=35, end=38, elements=elements, fill="???")


@lru_cache(maxsize=8)
def widths(site: Site) -> dict[str, int]:
    """Every known label, with the length of the longest value that it takes."""
    found = dict.fromkeys((*RECORD_LABELS, "TYP", *site.notis_aliases), 2) | {"REC/SRC": 19}
    for kind in KINDS:
        for name, label in labels_for(kind, site).items():
            found[name] = max(found.get(name, 0), label.end - label.start)
    return found


def kind_from(values: Mapping[str, str], site: Site, *, fallback: bool = False) -> str:
    """The kind of record that these labels describe; with `fallback`, the first that fits."""
    stated = _stated_kind(values.get("FMT", ""), values.get("RT", ""), values.get("BL", ""))
    if stated:
        return stated
    counts = {k: sum(name in labels_for(k, site) for name in values) for k in REAL_KINDS}
    best = [kind for kind, count in counts.items() if count == max(counts.values())]
    if len(best) > 1 and not fallback:
        raise RecordError("it has no FMT or RT, and its labels fit more than one kind of record")
    return best[0]


@lru_cache(maxsize=256)
def _stated_kind(format_code: str, record_type: str, level: str) -> str | None:
    by_format = table("notis/labels")["format"].get(format_code.upper())
    record_type, level = record_type.strip("? "), level.strip("? ")
    if not (record_type or by_format):
        return None
    usual = typical_leader(by_format or "books")
    return kind_of(usual[:6] + (record_type or usual[6])[0] + (level or usual[7])[0])
