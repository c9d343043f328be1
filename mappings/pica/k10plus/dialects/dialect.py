"""A catalogue's fields in K10plus terms and back, so that one mapping to MARC 21 serves all."""

from ....marc21.record import DELIMITER
from ...crosswalk import Crosswalk, Fate
from ...record import PicaField, PicaRecord, head_of
from ...subfields import Pairs, first, only, pairs_of, pica_field
from .expansions import TITLE_LINKS, Layout
from .rules import RULES
from .tables import DESIGNATION, DialectRow, Tables

_LINK = f"{DELIMITER}9"
_TYPED_NAME = "Padcnlhbgxt"


class Dialect:
    """Rewrites field by field. A tag without a row never reaches the K10plus mapping."""

    def __init__(self, tables: Tables, layout: Layout, k10plus: Crosswalk) -> None:
        self._rows, self._rows_back, self._kept, self._links = tables
        self._layout, self._k10plus = layout, k10plus

    def to_k10plus(self, pica: PicaRecord) -> PicaRecord:
        """In no particular order of tags."""
        fields: PicaRecord = []
        for field in pica:
            for row in self._rows.get(field[:4], ()):
                if row.codes or row.rule:
                    fields += filter(None, self._rewritten(row, field))
                else:
                    fields.append(field)
        return fields

    def from_k10plus(self, pica: PicaRecord) -> PicaRecord:
        rows = self._rows_back
        written = (self._written(_best(rows[f[:4]], f), f) for f in pica if f[:4] in rows)
        return list(filter(None, written))

    def bare(self, field: PicaField) -> PicaField:
        """A field of unknown layout stays whole, since its own text could start anywhere."""
        if _LINK not in field:
            return field
        if row := self._links.get(field[:4]):
            before, _, after = self._split(row, field)
            return DELIMITER.join(before + after)
        is_same = any(row.codes is None for row in self._rows.get(field[:4], ()))
        return self._k10plus.bare(field) if is_same else field

    def fate(self, head: str, code: str) -> Fate:
        rows = self._rows.get(head[:4])
        if rows is None:
            return "kept" if head.startswith("001") or head[:4] in self._kept else "unknown"
        for row in rows:
            if row.codes is None or (code == "9" and row.link):
                return self._k10plus.fate(_head_for(row, head), code)
            if row.k10plus == DESIGNATION and code in row.codes:
                return "mapped"
            if code in row.codes:
                found = self._k10plus.fate(_head_for(row, head), row.codes[code])
                return "mapped" if found == "mapped" else "kept"
            if row.when and code == row.when[0]:
                return "mapped"
        return "kept" if any(code in row.keeps for row in rows) else "unknown"

    def _split(self, row: DialectRow, field: PicaField) -> tuple[list[str], list[str], list[str]]:
        """The tag and the subfields up to $9, the text behind the link, and the rest."""
        parts = field.split(DELIMITER)
        codes = " " + "".join([part[:1] or " " for part in parts[1:]])
        start = codes.index("9") + 1
        end = start + self._layout.length(row, codes[start:])
        return parts[:start], parts[start:end], parts[end:]

    def _rewritten(self, row: DialectRow, field: PicaField) -> PicaRecord:
        head, expansion = _head_for(row, head_of(field)), Pairs()
        if row.link and _LINK in field:
            before, behind, after = self._split(row, field)
            field = DELIMITER.join(before + after)
            expansion = [(part[0], part[1:]) for part in behind if part[1:]]
        pairs = pairs_of(field)
        if (row.when and row.when not in pairs) or (row.needs and not first(pairs, row.needs)):
            return []
        if expansion:
            if row.link not in TITLE_LINKS:
                pairs = _without_typed_name(pairs)
            expansion = self._layout.read(row, expansion)
        parts = RULES[row.rule].there(pairs) if row.rule else [pairs]
        return [pica_field(head, _linked(_renamed(row, part), expansion)) for part in parts]

    def _written(self, row: DialectRow, field: PicaField) -> PicaField:
        if not (row.codes or row.rule):
            return field
        head = head_of(field) if field[:4] == row.tag == row.k10plus else row.tag
        bare = self._k10plus.bare(field) if _LINK in field else field
        own = pairs_of(bare)
        pairs = _in_codes(row, row.codes_back, own)
        if row.rule:
            pairs = RULES[row.rule].back(pairs)
        if row.when and pairs:
            pairs = [row.when, *pairs]
        if row.link in TITLE_LINKS and first(pairs, "9"):
            pairs.sort(key=lambda pair: {"9": 1, "l": 2}.get(pair[0], 0))
        if row.link and bare != field:
            whole, start = pairs_of(field), [code for code, _ in own].index("9") + 1
            expansion = whole[start : start + len(whole) - len(own)]
            pairs = _linked(pairs, self._layout.write(row, expansion))
        return pica_field(head, pairs)


def _best(rows: list[DialectRow], field: PicaField) -> DialectRow:
    """Of several fields that K10plus has as one, the first with room for most subfields."""
    if len(rows) == 1:
        return rows[0]
    codes = [code for code, _ in pairs_of(field)]
    return max(rows, key=lambda row: sum(code in (row.codes_back or codes) for code in codes))


def _head_for(row: DialectRow, head: str) -> str:
    return head if row.k10plus == row.tag else row.k10plus


def _without_typed_name(pairs: Pairs) -> Pairs:
    """The name may also stand before the link, as it was typed. The linked record knows better."""
    link = [code for code, _ in pairs].index("9") if first(pairs, "9") else 0
    return [pair for pair in pairs[:link] if pair[0] not in _TYPED_NAME] + pairs[link:]


def _in_codes(row: DialectRow, codes: dict[str, str] | None, pairs: Pairs) -> Pairs:
    if codes is None:
        return pairs
    passed = ("9" if row.link else "") + (RULES[row.rule].makes if row.rule else "")
    return [(codes.get(c, c), value) for c, value in pairs if c in codes or c in passed]


def _renamed(row: DialectRow, pairs: Pairs) -> Pairs:
    if row.link == "set" and first(pairs, "X"):  # two sort keys: as typed, and as CBS files it
        pairs = [pair for pair in pairs if pair[0] != "x"]
    pairs = _in_codes(row, row.codes, pairs)
    if row.joins and len(joined := only(pairs, row.joins)) > 1:
        text = " : ".join(value.lstrip(" :") for _, value in joined)
        return [*(pair for pair in pairs if pair[0] != row.joins), (row.joins, text)]
    return pairs


def _linked(pairs: Pairs, expansion: Pairs) -> Pairs:
    for at, (code, _) in enumerate(pairs, 1):
        if code == "9":
            return pairs[:at] + expansion + pairs[at:]
    return pairs
