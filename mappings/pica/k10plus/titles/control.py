"""The Leader, the control fields, 040 and 951, there and back."""

import re
from typing import NamedTuple

from ....marc21.dates import is_date
from ....marc21.record import Field
from ... import stamps
from ...memory import remembered
from ...record import is_ppn
from ...subfields import Pairs, first, values
from . import expansions
from .drafts import MarcDraft, MarcField, PicaDraft
from .tables import codes, codes_back, countries
from .text import each

_LANGUAGE, _RULES = "ger", "rakwb"  # of a record that has no 010E
_NO_LIBRARY = "9999"
_CARRIER_OF_FORM = {"O": "cr", "S": "cu", "E": "hu"}
_FORM_OF_MEDIUM = {"c": "S", "h": "E"}
_FORM_OF_TYPE = {"o": "Z", "r": "V"} | dict.fromkeys("tdf", "H") | dict.fromkeys("gijk", "B")
_SECOND_YEAR = {"r": "r"} | dict.fromkeys("dmikq", "b")  # its subfield, by 008/06
_UNKNOWN_DETAILS = " uuu---uuuuu"
_PART_OF_SET = {"c": "a", "F": "b", "f": "c", "v": "c"}
_KIND_OF_PART = {"a": "c", "b": "F", "c": "f"}
_YEAR = re.compile("[0-9u]{4}")
_CODED_RESOURCE = re.compile("c[a-z][ x|][ -~]{11}")
_CODED_CARRIER = re.compile("c[a-z]")
_LANGUAGE_CODE = re.compile("[a-z]{3}")


def _carrier(form: str, stated: str, coded: str) -> str:
    if len(stated) == 2 and stated.isascii():
        return stated
    if form == "S" and _CODED_CARRIER.fullmatch(coded[:2]):
        return coded[:2]
    return _CARRIER_OF_FORM.get(form, "  ")


def _kinds(stated: list[str], content: str, carrier: str, form: str) -> tuple[str, ...]:
    """Where 013H names no material, what else the record says of it stands in."""
    if "kart" in stated or not codes("material").keys().isdisjoint(stated):
        return tuple(stated)
    stand_in = (
        codes("material_by_content").get(content)
        or codes("material_by_carrier").get(carrier[0])
        or codes("material_by_form").get(form)
    )
    return (*stated, stand_in) if stand_in else tuple(stated)


class Material(NamedTuple):
    """What kind of thing a title describes, which decides its fixed fields."""

    form: str  # 002@, first letter
    kind: str  # 002@, second letter
    kinds: tuple[str, ...]  # 013H
    terms: tuple[str, ...]  # 013D
    content: str  # 002C
    carrier: str  # 002E
    coded: str  # 016A
    frequency: str  # 018@

    @classmethod
    def of(cls, draft: MarcDraft) -> "Material":
        content, coded = draft.value("002C", "b"), draft.value("016A", "0")
        carrier = _carrier(draft.form, draft.value("002E", "b"), coded)
        return cls(
            draft.form,
            draft.kind,
            _kinds(draft.values("013H", "a"), content, carrier, draft.form),
            tuple([field.link.title or first(field.pairs, "a") for field in draft.all("013D")]),
            content,
            carrier,
            coded,
            draft.value("018@", "a")[:1],
        )

    @property
    def is_online(self) -> bool:
        return self.form == "O" or self.carrier == "cr"

    @property
    def level(self) -> str:
        if self.kind in "bd":
            return "s"
        if self.kind == "s":
            return "a"
        return "i" if "lo" in self.kinds else "m"

    @property
    def type(self) -> str:
        form = self.form
        if form in "ZV":
            return "o" if form == "Z" else "r"
        if self.content in ("cop", "cod"):
            return "m"
        for kind, letter in codes("material").items():
            if kind in self.kinds:
                return str(letter)
        if "kart" in self.kinds and not self.is_online:
            return "e"
        return "t" if form == "H" else "a"

    def physical_descriptions(self) -> list[str]:
        """The 007s: one for an electronic or microform carrier, and one for the content."""
        if self.form in "ZV":
            return ["ou" if self.form == "Z" else "zz"]
        carrier, kinds, found = self.carrier, self.kinds, []
        if carrier[0] == "c" and _CODED_RESOURCE.fullmatch(self.coded):
            found.append(_as_007(self.coded))
        elif carrier[0] in "ch":
            found.append(carrier + _UNKNOWN_DETAILS)
        if "vide" in kinds:
            video = carrier if carrier[0] == "v" else "vu"
            found.append("vd uvuuuu" if video == "vd" else f"{video} uuuuuu")
        elif "muto" in kinds or "soto" in kinds:
            found.append(f"{carrier if carrier[0] == 's' else 'su'} uuuuuuuuuuu")
        elif "muno" in kinds:
            found.append("qu")
        elif "kart" in kinds:
            found.append("au |u|||")
        return found or ["tu"]

    def _form_of_item(self) -> str:
        if self.is_online:
            return "o"
        if self.carrier[0] == "c":
            return " " if self.type == "o" else "q"
        return {"he": "b", "hg": "c"}.get(self.carrier, "a") if self.carrier[0] == "h" else " "

    def _coded_terms(self, name: str, width: int) -> str:
        found = dict.fromkeys(codes(name).get(term, "") for term in self.terms)
        return "".join(found).ljust(width)[:width]

    def details(self) -> str:
        """008/18-34."""
        form = self._form_of_item()
        if self.type == "e":
            return f"|||||| |   {form} | ||"
        if self.type in "cij":
            return f"|||||{form}|||| |{'  ' if self.type == 'j' else '||'} | "
        if self.type in "gor":
            return f"||| |      {'o' if self.is_online else '|'}   {self._visual_type()}|"
        if self.type == "m":
            return f"    |{form}  |        "
        conference = int("Konferenzschrift" in self.terms)
        if self.type == "a" and self.level in "si":
            frequency = codes("frequency").get(self.frequency, "u")
            kind, contents = self._coded_terms("continuing", 1), self._coded_terms("contents", 3)
            return f"{frequency}| {kind}|{form} {contents} {conference}   |0"
        festschrift = int("Festschrift" in self.terms)
        return f"|||||{form}{self._coded_terms('contents', 4)} {conference}{festschrift}| ||"

    def _visual_type(self) -> str:
        if self.type == "o":
            return "b"
        if self.carrier[0] == "v":
            return "v"
        return "g" if "Spiel" in self.terms else "|"


