"""A NOTIS record as MARC 21."""

import re
from functools import cache

from ..changes import Journal, Place
from ..errors import RecordError
from ..marc21.dates import NO_DATE_ENTERED, with_century
from ..marc21.entry import Entry
from ..marc21.kinds import family_of, typical_leader
from ..marc21.layout import BLANK, FILL, layout_008, leader_layout, unshow
from ..marc21.record import ITEM_TAGS, Field, Record, data_field
from ..site import Site
from ..tables import table
from .kept import Kept, KeptValue
from .labels import RECORD_LABELS, Label, collect, kind_from, resolve, screen_order
from .lines import read_line, write_line
from .record import NotisRecord
from .screen import FixedFields
from .text import read_field
from .unloaded import PROVISIONAL_LEVEL, retag_provisional
from .values import read_date, read_status, read_time, read_value

_OTHER_SYSTEM = re.compile(r"([A-Z]) (?:[a-z] )?([0-9]{6,12})(?: \w+)?")
_ABSENT = "\0"


def to_marc(notis: NotisRecord, site: Site, journal: Journal) -> list[Entry]:
    conversion = _Conversion(notis, site, journal)
    return [Entry(conversion.record, journal, conversion.seal)]


def source_number(record_source: str) -> str | None:
    """The 035 for a REC/SRC that gives another system's number."""
    found = _OTHER_SYSTEM.fullmatch(record_source)
    for agency, codes in table("notis/labels")["service"].items() if found else ():
        if found and found[1] in codes:
            return data_field("  ", [("a", f"({agency}){found[2]}")])
    return None


@cache
def _unfilled(kind: str) -> str:
    return layout_008(kind).unfilled()


