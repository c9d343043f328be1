"""Variable fields that K10plus's export lays out otherwise, or under another tag.

These run while the punctuation is still there, since it tells what a subfield is.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from ....tables import table
from ...punctuation import without_ending
from ...subfields import Pairs, first, only, values

_TABLE = table("pica/k10plus/ordinary/ordinary")
_RELATORS = {term: code for code, terms in _TABLE["relators"].items() for term in terms.split(", ")}
_DOCUMENT_SCHEMES = {"0": "sudocs", "1": "cacodoc"}  # by the first indicator of 086
_QUALIFIED = re.compile(r"([0-9Xx-]{9,17})\s*(.*)", re.S)
_BRACKETED = re.compile(r"\(([^()]*)\)")


class Variable(NamedTuple):
    tag: str
    indicators: str
    pairs: Pairs

    @property
    def model(self) -> str:
        """The tag whose rules it follows: for an 880, that of its partner."""
        return first(self.pairs, "6")[:3] if self.tag == "880" else self.tag

    def retagged(self, tag: str, indicators: str, pairs: Pairs) -> "Variable":
        if self.tag != "880":
            return Variable(tag, indicators, pairs)
        linked = [(code, tag + value[3:] if code == "6" else value) for code, value in pairs]
        return Variable("880", indicators, linked)


def restyled(field: Variable) -> list[Variable]:
    return RESTYLINGS[field.model](field)


def _isbn(field: Variable) -> list[Variable]:
    """`$a0801812345 (pbk.) :$c$4.95` has its qualifier and its price in one $q."""
    numbers: Pairs = []
    remarks = []
    for code, value in field.pairs:
        if code in "az" and (found := _QUALIFIED.fullmatch(value.strip())):
            numbers.append((code, found[1]))
            remarks.append(found[2])
        elif code in "qc":
            remarks.append(value)
        else:
            numbers.append((code, value))
    remarks = [without_ending(_BRACKETED.sub(r"\1", remark)).strip("() :") for remark in remarks]
    remark = " : ".join(filter(None, remarks))
    return [field._replace(pairs=[*numbers, ("q", remark)] if remark else numbers)]


def _languages(field: Variable) -> list[Variable]:
    """Until 2001 the codes ran together in one subfield."""
    pairs = [
        (code, language)
        for code, value in field.pairs
        for language in (
            re.findall("...", value) if re.fullmatch("([a-z]{3})+", value) else [value]
        )
    ]
    return [field._replace(pairs=pairs)]


def _call_number(field: Variable) -> list[Variable]:
    """K10plus has one subfield for an LC or NLM number, with or without its item part."""
    pairs: Pairs = []
    for code, value in field.pairs:
        if code == "b" and pairs and pairs[-1][0] == "a":
            pairs[-1] = ("a", f"{pairs[-1][1]} {value.strip()}")
        else:
            pairs.append((code, value))
    return [field._replace(pairs=pairs)]


def _class_number(field: Variable) -> list[Variable]:
    """A scheme with a MARC tag of its own is one of the other classifications in K10plus."""
    scheme = first(field.pairs, "2")
    if field.tag == "080":
        scheme = "udc"
    elif field.indicators[:1] in _DOCUMENT_SCHEMES:
        scheme = _DOCUMENT_SCHEMES[field.indicators[:1]]
    notation = "".join(value for _, value in only(field.pairs, "ax"))
    if not (scheme and notation):
        return [field]
    return [Variable("084", "  ", [("a", notation), ("2", scheme)])]


def _name(field: Variable) -> list[Variable]:
    """K10plus gives a code beside each relator term."""
    terms = values(field.pairs, "j" if field.model.endswith("11") else "e")
    codes = [_RELATORS.get(term.strip(" ,.").lower(), "") for term in terms]
    if first(field.pairs, "4") or not any(codes):
        return [field]
    return [field._replace(pairs=field.pairs + [("4", code or "oth") for code in codes])]


def _title(field: Variable) -> list[Variable]:
    """The sign before $b says whether it is a parallel title. Before ISBD, `;` led a subtitle."""
    pairs: Pairs = []
    sign = ""
    for code, value in field.pairs:
        ending = value.rstrip()[-1:]
        if code == "h":
            pairs.append((code, without_ending(value).strip("[]")))
        elif code == "b" and sign == "=":
            pairs.append((code, f" = {value.lstrip('= ')}"))
        else:
            pairs.append((code, value))
        sign = ending
    fields = [field._replace(pairs=pairs)]
    if field.tag == "245":
        for parallel in without_ending(first(pairs, "b")).split(" = ")[1:]:
            title, _, rest = parallel.partition(" : ")
            fields.append(Variable("246", "31", [("a", title), *([("b", rest)] if rest else [])]))
    return fields


def _imprint(field: Variable) -> list[Variable]:
    """260 is publication, and in $e, $f and $g manufacture."""
    published = [pair for pair in field.pairs if pair[0] not in "efg"]
    made = [
        ("abc"["efg".index(code)], _unbracketed(without_ending(value)))
        for code, value in only(field.pairs, "efg")
    ]
    fields = [field.retagged("264", f"{field.indicators[:1]}1", published)] if published else []
    return [*fields, Variable("264", " 3", made)] if made and field.tag != "880" else fields


def _unbracketed(value: str) -> str:
    """Without its share of the parentheses that enclose several subfields."""
    value = value.removeprefix("(")
    return value.removesuffix(")") if value.count(")") > value.count("(") else value


def _series(field: Variable) -> list[Variable]:
    """440 was statement and added entry in one."""
    title = ". ".join(without_ending(value).rstrip(".") for _, value in only(field.pairs, "anp"))
    title = title if only(field.pairs, "np") else first(field.pairs, "a")
    statement = [*only(field.pairs, "6"), ("a", title), *only(field.pairs, "xv")]
    fields = [field.retagged("490", "1 ", statement)]
    if field.tag == "440":
        entry = [("a", title), *only(field.pairs, "vxw")]
        fields.append(Variable("830", f" {field.indicators[1:]}", entry))
    return fields


def _general_note(field: Variable) -> list[Variable]:
    """Only a note that explains itself; K10plus has no field of its own for it."""
    if {code for code, _ in field.pairs} - {"a", "6"}:
        return [field]
    return [field.retagged("500", "  ", field.pairs)]


RESTYLINGS: dict[str, Callable[[Variable], list[Variable]]] = {
    "020": _isbn,
    "041": _languages,
    "050": _call_number,
    "060": _call_number,
    "080": _class_number,
    "086": _class_number,
    "245": _title,
    "260": _imprint,
    "440": _series,
    **dict.fromkeys(("100", "110", "111", "700", "710", "711"), _name),
    **dict.fromkeys(_TABLE["general_notes"].split(), _general_note),
}