def _as_007(coded: str) -> str:
    """016A has x where 007 has a blank (at 02) or fill."""
    return coded[:2] + coded[2].replace("x", " ") + coded[3:].replace("x", "|")


@remembered
def _coding(material: Material) -> tuple[str, tuple[Field, ...], str]:
    """Leader/06-07, the 006 and 007s, and 008/18-34."""
    fields = [("007", text) for text in material.physical_descriptions()]
    if material.is_online and material.type in "gij":
        fields.append(("006", "m     o  | |      "))
    return material.type + material.level, tuple(fields), material.details()


def _year(value: str) -> str:
    """Empty unless it can stand in 008."""
    year = value.replace("X", "u").replace("x", "u")
    return year if year and _YEAR.fullmatch(year) else ""


def _dates(draft: MarcDraft, level: str) -> str:
    """008/06-14."""
    years = draft.pairs("011@")
    start, end, original = map(_year, (first(years, "a"), first(years, "b"), first(years, "r")))
    start = start or "uuuu"
    if level == "s":
        return f"d{start}{end}" if end else f"c{start}{'uuuu' if 'u' in start else '9999'}"
    if "u" in start:
        return f"n{start}uuuu"
    if original:
        return f"r{start}{original}"
    return f"m{start}{end or '9999'}" if end or draft.kind == "c" else f"s{start}    "


def _stamp(draft: MarcDraft, tag: str) -> str:
    return found[0].text if (found := draft.all(tag)) else ""


def write_control(draft: MarcDraft) -> str:
    """Returns the Leader."""
    type_and_level, descriptions, details = _coding(Material.of(draft))
    agency = draft.agency
    change = _stamp(draft, "001B")
    entered, changed = stamps.date_in(_stamp(draft, "001A")), stamps.date_in(change)
    if ppn := draft.value("003@", "0"):
        draft.add_control("001", ppn)
        draft.add_control("003", agency)
        draft.add("035", "  ", [("a", f"({agency}){ppn}")])
    draft.add_control("005", stamps.read_005(change))
    for tag, description in descriptions:
        draft.add_control(tag, description)
    place = draft.value("019@", "a").split("-")
    country = countries().get(place[1] if len(place) > 1 else "", "xx")
    language = draft.value("010@", "a")
    draft.add_control(
        "008",
        f"{entered or changed:6}{_dates(draft, type_and_level[1])}{country:3}{details}"
        f"{language if _LANGUAGE_CODE.fullmatch(language) else 'und'} c",
    )
    source = [("a", agency), ("b", draft.value("010E", "b") or _LANGUAGE), ("c", agency)]
    draft.add("040", "  ", source + each("e", draft.values("010E", "e") or [_RULES]))
    draft.add("951", "  ", [("a", codes("kind").get(draft.kind, ""))])
    status = "n" if changed in (entered, "") else "c"
    if draft.has("001E"):
        status = "d"
    level = "2" if draft.status in "nr" else " "
    part = _PART_OF_SET.get(draft.kind, " ")
    return f"00000{status}{type_and_level} a2200000{level}c{part}4500"


