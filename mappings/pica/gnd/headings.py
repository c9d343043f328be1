"""The four roles of a name: heading (1XX), variant (4XX), relation (5XX) and equivalent (7XX)."""

from ..subfields import Pairs, first, only, values
from .drafts import MarcDraft, Name, PicaDraft
from .links import identifiers, link_back, number_from, target_of
from .names import creator_and_title, name_back, name_of, under
from .relations import codes_back, spelled_out
from .tables import KIND_BY_PICA, WORK, GndRow, Kind

_SCRIPT = ("U", "L", "9U:", "9L:")  # the script and the language of a name


def _own_name(row: GndRow, pairs: Pairs, draft: MarcDraft) -> Name:
    kind = KIND_BY_PICA[row.head[:3]]
    name = name_of(kind, pairs, draft.setting.entities, draft.life_dates)
    return under(draft.creator, name) if kind is WORK and draft.creator else name


def _own_name_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> tuple[str, Pairs]:
    """The PICA+ tag and the name. A work's creator is left to its own relation."""
    kind = KIND_BY_PICA[row.head[:3]]
    _, title = creator_and_title(kind, pairs)
    if title:
        return WORK.pica + row.head[3], title
    return row.head, name_back(kind, draft.indicators[0], pairs)


def _relation_code(kind: Kind, name: Name, pairs: Pairs, draft: MarcDraft, tag: str) -> Pairs:
    relator = "" if kind is WORK else name.kind.relator
    return spelled_out(pairs, draft, tag, kind.letter, relator) + only(pairs, "5")


def _script_first(local: Pairs) -> tuple[Pairs, Pairs]:
    if not local:
        return [], []
    return only(local, _SCRIPT), [pair for pair in local if pair[0] not in _SCRIPT]


def _script_back(row: GndRow, pairs: Pairs) -> tuple[Pairs, Pairs]:
    script, others = _script_first(row.locals_back(pairs))
    return ([("T", "01"), *script] if first(script, "U") else script), others


def heading(row: GndRow, pairs: Pairs, draft: MarcDraft) -> None:
    name = _own_name(row, pairs, draft)
    draft.add("1" + name.kind.marc, name.indicators, name.pairs + row.locals(pairs))


def heading_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> None:
    tag, name = _own_name_back(row, pairs, draft)
    draft.add(tag, name + row.locals_back(pairs))


def variant(row: GndRow, pairs: Pairs, draft: MarcDraft) -> None:
    name = _own_name(row, pairs, draft)
    tag = "4" + name.kind.marc
    script, others = _script_first(row.locals(pairs))
    code = _relation_code(KIND_BY_PICA[row.head[:3]], name, pairs, draft, tag)
    draft.add(tag, name.indicators, script + name.pairs + code + others)


def variant_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> None:
    tag, name = _own_name_back(row, pairs, draft)
    script, others = _script_back(row, pairs)
    draft.add(tag, script + name + codes_back(pairs) + only(pairs, ("5",)) + others)


def relation(row: GndRow, pairs: Pairs, draft: MarcDraft) -> None:
    kind = KIND_BY_PICA[row.head[:3]]
    # $C is a date in the link, but a subfield of the field's own once those have begun.
    own = next((at for at, (code, _) in enumerate(pairs) if code in "45vZXY"), len(pairs))
    linked = pairs[:own] + [pair for pair in pairs[own:] if pair[0] != "C"]
    name, number, guessed = target_of(kind, linked)
    tag = "5" + name.kind.marc
    link = identifiers(pairs, number, bool(name.pairs), draft, tag)
    if guessed:
        draft.report("link.guessed", tag, element="Link")
    code = _relation_code(kind, name, pairs, draft, tag)
    draft.add(tag, name.indicators, link + name.pairs + code + row.locals(pairs[own:]))


def relation_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> None:
    kind, link = link_back(KIND_BY_PICA[row.head[:3]], pairs, draft)
    own = codes_back(pairs) + only(pairs, ("5",)) + row.locals_back(pairs)
    draft.add(kind.pica + "R", link + own)


def foreign_numbers(pairs: Pairs) -> Pairs:
    """$0 for an identifier in another file, and for a URI."""
    source = first(pairs, "S")
    label = source and f"({source})"
    return [("0", label + number) for number in values(pairs, "0")] + [
        ("0", uri) for uri in values(pairs, "u")
    ]


def foreign_numbers_back(identifiers: list[str]) -> Pairs:
    """A field has room for one source, so the numbers of any other have no home."""
    uris, numbers, source = [], [], None
    for identifier in identifiers:
        label, number = "", identifier
        if identifier.startswith("(") and ")" in identifier:
            label, _, number = identifier[1:].partition(")")
        if label == "uri" or (not label and "://" in number):
            uris.append(("u", number))
        elif number and source in (None, label):
            source = label
            numbers.append(("0", number))
    return [*uris, ("S", source or ""), *numbers]


def equivalent(row: GndRow, pairs: Pairs, draft: MarcDraft) -> None:
    kind = KIND_BY_PICA[row.head[:3]]
    name = name_of(kind, pairs, draft.setting.entities, draft.life_dates)
    linked, source = first(pairs, "9"), only(pairs, "2")
    written = [
        ("0", linked and f"({draft.agency}){linked}"),
        *foreign_numbers(pairs),
        *name.pairs,
        *spelled_out(pairs, draft, row.marc, kind.letter),
        *source,
        *only(pairs, "5"),
        *row.locals(pairs),
    ]
    draft.add(row.marc, name.indicators[0] + ("7" if source else "4"), written)


def equivalent_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> None:
    tag, name = _own_name_back(row, pairs, draft)
    script, others = _script_back(row, pairs)
    linked = number_from(draft.agency, pairs)
    foreign = [text for text in values(pairs, "0") if text != f"({draft.agency}){linked}"]
    written = [
        *script,
        ("9", linked),
        *name,
        *foreign_numbers_back(foreign),
        *only(pairs, ("2",)),
        *codes_back(pairs),
        *only(pairs, ("5",)),
        *others,
    ]
    draft.add(tag, written)
