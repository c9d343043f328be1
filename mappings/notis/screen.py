"""What a NOTIS screen shows for a MARC record, with nothing but the record to go by."""

from functools import cache, lru_cache

from ..marc21.dates import is_date, with_century
from ..marc21.layout import layout_008
from ..site import Site
from ..tables import table
from .labels import Label, screen_order
from .values import read_time, show_date


@cache
def format_code(kind: str) -> str | None:
    formats: dict[str, str] = table("notis/labels")["format"]
    return next((code for code, own in formats.items() if own == kind), None)


@lru_cache(maxsize=32_768)
def _date_entered(yymmdd: str) -> str | None:
    return show_date(yymmdd) if is_date(yymmdd) else None


@lru_cache(maxsize=32_768)
def _date_revised(yyyymmdd: str) -> str | None:
    """None unless the day can be told again from a two-digit year."""
    short = yyyymmdd[2:]
    return show_date(short) if is_date(short) and with_century(short) == yyyymmdd else None


@lru_cache(maxsize=2048)
def _time_revised(hhmm: str) -> str | None:
    time = f"{hhmm[:2]}:{hhmm[2:]}"
    return time if read_time(time).strip("0") else None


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

    def record_labels(self) -> dict[str, str | None]:
        revised = _date_revised(self.text_005[:8])
        return {
            "FMT": format_code(self.kind),
            "DT": _date_entered(self.text_008[:6]),
            "R/DT": revised or "none",
            "R/TM": revised and _time_revised(self.text_005[8:12]),
            "STAT": self.leader[5],
        }

    def labels(self, site: Site) -> dict[str, str]:
        """In screen order: FMT, the type of record, its dates and status, then the rest."""
        own = self.record_labels()
        by_position = {
            label.name: label.shows(self.at(label)) for label in screen_order(self.kind, site)
        }
        first = {name: by_position[name] for name in ("RT", "BL", "T/C") if name in by_position}
        shown = {"FMT": own["FMT"]} | first | own | by_position
        return {name: value for name, value in shown.items() if value is not None}
