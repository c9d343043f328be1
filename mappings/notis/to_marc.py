"""A NOTIS record as MARC 21."""

import re
from operator import itemgetter

from ..changes import Journal, Place
from ..marc21.dates import NO_DATE_ENTERED, with_century
from ..marc21.entry import Entry
from ..marc21.kinds import family_of
from ..marc21.layout import layout_008
from ..marc21.record import ITEM_TAGS, Field, Record, data_field
from ..site import Site
from ..tables import table
from .kept import Kept, KeptValue
from .labels import collect, kind_from
from .lines import read_line, write_line
from .record import NotisRecord
from .screen import FixedFields, format_code
from .text import read_field
from .unloaded import PROVISIONAL_LEVEL, retag_provisional
from .values import read_date, read_time
from .workform import whole_leader, workform_for

_OTHER_SYSTEM = re.compile(r"([A-Z]) (?:[a-z] )?([0-9]{6,12})(?: \w+)?")


def to_marc(notis: NotisRecord, site: Site, journal: Journal) -> list[Entry]:
    conversion = _Conversion(notis, site, journal)
    return [Entry(conversion.record, journal, conversion.seal)]


def _source_number(record_source: str) -> str | None:
    """The 035 for a REC/SRC that gives another system's number."""
    if found := _OTHER_SYSTEM.fullmatch(record_source):
        for agency, codes in table("notis/labels")["service"].items():
            if found[1] in codes:
                return data_field("  ", [("a", f"({agency}){found[2]}")])
    return None


class _Conversion:
    def __init__(self, notis: NotisRecord, site: Site, journal: Journal) -> None:
        self.notis, self.site, self.journal = notis, site, journal
        journal.identify(notis.number)
        values = notis.labels
        if aliases := site.notis_aliases:
            values = collect((aliases.get(name, name), value) for name, value in values.items())
        self.values, self.kind = values, kind_from(values, site)
        self.form = workform_for(tuple(values), self.kind, len(values.get("LANG", "")) == 3, site)
        self.kept = Kept(notis.unit if notis.unit != site.notis_unit else "")
        self.lines: list[tuple[str, int, str]] = []  # labelled lines, by tag and occurrence
        self.positions = self.form.positions(values, journal)
        self.record = self._record()

        level = values.get("E/L", values.get("E/LEV"))
        if level == PROVISIONAL_LEVEL and family_of(self.kind) == "bibliographic":
            self.kept.retagged = retag_provisional(self.record, journal)
        self.added_035 = self._add_source_number() if "REC/SRC" in values else None
        self._report()

    def _record(self) -> Record:
        controls, data = self._fields()
        revised = self._revised()
        own = [found for found in (("001", self.notis.number), ("005", revised)) if found[1]]
        # A screen that we wrote shows an 008 that its labels could not cover as a field.
        if self.form.has_008 or "008" not in dict(controls):
            own.append(("008", self._entered() + self.positions.text_008[6:]))
        has_items = self.kind == "holdings" and any(tag in ITEM_TAGS for tag, _ in data)
        status, policy = self.values.get("STAT", "")[-1:], self.journal.policy
        leader, changes = whole_leader(
            self.positions.leader, self.kind, status, bool(revised), has_items, policy
        )
        self.journal.changes += changes
        return Record.of(leader, sorted(own + controls, key=itemgetter(0)) + data)

    def _fields(self) -> tuple[list[Field], list[Field]]:
        controls: list[Field] = []
        data: list[Field] = []
        site, journal = self.site, self.journal
        for tag, indicators, shown in self.notis.fields:
            if indicators is None:
                occurrence = sum(other == tag for other, _ in controls)
                text, unknown = read_line(tag, shown, occurrence, site, journal)
                for pair in unknown:
                    journal.offer("notis.unknown-label", Place(tag, "", "Label"), pair)
                self.lines.append((tag, occurrence, " ".join(shown.split())))
            else:
                text = read_field(tag, indicators, shown, site, journal)
            (controls if tag < "010" else data).append((tag, text))
        return controls, data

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
        text = _source_number(self.values["REC/SRC"])
        if not text or text in self.record.texts("035"):
            return None
        if not self.journal.offer("notis.source-number", Place("035", "", "Field"), "", text):
            return None
        self.record.add("035", text)
        return text

    def _report(self) -> None:
        values, journal = self.values, self.journal
        for name in self.form.unknown:
            journal.offer("notis.unknown-label", Place("008", "", name), f"{name} {values[name]}")
        if values.get("D/S") == "S":
            journal.offer("notis.suppressed", Place("LDR", "", "D/S"), "S")
        if "FMT" in values and values["FMT"].upper() != format_code(self.kind):
            journal.offer("notis.format-conflict", Place("LDR", "", "FMT"), values["FMT"])

    def _keep_labels(self) -> None:
        record, labels, aliases = self.record, self.form.labels, self.site.notis_aliases
        fixed = FixedFields(record.leader, record.first("008"), record.first("005"), self.kind)
        shown = fixed.record_labels()
        # Of DT and SRC/DT, the one that did not become the date entered has no MARC value.
        spare = "DT" if read_date(self.values.get("SRC/DT", "")) else "SRC/DT"
        settled = not (self.positions.inexact or self.journal.changes or aliases)
        for spelled, value in self.notis.labels.items():
            if settled and spelled in labels:
                continue
            name = aliases.get(spelled, spelled)
            if label := labels.get(name):
                if not label.gives_back(fixed.at(label), spelled, value):
                    self.kept.values.append(KeptValue(spelled, value, fixed.at(label)))
            elif name == "REC/SRC" and self.added_035:
                self.kept.values.append(KeptValue(spelled, value, self.added_035[4:]))
            elif name == spare:
                self.kept.values.append(KeptValue(spelled, value))
            elif shown.get(spelled) != value or (name == "STAT" and value not in "ncd"):
                self.kept.values.append(KeptValue(spelled, value, fixed.behind(name)))

    def seal(self) -> None:
        """Keep every value that the record, as it now is, would not give back."""
        record, site = self.record, self.site
        self._keep_labels()
        for tag, occurrence, line in self.lines:
            text = record.texts(tag)[occurrence]
            if " ".join((write_line(tag, text, site) or "").split()) != line:
                self.kept.values.append(KeptValue(f"{tag}/{occurrence + 1}", line, text))
        if text := self.kept.as_field():
            occurrence = record.occurrence(record.add(site.local_field, text))
            self.journal.offer(
                "notis.kept", Place(site.local_field, "", "Field", occurrence), "", text
            )
