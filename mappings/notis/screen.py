"""What a NOTIS screen shows for a MARC record, with nothing but the record to go by."""

from ..marc21.dates import is_date, with_century
from ..marc21.layout import BLANK, layout_008
from ..site import Site
from ..tables import table
from .labels import Label, screen_order
from .values import read_time, show_date


class FixedFields:
    """The parts of a MARC record that labels stand for."""

    def __init__(self, leader: str, text_008: str, text_005: str, kind: str) -> None:
        self.leader, self.text_005, self.kind = leader, text_005, kind
        # An 008 that the labels cannot cover is written out as a field.
        self.labelled = len(text_008) == layout_008(kind).length and kind != "unknown"
        self.text_008 = text_008 if self.labelled else ""

    def at(self, label: Label) -> str:
        return (self.leader if label.tag == "LDR" else self.text_008)[label.start : label.end]

    def behind(self, name: str) -> str | None:
        """The MARC value of a label that is no plain copy of a position."""
        values = {
            "STAT": self.leader[5],
            "DT": self.text_008[:6],
            "SRC/DT": self.text_008[:6],
            "R/DT": self.text_005[:8],
            "R/TM": self.text_005[8:12],
        }
        return values.get(name)

    def labels(self, site: Site) -> dict[str, str]:
        formats = {kind: code for code, kind in table("notis/labels")["format"].items()}
        shown = {"FMT": formats[self.kind]} if self.kind in formats else {}
        order = screen_order(self.kind, site)
        shown |= {
            label.name: self._shows(label)
            for label in order
            if label.tag == "LDR" and label.start < 17
        }
        if is_date(self.text_008[:6]):
            shown["DT"] = show_date(self.text_008[:6])
        revised = self.text_005[2:8]
        if is_date(revised) and with_century(revised) == self.text_005[:8]:
            shown["R/DT"] = show_date(revised)
            time = f"{self.text_005[8:10]}:{self.text_005[10:12]}"
            if read_time(time).strip("0"):
                shown["R/TM"] = time
        else:
            shown["R/DT"] = "none"
        shown["STAT"] = self.leader[5]
        for label in order:
            value = self.at(label)
            if value and (label.elements[0].defined or value.strip(BLANK)):
                shown[label.name] = self._shows(label)
        return shown

    def _shows(self, label: Label) -> str:
        value = self.at(label)
        # The holdings tables have no u: it is what their ? becomes.
        is_unknown = label.tag == "LDR" and label.codes and value == "u"
        return "?" if is_unknown else label.shows(value)
