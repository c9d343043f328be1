"""A MARC 21 record as NOTIS.

A screen cannot show everything. So the result is read back, and wherever that differs from the
record, the journal gets a row.
"""

import re
from unicodedata import normalize

from ..changes import Journal
from ..marc21.dates import is_date
from ..marc21.layout import FILL, Element, leader_layout
from ..marc21.record import Record, subfield
from ..marc21.replay import log_field, log_order, log_positions
from ..site import Site
from ..tables import table
from .kept import Kept
from .label_text import reads_back
from .labels import RECORD_NUMBER, Label, resolve, screen_order
from .lines import write_line
from .record import NotisField, NotisRecord
from .screen import FixedFields
from .text import write_field
from .to_marc import FromNotis
from .unloaded import PROVISIONAL_LEVEL
from .values import show_date

_SAFE_TAG = re.compile(r"[0-9A-Z]{3}")


def from_marc(record: Record, site: Site, journal: Journal) -> NotisRecord:
    conversion = _Conversion(record, site, journal)
    notis = conversion.notis()
    conversion.log_losses(notis)
    return notis


class _Conversion:
    def __init__(self, record: Record, site: Site, journal: Journal) -> None:
        self.record, self.site, self.journal = record, site, journal
        self.fixed = FixedFields(
            record.leader, record.first("008"), record.first("005"), record.kind
        )
        self.fields = [found for found in record.fields() if _SAFE_TAG.fullmatch(found[0])]
        self.kept = Kept()
        for tag, text in self.fields:
            if tag == site.local_field and (kept := Kept.from_field(text)):
                self.kept = kept
                self.fields.remove((tag, text))
                break
        self.restored: set[tuple[str, int]] = set()  # positions, by field
        self.uncoded: set[tuple[str, int]] = set()

    def notis(self) -> NotisRecord:
        labels = self._labels()
        number = self.record.first("001")
        if RECORD_NUMBER.fullmatch(number):
            self._drop_first("001")
        else:
            number = ""
        if labels["R/DT"] != "none":
            self._drop_first("005")
        if self.fixed.labelled:
            self._drop_first("008")
        if PROVISIONAL_LEVEL in (labels.get("E/L"), labels.get("E/LEV")):
            self._restore_tags()
        return NotisRecord(number, self.kept.unit or self.site.notis_unit, labels, self._lines())

    def _drop_first(self, tag: str) -> None:
        if self.record.has(tag):
            self.fields.remove((tag, self.record.first(tag)))

    def _labels(self) -> dict[str, str]:
        kind, site = self.fixed.kind, self.site
        shown = self.fixed.labels(site)
        kept = {value.name: value for value in self.kept.values if not value.name[:3].isdigit()}
        known = resolve({name: value.value for name, value in kept.items()}, kind, site)
        spelled: dict[str, str] = {}
        for name, value in kept.items():
            label, plain = known.get(name), site.notis_aliases.get(name, name)
            if plain == "REC/SRC" and value.became is not None:
                self._drop_035(value.became)
            elif value.became is not None:
                now = self.fixed.at(label) if label else self.fixed.behind(plain)
                if now != value.became:
                    if plain == "SRC/DT" and now and is_date(now):
                        shown[name] = show_date(now)
                    continue
            if not label and not reads_back(name, value.value, site):
                continue
            own = label.name if label else plain
            shown[own], spelled[own] = value.value, name
            if label:
                self.restored |= {(label.tag, at) for at in range(label.start, label.end)}
        for label in screen_order(kind, site):
            if label.name in shown and label.name not in spelled:
                shown[label.name] = self._in_notis_codes(label, shown[label.name])
        if "STAT" not in spelled and shown["STAT"] not in "ncd":
            shown["STAT"] = "d" if shown["STAT"] in "sx" and kind == "authority" else "c"
        return {spelled.get(name, name): value for name, value in shown.items()}

    def _in_notis_codes(self, label: Label, value: str) -> str:
        if label.admits(value):
            return value
        if not label.codes or (value and not value.isalnum()):
            return label.fill
        before = self.fixed.at(label)
        known = "".join(code for code in value if code in label.codes.replace("#", ""))
        status = self.journal.policy.status("notis.no-code", label.place().position, before)
        if status == "applied":
            self.uncoded.add((label.tag, label.start))
            return known or label.fill
        if status:
            after = known.ljust(len(before)) if known else FILL * len(before)
            self.journal.record("notis.no-code", status, label.place(), before, after)
        return value

    def _drop_035(self, number: str) -> None:
        for tag, text in self.fields:
            if tag == "035" and text[4:] == number == subfield(text, "a"):
                self.fields.remove((tag, text))
                return

    def _restore_tags(self) -> None:
        tags = table("notis/labels")["provisional"]
        for old, occurrence in reversed(self.kept.retagged):
            indexes = [index for index, (tag, _) in enumerate(self.fields) if tag == tags.get(old)]
            if 0 <= occurrence < len(indexes):
                self.fields[indexes[occurrence]] = (old, self.fields[indexes[occurrence]][1])

    def _lines(self) -> list[NotisField]:
        kept = {value.name: value for value in self.kept.values}
        lines: list[NotisField] = []
        for tag, text in self.fields:
            labelled = None
            if tag in ("006", "007"):
                original = kept.get(f"{tag}/{sum(line[0] == tag for line in lines) + 1}")
                stands = original and original.became == text
                labelled = (
                    original.value if original and stands else write_line(tag, text, self.site)
                )
            lines.append((tag, None, labelled) if labelled else write_field(tag, text, self.site))
        return lines

    def log_losses(self, notis: NotisRecord) -> None:
        record, journal = self.record, self.journal
        [entry] = FromNotis(notis, self.site, Journal()).run()
        if entry.seal:
            entry.seal()
        returned = entry.record
        layout = leader_layout(record.kind)
        log_positions(layout, record.leader, returned.leader, 0, self._position_rule, journal)
        versions: dict[str, tuple[list[str], list[str]]] = {}
        for side, fields in enumerate((record.fields(), returned.fields())):
            for tag, text in fields:
                versions.setdefault(tag, ([], []))[side].append(text)
        for tag, (before, after) in versions.items():
            for at, (old, new) in enumerate(zip(before, after, strict=False)):
                if old != new and normalize("NFD", old) == normalize("NFD", new):
                    after[at] = old
            log_field(tag, (before, after), record.kind, self._position_rule, journal)
        log_order(record, lambda _: returned.tags, "notis.field-order", journal)

    def _position_rule(self, element: Element | None, before: str, after: str) -> str:
        if element is None:
            return "notis.kept" if Kept.from_field(after or before) else "notis.text"
        if (element.tag, element.start) in self.restored:
            return "notis.restored"
        return "notis.no-code" if (element.tag, element.start) in self.uncoded else "notis.no-label"