class _Conversion:
    def __init__(self, notis: NotisRecord, site: Site, journal: Journal) -> None:
        self.notis, self.site, self.journal = notis, site, journal
        journal.identify(notis.number)
        aliases = site.notis_aliases
        self.values = collect(
            (aliases.get(name, name), value) for name, value in notis.labels.items()
        )
        self.kind = kind_from(self.values, site)
        self.labels = resolve(self.values, self.kind, site)
        self.kept = Kept(notis.unit if notis.unit != site.notis_unit else "")
        self.lines: list[tuple[str, int, str]] = []  # labelled lines, by tag and occurrence

        fields = self._fields()
        leader, text_008 = self._positions()
        controls = [found for found in fields if found[0] < "010"]
        own = [("001", notis.number), ("005", self._revised())]
        # A screen that we wrote shows an 008 that its labels could not cover as a field.
        if any(label.tag == "008" for label in self.labels.values()) or "008" not in dict(controls):
            own.append(("008", self._entered() + text_008[6:]))
        controls = sorted(
            [found for found in own if found[1]] + controls, key=lambda found: found[0]
        )
        data = [found for found in fields if found[0] >= "010"]
        self.record = Record.of(self._leader(leader, data), controls + data)

        if (
            self.values.get("E/L", self.values.get("E/LEV")) == PROVISIONAL_LEVEL
            and family_of(self.kind) == "bibliographic"
        ):
            self.kept.retagged = retag_provisional(self.record, journal)
        self.added_035 = self._add_source_number()
        self._report()

    def _fields(self) -> list[Field]:
        fields: list[Field] = []
        for field in self.notis.fields:
            if field.indicators is None:
                occurrence = sum(tag == field.tag for tag, _ in fields)
                text, unknown = read_line(
                    field.tag, field.text, occurrence, self.site, self.journal
                )
                for pair in unknown:
                    self.journal.offer("notis.unknown-label", Place(field.tag, "", "Label"), pair)
                self.lines.append((field.tag, occurrence, " ".join(field.text.split())))
            else:
                text = read_field(field, self.site, self.journal)
            fields.append((field.tag, text))
        return fields

    def _positions(self) -> tuple[str, str]:
        texts = {"LDR": _ABSENT * 24, "008": _unfilled(self.kind)}
        journal, given = self.journal, dict[Label, str]()
        for name, label in self.labels.items():
            if given.setdefault(label, self.values[name]) != self.values[name]:
                raise RecordError(f"{name} and another spelling of it have different values")
        if self.site.notis_use_defaults:
            given |= self._defaults(given)
        for label, value in given.items():
            text, changes = read_value(label, value, journal.policy)
            journal.changes += changes
            whole = texts[label.tag]
            texts[label.tag] = whole[: label.start] + text + whole[label.end :]
        return texts["LDR"], texts["008"]

    def _defaults(self, given: dict[Label, str]) -> dict[Label, str]:
        defaults = {}
        for label in screen_order(self.kind, self.site):
            if label not in given and label.default and label.default.strip("?"):
                width = label.end - label.start
                value = unshow(label.default).ljust(width)
                if self.journal.offer("notis.default", label.place(), FILL * width, value):
                    defaults[label] = label.default
        return defaults

    def _leader(self, leader: str, data: list[Field]) -> str:
        usual, status = typical_leader(self.kind), self.values.get("STAT", "")[-1:]
        if status.isascii() and status.strip("?"):
            revised = bool(read_date(self.values.get("R/DT", "")))
            leader = leader[:5] + read_status(status, revised, self.journal) + leader[6:]
        if self.kind == "holdings":
            has_items = any(tag in ITEM_TAGS for tag, _ in data)
            leader = leader[:18] + ("i" if has_items else "n") + leader[19:]
        parts = []
        for element in leader_layout(self.kind).elements:
            value = leader[element.start : element.end]
            # Where ? has a code to become, it is still here only because that was declined.
            if value[0] == _ABSENT or (value == "?" and element.unstated not in ("u", "o")):
                before = value.strip(_ABSENT)
                from_usual = element.type == "length" or element.start in (6, 7)
                value = element.of(usual) if from_usual else element.unstated
                if element.type == "code" and element.start != 9 and (value != BLANK or before):
                    self.journal.offer("notis.unstated", element.place(), before, value)
            parts.append(value)
        return "".join(parts)

    def _date(self, name: str) -> str:
        value = self.values.get(name, "")
        date = read_date(value)
        if not date and value.strip("?/") and value != "none":
            self.journal.offer(
                "notis.bad-date", Place("008" if name != "R/DT" else "005", "", name), value
            )
        return date

    def _entered(self) -> str:
        entered = self._date("SRC/DT") or self._date("DT")
        if not entered:
            why = "The record has no readable SRC/DT or DT."
            self.journal.offer(
                "notis.unstated", layout_008(self.kind).at(0).place(), "", NO_DATE_ENTERED, why
            )
        return entered or NO_DATE_ENTERED

    def _revised(self) -> str:
        date, given = self._date("R/DT"), self.values.get("R/TM", "")
        time = read_time(given)
        if not time and given.strip("?:") and given != "none":
            self.journal.offer("notis.bad-date", Place("005", "", "R/TM"), given)
        return f"{with_century(date)}{time or '0000'}00.0" if date else ""

    def _add_source_number(self) -> str | None:
        text = source_number(self.values.get("REC/SRC", ""))
        if not text or text in self.record.texts("035"):
            return None
        if not self.journal.offer("notis.source-number", Place("035", "", "Field"), "", text):
            return None
        self.record.add("035", text)
        return text

    def _report(self) -> None:
        values, journal = self.values, self.journal
        for name, value in values.items():
            if name not in self.labels and name not in RECORD_LABELS:
                journal.offer("notis.unknown-label", Place("008", "", name), f"{name} {value}")
        if values.get("D/S") == "S":
            journal.offer("notis.suppressed", Place("LDR", "", "D/S"), "S")
        if (
            "FMT" in values
            and table("notis/labels")["format"].get(values["FMT"].upper()) != self.kind
        ):
            journal.offer("notis.format-conflict", Place("LDR", "", "FMT"), values["FMT"])

    def seal(self) -> None:
        """Keep every value that the record, as it now is, would not give back."""
        record, site = self.record, self.site
        fixed = FixedFields(record.leader, record.first("008"), record.first("005"), self.kind)
        shown, has_source_date = fixed.labels(site), bool(read_date(self.values.get("SRC/DT", "")))
        for spelled, value in self.notis.labels.items():
            name = site.notis_aliases.get(spelled, spelled)
            label = self.labels.get(name)
            own_date = name == ("DT" if has_source_date else "SRC/DT")
            if (
                shown.get(spelled) == value
                and not own_date
                and (not label or label.name == spelled)
            ):
                continue
            became = fixed.at(label) if label else None if own_date else fixed.behind(name)
            if name == "REC/SRC" and self.added_035:
                became = self.added_035[4:]
            self.kept.values.append(KeptValue(spelled, value, became))
        for tag, occurrence, line in self.lines:
            text = record.texts(tag)[occurrence]
            if " ".join((write_line(tag, text, site) or "").split()) != line:
                self.kept.values.append(KeptValue(f"{tag}/{occurrence + 1}", line, text))
        if text := self.kept.as_field():
            occurrence = record.occurrence(record.add(site.local_field, text))
            self.journal.offer(
                "notis.kept", Place(site.local_field, "", "Field", occurrence), "", text
            )
