"""Persons, bodies, conferences and works, linked or not."""

from itertools import zip_longest

from ...lots import PicaLot
from ...subfields import Pairs, first, only, values
from .copying import imported
from .drafts import MarcDraft, MarcField, PicaDraft, TitleField, add_linked, linked
from .links import Link, authority_expansion, parted, scheme_numbers
from .tables import TitleRow, rows
from .text import each, joined, recoded, with_mark

KIND_BY_TAG = {"00": "p", "10": "b", "11": "f", "20": "p"}
_TAG_BY_KIND = {"p": "00", "f": "11"}
_PERSON = {"n": "b", "l": "c", "h": "d"}
_BODY = {"a": "a", "b": "b", "g": "g", "x": "g", "n": "n", "d": "d", "c": "c"}
# A role in these words was given with its code; with any others the code was supplied.
_ROLES = {"aut": "VerfasserIn", "oth": "Sonstige Person, Familie und Körperschaft"}


def name_tag(block: str, kind: str, is_forename: bool) -> tuple[str, str]:
    """The tag and first indicator of a name in the 1XX, 7XX or 8XX."""
    tag = block + _TAG_BY_KIND.get(kind, "10")
    if kind != "p":
        return tag, "2"
    return tag, "0" if is_forename else "1"


def _unlinked(pairs: Pairs, kind: str) -> Pairs:
    if kind != "p":
        return recoded(pairs, _BODY | {"b": "e"} if kind == "f" else _BODY)
    forenames = joined(" ", first(pairs, "d"), first(pairs, "c"))
    name = first(pairs, "P") or joined(", ", first(pairs, "a"), forenames)
    return [("a", name), *sorted(recoded(pairs, _PERSON), key=lambda pair: pair[0])]


def name(field: TitleField, draft: MarcDraft) -> None:
    row, link = field.row, field.link
    own = link.rest + field.pairs
    if link.kind in ("p", "b", "f", "g"):
        kind = link.kind
    elif row.rule == "person":
        kind = "p"
    else:
        kind = "f" if first(own, "d") else "b"
    heading = link.name or _unlinked(own, kind)
    numbers = link.authority_numbers(draft.agency)
    if not (numbers or any(value for _, value in heading)):
        return
    # MARC 21 has room for one main entry.
    is_main = row.marc[0] == "1" and field is draft.all("028A", "029A")[0]
    is_forename = link.is_forename or bool(first(own, "P"))
    tag, indicator = name_tag("1" if is_main else "7", kind, is_forename)
    roles = each("j" if kind == "f" else "e", values(own, "B"))
    relators = each("4", values(own, "4") or [row.relator])
    add_linked(field, draft, tag, f"{indicator} ", heading + roles + numbers + relators)


def _unlinked_back(pairs: Pairs, kind: str, is_forename: bool) -> Pairs:
    if kind != "p":
        new_codes = {code: code for code in "abgndc"}
        return recoded(pairs, new_codes | {"e": "b"} if kind == "f" else new_codes)
    surname, _, forenames = first(pairs, "a").partition(", ")
    lead = [("P", first(pairs, "a"))] if is_forename else [("d", forenames), ("a", surname)]
    return lead + [(code, " ".join(values(pairs, marc))) for code, marc in _PERSON.items()]


def name_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    kind, is_forename = KIND_BY_TAG[field.tag[1:]], field.indicators[0] == "0"
    role_code = "j" if kind == "f" else "e"
    heading = [pair for pair in parted(field.pairs)[0] if pair[0] != role_code]
    ppn, numbers = linked(field, lot)
    if ppn:
        pairs = [("9", ppn), *authority_expansion(kind, heading, numbers, is_forename)]
    elif first(heading, "a"):
        pairs = _unlinked_back(heading, kind, is_forename) + scheme_numbers(numbers)
    else:
        return
    roles, relators = values(field.pairs, role_code), values(field.pairs, "4")
    if relators == [row.relator] and roles != [_ROLES[row.relator]]:
        relators = []
    for role, relator in zip_longest(roles, relators, fillvalue=""):
        pairs += [("B", role), ("4", relator)]
    lot.add(row.head, pairs)


def work(field: TitleField, draft: MarcDraft) -> None:
    link = field.link
    own = only(field.pairs, "koh") if link.title else field.pairs
    title = _title_of(link) + recoded(own, field.row.to_marc)
    numbers = link.authority_numbers(draft.agency)
    skipped = link.nonfiling if link.title else field.nonfiling
    if field.occurrence and link.name:
        tag, indicator = name_tag("7", link.creator, link.is_forename)
        title = [("t" if code == "a" else code, value) for code, value in title]
        draft.add(tag, f"{indicator}2", link.name + title + numbers)
    elif field is not draft.all("022A")[0]:
        add_linked(field, draft, "730", f"{skipped}2", title + numbers)
    elif draft.has_creator:
        add_linked(field, draft, "240", f"1{skipped}", title + numbers)
    else:
        add_linked(field, draft, "130", f"{skipped} ", title + numbers)


def _title_of(link: Link) -> Pairs:
    return recoded(link.rest, {code: code for code in "afgmnprs"} | {"t": "a"})


def work_back(row: TitleRow, field: MarcField, draft: PicaDraft) -> None:
    kind = KIND_BY_TAG.get(field.tag[1:], "u")
    creator, title = ([], field.pairs) if kind == "u" else parted(field.pairs)
    nonfiling = field.indicators[1 if field.tag == "240" else 0]
    skipped = nonfiling if kind == "u" else "0"
    title = [(c, with_mark(v, skipped) if c == "a" else v) for c, v in title]
    is_added = field.tag[0] == "7"
    ppn, numbers = linked(field, draft)
    if ppn:
        heading = creator + only(title, "atfgmnprs")
        expansion = authority_expansion(kind, heading, numbers, field.indicators[0] == "0")
        draft.add(row.head, [("9", ppn), *expansion, *only(title, "ko")], is_added)
        return
    if creator:
        unnumbered = [pair for pair in field.pairs if pair[0] != "0"]
        name_back(
            rows()["028C" if kind == "p" else "029F"],
            MarcField(field.tag, field.indicators, unnumbered),
            draft,
        )
    own = imported(row, [("a" if code == "t" else code, value) for code, value in title])
    if own and (language := first(title, "l")):
        own[0] = own[0][0], f"{own[0][1]} <{language}>"
    if is_added and not draft.all("130", "240"):
        # A record's first 022A is read as its own work, which this one is not.
        draft.add("046C", [("a", ". ".join(value for _, value in own))])
    elif own:
        draft.add(row.head, own + scheme_numbers(numbers), is_added)
