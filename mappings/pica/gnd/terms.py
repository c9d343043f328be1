"""Links whose name MARC 21 holds in a single $a: terms, references, redirects and splits."""

from ..agencies import GND, K10PLUS
from ..filing import unmarked
from ..subfields import Pairs, first, only, values
from .drafts import MarcDraft, PicaDraft
from .links import display_of, displayed, gnd_number_back, identifiers, number_from, number_in
from .tables import KINDS, SUBJECT, GndRow

ANY_NAME = frozenset("t").union(*(kind.codes for kind in KINDS))
REDIRECT, DELETION = "Umlenkung", "Loeschung"
SPLITS = {
    "g": "Aufspaltung-mit-Teilumlenkung",
    "p": "Aufspaltung-mit-Umlenkung",
    "s": "Aufspaltung-ohne-Umlenkung",
}
_OF_A_MEDIUM = frozenset("nsvept")


def _term(row: GndRow, pairs: Pairs, draft: MarcDraft, codes: frozenset[str] = ANY_NAME) -> Pairs:
    parts, number = pairs, number_in(pairs)
    if display := first(pairs, "8"):
        parts, _, number = displayed(display)
    name = unmarked(", ".join([value for code, value in parts if code in codes]))
    link = identifiers(pairs, number, bool(name), draft, row.marc)
    return [*link, ("a", name), *row.locals(pairs)]


def _term_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> Pairs:
    linked, number = number_from(draft.agency, pairs), number_from(GND, pairs)
    name = [("a", ", ".join(values(pairs, "a")))]
    copy = gnd_number_back(number) + name
    if linked and draft.agency == K10PLUS:
        shown = display_of(name, number)
        if displayed(shown) == (name, "", number):
            copy = [("8", shown)]
    return [("9", linked), *copy, *row.locals_back(pairs)]


def term(row: GndRow, pairs: Pairs, draft: MarcDraft) -> None:
    draft.write(row, _term(row, pairs, draft))


def term_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> None:
    draft.add(row.head, _term_back(row, pairs, draft))


def medium(row: GndRow, pairs: Pairs, draft: MarcDraft) -> None:
    draft.write(row, _term(row, pairs, draft, SUBJECT.codes) + only(pairs, _OF_A_MEDIUM))


def medium_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> None:
    draft.add(row.head, _term_back(row, pairs, draft) + only(pairs, _OF_A_MEDIUM))


def activity(row: GndRow, pairs: Pairs, draft: MarcDraft) -> None:
    start, _, end = first(pairs, "Z").partition("-")
    sources = [("u" if text.startswith("http") else "v", text) for text in values(pairs, "w")]
    draft.write(row, [*_term(row, pairs, draft), ("s", start), ("t", end), *sources])


def activity_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> None:
    start, end = first(pairs, "s"), first(pairs, "t")
    period = ("Z", f"{start}-{end}" if start or end else "")
    sources = [("w", text) for _, text in only(pairs, ("u", "v"))]
    draft.add(row.head, [*_term_back(row, pairs, draft), period, *sources])


def redirect(row: GndRow, pairs: Pairs, draft: MarcDraft) -> None:
    draft.write(row, [("i", REDIRECT), *_term(row, pairs, draft)])


def redirect_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> None:
    if first(pairs, "i") == REDIRECT:
        term_back(row, pairs, draft)


def split(row: GndRow, pairs: Pairs, draft: MarcDraft) -> None:
    """The sort of split is in a $a of its own, which a linked name's $a is too long to be."""
    sort = next((value for value in values(pairs, "a") if value in SPLITS), draft.setting.status)
    link = [pair for pair in pairs if pair != ("a", sort)]
    draft.write(row, [("i", SPLITS.get(sort, "")), *_term(row, link, draft)])


def split_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> None:
    for sort, phrase in SPLITS.items():
        if first(pairs, "i") == phrase:
            draft.add(row.head, [("a", sort), *_term_back(row, pairs, draft)])
