"""A NOTIS record as MARC 21."""

from operator import itemgetter

from ..changes import Journal, Place
from ..kinds import family_of
from ..marc21.conversion import Conversion
from ..marc21.dates import NO_DATE_ENTERED, with_century
from ..marc21.entry import Entry
from ..marc21.layout import layout_008
from ..marc21.record import ITEM_TAGS, Field, Record, data_field, subfield
from ..site import Site
from .kept import Kept, KeptValue
from .label_text import collect
from .labels import kind_from
from .lines import read_line, write_line
from .record import NotisRecord
from .screen import FixedFields, format_code
from .source_number import source_number
from .text import read_control, read_fields
from .unloaded import PROVISIONAL_LEVEL, retag_provisional
from .values import read_date, read_time
from .workform import whole_leader, workform_for

_NO_END = ("9999", "    ", "||||")


class FromNotis(Conversion):
    def __init__(self, notis: NotisRecord, site: Site, journal: Journal) -> None:
        self.notis, self.site, self.journal = notis, site, journal
        values = notis.labels
        if aliases := site.notis_aliases:
            values = collect((aliases.get(name, name), value) for name, value in values.items())
        self.values, self.kind = values, kind_from(values, site)
        if journal.decisions.name_records:
            journal.identify(notis.id, self.kind)
        self.form = workform_for(tuple(values), self.kind, len(values.get("LANG", "")) == 3, site)
        self.kept = Kept(notis.unit if notis.unit != site.notis_unit else "")
        self.lines: list[tuple[str, int, str]] = []  # labelled lines, by tag and occurrence

    def read_fixed_fields(self) -> None:
        self.positions = self.form.positions(self.values, self.journal)

    def read_variable_fields(self) -> None:
        self.controls: list[Field] = []
        data = []
        for found in self.notis.fields:
            if found[0] >= "010":
                data.append(found)
                continue
            tag, indicators, shown = found
            text = self._read_line(tag, shown) if indicators is None else read_control(shown)
            self.controls.append((tag, text))
        self.tags = [tag for tag, _, _ in data]
        self.texts = read_fields(data, self.site, self.journal)

    def _read_line(self, tag: str, shown: str) -> str:
        occurrence = sum(other == tag for other, _ in self.controls)
        text, unknown = read_line(tag, shown, occurrence, self.site, self.journal)
        for pair in unknown:
            self.journal.offer("notis.unknown-label", Place(tag, "", "Label"), pair)
        self.lines.append((tag, occurrence, " ".join(shown.split())))
        return text

    def entries(self) -> list[Entry]:
        values = self.values
        self.record = self._record()
        level = values.get("E/L", values.get("E/LEV"))
        if level == PROVISIONAL_LEVEL and family_of(self.kind) == "bibliographic":
            self.kept.retagged = retag_provisional(self.record, self.journal)
        self.added_035 = self._add_source_number() if "REC/SRC" in values else None
        self._report()
        entry = Entry(self.record, self.journal, self.seal)
        entry.hidden = values.get("D/S") == "S"
        return [entry]

    def _record(self) -> Record:
        revised, text_008 = self._revised(), self.positions.text_008
        own = [("001", self.notis.number)] if self.notis.number else []
        if revised:
            own.append(("005", revised))
        # A screen that we wrote shows an 008 that its labels could not cover as a field.
        if self.form.has_008 or "008" not in dict(self.controls):
            own.append(("008", self._entered() + text_008[6:]))
        has_items = self.kind == "holdings" and not ITEM_TAGS.isdisjoint(self.tags)
        ongoing = text_008[6] == "c" and text_008[11:15] in _NO_END
        status, policy = self.values.get("STAT", "")[-1:], self.journal.policy
        leader, changes = whole_leader(
            self.positions.leader, self.kind, status, bool(revised), has_items, ongoing, policy
        )
        self.journal.changes += changes
        controls = sorted(own + self.controls, key=itemgetter(0))
        return Record.of(leader, controls, self.tags, self.texts)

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
        number = source_number(self.values["REC/SRC"], self.record)
        present = (subfield(text, "a").replace(" ", "") for text in self.record.texts("035"))
        if not number or number.replace(" ", "") in present:
            return None
        text = data_field("  ", [("a", number)])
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
        settled = not (self.positions.inexact or aliases) and (
            not self.journal.changes or self.positions.still_stand_in(fixed.leader, fixed.text_008)
        )
        for spelled in self.form.others if settled else self.notis.labels:
            name, value = aliases.get(spelled, spelled), self.notis.labels[spelled]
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
