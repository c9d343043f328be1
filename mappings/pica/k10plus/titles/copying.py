"""Fields that their row describes in full, or nearly so."""

import re
from unicodedata import normalize

from ...agencies import SWB
from ...lots import MarcLot, PicaLot
from ...subfields import Pairs, first, only, values
from .drafts import MarcDraft, MarcField, PicaDraft, TitleField, add_linked, linked
from .links import scheme_numbers
from .tables import TitleRow, codes, codes_back, rows
from .text import each, joined, recoded, run_together

_FILING_TITLE = "Ansetzungssachtitel"
_NO_LETTER = re.compile(r"[\W_]+")
_LOCAL_CODES = {"016B": {"a": "a"}, "013H": {"c": "a"}, "009@": {"h": "a", "i": "b"}}
_LOCAL_CODES |= {"037M": {"m": "a"}, "007S": {"e": "0"}}
_PREVIOUS_OWNER = "Vorbesitz: "
_COPY = re.compile(r"(?:Exemplarsatz-ID: ([^,]*)(?:, |$))?(?:Signatur: )?(.*)", re.S)


def exported(row: TitleRow, pairs: Pairs) -> Pairs:
    """The subfields with their MARC codes, in the order of the export."""
    places, to_marc, prefix = row.places, row.to_marc, row.prefix
    found: Pairs = []
    last = 0
    for code, value in pairs:
        if code in places:
            if places[code] < last:
                return exported(row, sorted(only(pairs, places), key=lambda pair: places[pair[0]]))
            last = places[code]
            found.append((to_marc[code], prefix + value))
    return run_together(found, row.join) if row.join else found


def imported(row: TitleRow, pairs: Pairs) -> Pairs:
    """The reverse of `exported`."""
    found: Pairs = []
    for code, value in pairs:
        if code in row.appends and found:
            found[-1] = found[-1][0], f"{found[-1][1]} {value}"
        elif code in row.to_pica and (code, value) != ("2", row.source):
            found.append((row.to_pica[code], value.removeprefix(row.prefix)))
    if row.order:
        found.sort(key=lambda pair: row.order.find(pair[0]))
    return found


def _with_source(row: TitleRow, pairs: Pairs) -> Pairs:
    if not (row.source and pairs) or first(pairs, "2"):
        return pairs
    field_links = only(pairs, "8")
    return [*pairs[: len(pairs) - len(field_links)], ("2", row.source), *field_links]


def copy(field: TitleField, lot: MarcLot) -> None:
    row = field.row
    lot.add(row.marc, row.indicators, _with_source(row, exported(row, field.pairs)))
    for code, (tag, indicators, marc_code) in row.elsewhere.items():
        for value in values(field.pairs, code):
            lot.add(tag, indicators.replace("#", " "), [(marc_code, value)])


def copy_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    lot.add(row.head, imported(row, field.pairs))


def filing_title(field: TitleField, lot: MarcLot) -> None:
    if title := exported(field.row, field.pairs):
        lot.add("246", "1 ", [("i", _FILING_TITLE), *title])


def filing_title_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    label, title = first(field.pairs, "i"), " ".join(v for _, v in only(field.pairs, "abnp"))
    if label == _FILING_TITLE:
        lot.add(row.head, [("a", title)])
    else:
        lot.add("046C", [("i", label), ("a", title)])


def term(field: TitleField, lot: MarcLot) -> None:
    """A term that may be linked: its words, its numbers, and last its source or role."""
    row, link = field.row, field.link
    pairs = exported(row, field.pairs)
    if word := first(link.name + link.rest, "a") or first(link.rest, "p"):
        further = only(link.name + link.rest, "bg")
        if row.marc in ("751", "650"):
            pairs = [("a", word), *further, *pairs]
        else:
            pairs.insert(0, (_term_code(row), joined(", ", word, *(v for _, v in further))))
    last = only(pairs, "24")
    pairs = [pair for pair in pairs if pair not in last] + link.authority_numbers(lot.agency)
    if pairs:
        add_linked(field, lot, row.marc, row.indicators, _with_source(row, pairs + last))


def _term_code(row: TitleRow) -> str:
    return row.to_marc.get("a", "a")


def term_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    lot.add(row.head, term_subfields(row, field, lot))


def term_subfields(row: TitleRow, field: MarcField, lot: PicaLot) -> Pairs:
    ppn, numbers = linked(field, lot)
    own = imported(row, field.pairs)
    if not ppn:
        return own and own + scheme_numbers(numbers)
    code = row.to_pica[_term_code(row)]
    word = first(own, code)
    if not word:
        return [("9", ppn), *own]
    own.remove((code, word))
    if code == "p" and not first(own, "4") and lot.edition > 1:
        code = "a"  # a place with no role may be from 033H, where $p would be no part of the link
    qualifiers = recoded(field.pairs, {"g": "g"}) if row.marc in ("751", "650") else []
    numbered = [*scheme_numbers(numbers), ("3", numbers.get(SWB, ""))]
    return [("9", ppn), *numbered, (code, word), *qualifiers, *own]


def _with_code(code: str, listed: dict[str, str], pairs: Pairs) -> Pairs:
    """With the values of one subfield looked up in a list."""
    return [(found, listed.get(v, v) if found == code else v) for found, v in pairs]