Fixed = dict[str, list[str]]  # a MARC record's control fields


def fixed_text(fixed: Fixed, tag: str) -> str:
    return fixed[tag][0] if tag in fixed else ""


def record_type(leader: str, fixed: Fixed, fields: list[MarcField]) -> str:
    """002@."""
    carrier = fixed_text(fixed, "007")[:2]
    form = _FORM_OF_TYPE.get(leader[6], "A")
    if form not in "ZV":
        form = "O" if carrier == "cr" else _FORM_OF_MEDIUM.get(carrier[:1], form)
    stated = [first(field.pairs, "a") for field in fields if field.tag == "951"]
    if leader[7] in "ab":
        kind = "s"
    elif leader[7] == "s":
        is_series = "JT" not in stated and fixed_text(fixed, "008")[21:22] == "m"
        kind = "d" if is_series or "ST" in stated else "b"
    else:
        kind = "v" if "JV" in stated else _KIND_OF_PART.get(leader[19], "a")
    return form + kind + ("r" if leader[17] == "2" else "u")


def take_number(fixed: Fixed, fields: list[MarcField], agency: str) -> str:
    """The PPN, whose 035 is taken out of `fields`. Another system's 001 is put in as a 035."""
    number, owner = fixed_text(fixed, "001").strip(), fixed_text(fixed, "003").strip()
    if not number:
        return ""
    label = f"({agency})"
    stated = [(field.pairs[0][1], field) for field in fields if _is_system_number(field)]
    own: dict[str, MarcField] = {}
    for value, field in stated:
        if value.startswith(label):
            own.setdefault(value.removeprefix(label), field)
    ppn = number
    # A system that renumbers a record may leave its 003 as it was.
    is_labelled_ppn = owner == agency and (is_ppn(number) or not own)
    if not is_labelled_ppn and number not in own:
        ppn = next(filter(expansions.PPN.fullmatch, own), "")
        foreign = f"({owner}){number}" if owner not in ("", agency) else number
        if foreign not in dict(stated):
            fields.append(MarcField("035", "  ", [("a", foreign)]))
    if ppn in own:
        fields.remove(own[ppn])
    return ppn


def _is_system_number(field: MarcField) -> bool:
    return field.tag == "035" and len(field.pairs) == 1 and field.pairs[0][0] == "a"


def read_control(leader: str, fixed: Fixed, draft: PicaDraft) -> None:
    general = fixed_text(fixed, "008").ljust(40)
    entered = stamps.stamp_for(general[:6], _NO_LIBRARY) if is_date(general[:6]) else ""
    transaction = fixed_text(fixed, "005")
    changed = stamps.write_005(transaction, _NO_LIBRARY)
    if not entered and changed:
        entered = stamps.stamp_for(transaction[2:8], _NO_LIBRARY)
    draft.add_text("001A", entered)
    draft.add_text("001B", changed)
    if leader[5] == "d":
        draft.add_text("001E", changed or entered or stamps.stamp_for("999999", _NO_LIBRARY))
    draft.add("001U", [("0", "utf8")])
    for source in draft.all("040")[:1]:
        stated = [pair for pair in source.pairs if pair[0] == "b" and pair[1] != _LANGUAGE]
        rules = values(source.pairs, "e")
        draft.add("010E", stated + each("e", [] if rules == [_RULES] else rules))
    coded = fixed_text(fixed, "007")
    if _CODED_RESOURCE.fullmatch(coded) and coded[2:] != _UNKNOWN_DETAILS:
        if draft.edition > 1:
            coded = coded[:2] + coded[2].replace(" ", "x") + coded[3:].replace("|", "x")
        draft.add("016A", [("0", coded)])
    if leader[6] == "a" and leader[7] in "si":
        draft.add("018@", [("a", codes_back("frequency").get(general[18], ""))])


def years_in(fixed: Fixed) -> Pairs:
    """The $a, $b and $r of 011@ that 008 has."""
    general = fixed_text(fixed, "008").ljust(15)
    found = ("a", general[7:11]), (_SECOND_YEAR.get(general[6]), general[11:15])
    return [
        (code, year.replace("u", "X"))
        for code, year in found
        if code and _YEAR.fullmatch(year) and year not in ("uuuu", "9999")
    ]
