"""Where a DNB or ZDB title spreads over other fields than in K10plus.

The form in 002@ tells music and maps. 021A also holds parallel titles and the material
designation; in a dependent part it is the link to the set, and each 021B is one level below that.
"""

from unicodedata import normalize

from ....tables import table
from ...crosswalk import Fate
from ...record import PicaField, PicaRecord, first_field, head_of, value_of
from ...subfields import Pairs, first, only, pairs_of, pica_field, text_of, values
from ..titles.tables import codes
from ..titles.text import recoded
from .dialect import Dialect
from .tables import DESIGNATION

_FORMS = table("pica/k10plus/dialects/dnb")["forms"]
_DESIGNATIONS = table("pica/k10plus/dialects/dnb")["designations"]
_TITLE_FATES: dict[str, dict[str, Fate]] = {
    "021A": {**dict.fromkeys("aedfhnx9TU", "mapped"), "S": "kept", "q": "kept"},
    "021B": {**dict.fromkeys("ladhr", "mapped"), "S": "kept"},
}
_SUBLEVEL = {"l": "m", "a": "a", "d": "d"}  # from 021B to 036C/01
_SUBLEVEL_BACK = {theirs: own for own, theirs in _SUBLEVEL.items()}
_REGROUPED = ("021A", "021G", "036C")


class NationalDialect(Dialect):
    def to_k10plus(self, pica: PicaRecord) -> PicaRecord:
        titles = [field for field in pica if field[:4] == "021A" and not _is_link(field)]
        levels = [_level(pairs_of(field)) for field in pica if field[:4] == "021B"]
        fields = super().to_k10plus([field for field in pica if field not in titles])
        for title in titles:
            fields += _title(pairs_of(title), "036C" if levels else "021A")
        if levels:
            fields = _with_levels(fields, levels)
        return _with_k10plus_form(list(filter(None, fields)))

    def from_k10plus(self, pica: PicaRecord) -> PicaRecord:
        rest = [field for field in pica if field[:4] not in _REGROUPED]
        fields = _with_own_form(super().from_k10plus(rest), pica)
        traced = {head_of(field)[4:] for field in fields if field[:4] == "036F"}
        fields = [_untraced(f) if _is_untraced(f, traced) else f for f in fields]
        title = _title_back(pica)
        if value_of(pica, "002@", "0")[1:2] != "f":
            return list(filter(None, [*fields, *title]))
        link = first_field(fields, "036D")
        whole = only(pairs_of(first_field(pica, "036C")), "adh")
        if _is_link(link):
            fields.remove(link)
            fields.append(pica_field("021A", _link_of_part(pairs_of(link), first(whole, "a"))))
        elif not whole:
            return list(filter(None, [*fields, *title]))
        else:
            fields.append(pica_field("021A", whole))
        return list(filter(None, fields + _levels_back(pica)))

    def fate(self, head: str, code: str) -> Fate:
        if head[:4] in _TITLE_FATES:
            return _TITLE_FATES[head[:4]].get(code, "unknown")
        return super().fate(head, code)


def _is_link(field: PicaField) -> bool:
    return bool(first(pairs_of(field), "9"))


def _link_of_part(link: Pairs, title: str) -> Pairs:
    """Without the numbering, and with the set's title as 245 files it."""
    link = link[:-1] if link[-1][0] == "l" else link
    return [*(pair for pair in link if pair[0] != "Y"), ("Y", title or first(link, "Y"))]


def _is_untraced(field: PicaField, traced: set[str]) -> bool:
    return field[:4] == "036E" and head_of(field)[4:] not in traced


def _untraced(field: PicaField) -> PicaField:
    return pica_field("036G", only(pairs_of(field), "al"))


def _title(pairs: Pairs, tag: str) -> PicaRecord:
    """Other title information belongs to the title or parallel title that it follows."""
    titles: list[Pairs] = [[]]
    for code, value in pairs:
        if code == "f":
            titles.append([("a", value)])
        elif code in "aedhTU":
            titles[-1 if code == "d" else 0].append((code, value))
    designation = pica_field(DESIGNATION, [("h", first(pairs, "n"))])
    return [pica_field(tag, titles[0]), designation, *(pica_field("021G", t) for t in titles[1:])]


def _title_back(pica: PicaRecord) -> PicaRecord:
    titles = [pairs_of(field) for field in pica if field[:4] == "021A"]
    if not titles:
        return []
    parallel = [
        ("f" if code == "a" else code, value)
        for field in pica
        if field[:4] == "021G"
        for code, value in only(pairs_of(field), "ad")
    ]
    designation = [("n", value_of(pica, DESIGNATION, "h"))]
    main = titles[0]
    titles[0] = only(main, "TUa") + designation + only(main, "ed") + parallel + only(main, "h")
    return [pica_field("021A", title) for title in titles]


def _level(pairs: Pairs) -> Pairs:
    """Older records give a level as one text, in $r."""
    return [("a" if code == "r" else code, value) for code, value in pairs]


def _with_levels(fields: PicaRecord, levels: list[Pairs]) -> PicaRecord:
    """The last level has the part's own title. K10plus numbers those above it in 036C."""
    *above, own = levels
    fields = [*fields, pica_field("021A", only(own, "adh"))]
    numbering = text_of(only(own, "l"))
    for tag in ("036D",) if above else ("036D", "036C"):
        if found := first_field(fields, tag):
            fields[fields.index(found)] += numbering
    if above:
        steps = [*(recoded(level, _SUBLEVEL) for level in above), only(own, "l")]
        fields += [pica_field(f"036C/{n:02}", step) for n, step in enumerate(steps[:9], 1)]
    return fields


def _levels_back(pica: PicaRecord) -> PicaRecord:
    levels: list[Pairs] = []
    for field in pica:
        if field[:4] == "036C":
            pairs = pairs_of(field)
            if "/" not in head_of(field):
                levels.append(only(pairs, "l"))
            elif pairs[0][0] == "l":
                levels.append(only(pairs, "lad"))
            else:  # the number after a title is that of the next level
                levels += [recoded(pairs, _SUBLEVEL_BACK), only(pairs, "l")]
    levels = list(filter(None, levels)) or [only(pairs_of(first_field(pica, "036D")), "l")]
    if first(levels[-1], "a"):
        levels.append([])
    levels[-1] += only(pairs_of(first_field(pica, "021A")), "adh")
    return [pica_field("021B", level) for level in levels]


def _with_form(fields: PicaRecord, form: str) -> PicaRecord:
    kind = pica_field("002@", [("0", form + value_of(fields, "002@", "0")[1:])])
    return [kind if field[:4] == "002@" else field for field in fields]


def _with_k10plus_form(fields: PicaRecord) -> PicaRecord:
    if found := _FORMS.get(value_of(fields, "002@", "0")[:1]):
        by_content = codes("material_by_content").get(value_of(fields, "002C", "b"))
        material = by_content if by_content in found["codes"] else found["codes"][0]
        fields = _with_form(fields, found["form"])
    else:
        material = _DESIGNATIONS.get(normalize("NFC", value_of(fields, DESIGNATION, "h")))
    return [pica_field("013H", [("a", material)]), *fields] if material else fields


def _with_own_form(fields: PicaRecord, k10plus: PicaRecord) -> PicaRecord:
    form = value_of(k10plus, "002@", "0")[:1]
    stated = {code for f in k10plus if f[:4] == "013H" for code in values(pairs_of(f), "a")}
    for own, theirs in _FORMS.items():
        if form == theirs["form"] and stated.intersection(theirs["codes"]):
            return _with_form(fields, own)
    return fields