def access(field: TitleField, lot: MarcLot) -> None:
    """The first indicator says whether access is restricted, if a term or its URI tells."""
    terms = [value.rpartition("/")[2] for _, value in only(field.pairs, "afu")]
    told = (codes("restriction").get(_NO_LETTER.sub("", term).casefold()) for term in terms)
    lot.add(field.row.marc, next(filter(None, told), " ") + " ", exported(field.row, field.pairs))


def each_code(field: TitleField, lot: MarcLot) -> None:
    for pair in exported(field.row, field.pairs):
        lot.add(field.row.marc, field.row.indicators, [pair])


def _is_subject_code(field: MarcField, lot: PicaLot) -> bool:
    is_alone = len(field.pairs) == 1 and lot.edition > 1
    return is_alone and first(field.pairs, "a").startswith(rows()["045Y"].prefix)


def product_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    if not _is_subject_code(field, lot):
        copy_back(row, field, lot)


def subject_codes_back(draft: PicaDraft) -> None:
    if found := [field.pairs[0] for field in draft.all("912") if _is_subject_code(field, draft)]:
        draft.add("045Y", imported(rows()["045Y"], found))


def rights(field: TitleField, lot: MarcLot) -> None:
    pairs = _with_code("2", codes("rights"), exported(field.row, field.pairs))
    heading = [] if first(pairs, "a") else only(field.link.rest, "a")
    numbers = field.link.authority_numbers(lot.agency)
    add_linked(field, lot, "540", "  ", heading + pairs + numbers)


def rights_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    names = codes_back("rights") if lot.edition > 1 else {"cc": "Creative Commons"}
    own = _with_code("g", names, imported(row, field.pairs))
    own.sort(key=lambda pair: row.places[pair[0]])
    lot.add(row.head, [*own, ("9", linked(field, lot)[0])])


def _spelt(value: str, words: dict[str, str]) -> str:
    """A code may have a remark behind it: `H; 1.1990 -`."""
    code, separator, remark = value.partition(";")
    return words.get(code, code) + separator + remark


def address(field: TitleField, lot: MarcLot) -> None:
    lists = {"x": codes("origin"), "4": codes("licence")}
    spelt = [(c, _spelt(v, lists[c]) if c in lists else v) for c, v in field.pairs]
    access = codes("access").get(first(field.pairs, "4").partition(";")[0], "")
    lot.add("856", field.row.indicators, [*exported(field.row, spelt), ("7", access)])


def address_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    pairs = []
    for code, value in imported(row, field.pairs):
        if code == "z" and value.lower() in codes_back("licence"):
            pairs.append(("4", codes_back("licence")[value.lower()]))
        else:
            pairs.append((code, _spelt(value, codes_back("origin")) if code == "x" else value))
    lot.add(row.head, sorted(pairs, key=lambda pair: "umnqtvxy3z4".find(pair[0])))


def local_codes(field: TitleField, draft: MarcDraft) -> None:
    if field.tag != "013H":
        copy(field, draft)
    elif field is draft.all("013H")[0]:
        draft.add("935", "  ", each("c", dict.fromkeys(draft.values("013H", "a"))))
    if field.tag == "009@" and ("b", "sf") in field.pairs:
        draft.add("090", "  ", [("a", "a")])


def local_codes_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    for tag, new_codes in _LOCAL_CODES.items():
        lot.add(tag, recoded(field.pairs, new_codes))


def preservation(field: TitleField, lot: MarcLot) -> None:
    action = first(field.pairs, "a")
    pairs = exported(field.row, _with_code("a", codes("preservation"), field.pairs))
    if len(action) == 2:
        pairs.insert(len(pairs) - len(values(pairs, "5")), ("2", field.row.source))
    lot.add("583", field.row.indicators, pairs)


def preservation_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    coded = codes_back("preservation")
    pairs = imported(row, field.pairs)
    lot.add(row.head, [(c, coded.get(normalize("NFC", v), v) if c == "a" else v) for c, v in pairs])


def provenance(field: TitleField, lot: MarcLot) -> None:
    pairs, link = field.pairs, field.link
    epn, shelfmark = first(pairs, "2"), first(pairs, "3")
    item = joined(", ", epn and f"Exemplarsatz-ID: {epn}", shelfmark and f"Signatur: {shelfmark}")
    owner = first(pairs, "a") or ", ".join(value for _, value in link.heading())
    note = joined("; ", owner, *(value for _, value in only(pairs, "bcdk")))
    if note and first(pairs, "S") == "vb":
        note = _PREVIOUS_OWNER + note
    written = [*only(pairs, "5"), ("3", item), ("a", note), *only(pairs, "u")]
    lot.add(field.row.marc, "  ", written + link.authority_numbers(lot.agency))
    if link.ppn and not owner:
        lot.report("link.no-heading", field.row.marc, field.text)


def provenance_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    note, (ppn, numbers) = first(field.pairs, "a"), linked(field, lot)
    item = _COPY.fullmatch(first(field.pairs, "3"))
    pairs = [*only(field.pairs, "5"), *zip("23", item.groups("") if item else "  ", strict=True)]
    pairs.append(("S", "vb" if note.startswith(_PREVIOUS_OWNER) else ""))
    pairs += [("a", note.removeprefix(_PREVIOUS_OWNER)), *only(field.pairs, "u")]
    lot.add(row.head, [*pairs, ("9", ppn), *scheme_numbers(numbers)])
