"""What a run says of its copies: the counts, what needs a look, and copies.csv."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

from ...mappings.copies.copy import PART_TITLES, PARTS
from ...mappings.copies.layout import layouts
from ...mappings.copies.tally import CopyTally
from ...mappings.site import Site
from ..ledger.queries import Ledger
from .listing import csv_cell

COPIES = "copies.csv"
OUTCOMES = ("carried", "skipped", "left")

_COLUMNS = ("id", *PARTS, "outcome", "reason", "record", "holdings", "source")
_FORMULA = re.compile(r",['\s]*+[=+\-@]").search
_ROWS_A_WRITE = 500
_NAMED = 8  # codes or subfields in one sentence
_MOST_CODES = 200  # of one part, in summary.json
_LONGEST_IN_KOHA = 10
_IF_UNKNOWN = {
    "loan": "their copies may be lent",
    "hidden": "their copies are shown",
    "status": "the target will not act on them",
}


def copies_counted(number: int) -> str:
    return f"{number:,} {'copy' if number == 1 else 'copies'}"


def layout_in_words(layout: dict[str, Any]) -> str:
    """One of summary.json's."""
    if not layout["tag"]:
        return "a table" if layout["name"] == "table" else "holdings records"
    doubt = ", thinly evidenced" if layout["basis"] == "thin" else ""
    return f"layout {layout['name']} in {layout['tag']}{doubt}"


def _named(counts: Mapping[str, int]) -> str:
    """The commonest, each with its count."""
    found = sorted(counts.items(), key=lambda item: (-item[1], item[0]))
    names = [f"{name or 'none'} ({count:,})" for name, count in found[:_NAMED]]
    return ", ".join(names) + (f" and {len(found) - _NAMED:,} more" if found[_NAMED:] else "")


def _of_part(counts: Mapping[tuple[str, str], int], part: str) -> dict[str, int]:
    found = Counter({code: count for (own, code), count in counts.items() if own == part})
    return dict(sorted(found.items(), key=lambda item: (-item[1], item[0])))


def _layout(key: str, tag: str, copies: int) -> dict[str, Any]:
    known = next((layout for layout in layouts() if layout.key == key), None)
    return {
        "name": known.name if known else key,
        "title": known.title if known else "The site's own layout",
        "tag": tag,
        "basis": known.facts["basis"] if known else "site",
        "copies": copies,
    }


def copies_facts(ledger: Ledger, tally: CopyTally, site: Site, holdings: int) -> dict[str, Any]:
    """For summary.json. Where copies do not move, `layouts` and `holdings` say what was seen."""
    query = """
        SELECT outcome, reason, library, type, hidden, count(*) FROM copies GROUP BY 1, 2, 3, 4, 5
    """
    reasons, libraries, lacking = Counter[tuple[str, str]](), Counter[str](), Counter[str]()
    for outcome, reason, library, item_type, hidden, copies in ledger.rows(query):
        reasons[outcome, reason] += copies
        if outcome == "carried":
            libraries[library] += copies
            lacking.update(library=copies * (not library), type=copies * (not item_type))
            lacking["hidden"] += copies * bool(hidden)
    recognised = Counter[tuple[str, str]]()
    for (_, key, tag), fields in tally.forms.items():
        recognised[key, tag] += fields
    taken = tally.read_as if site.moves_copies else Counter(dict(recognised.most_common(1)))
    return {
        "read": reasons.total(),
        **{own: sum(n for (o, _), n in reasons.items() if o == own) for own in OUTCOMES},
        "moved": site.moves_copies,
        "layouts": [_layout(*form, copies) for form, copies in sorted(taken.items())],
        "other_layouts": [
            _layout(*form, fields)
            for form, fields in sorted(recognised.items())
            if form not in taken and all(form[1] != tag for _, tag in taken)
        ],
        "holdings": holdings,
        "reasons": [
            {"outcome": outcome, "reason": reason, "copies": copies}
            for (outcome, reason), copies in reasons.most_common()
            if reason
        ],
        "libraries": dict(libraries.most_common(_MOST_CODES)),
        "libraries_read": dict(list(_of_part(tally.codes, "library").items())[:_MOST_CODES]),
        "no_library": lacking["library"],
        "no_type": lacking["type"],
        "hidden": lacking["hidden"],
        "no_place": dict(sorted(tally.unplaced.items(), key=lambda item: (-item[1], item[0]))),
    }


def copies_notes(facts: dict[str, Any], tally: CopyTally, site: Site) -> Iterator[str]:
    """Each thing once for the run, with its remedy."""
    if not site.moves_copies:
        yield from _unmoved_notes(facts, tally, site)
        return
    for tag in sorted(tally.unread) if not any(each["tag"] for each in facts["layouts"]) else ():
        yield (
            f"Field {tag} looks like copies, but fits no known layout and was left as it is. "
            f'Describe it in --config: tag = "{tag}" under [copies], and its subfields under '
            '[copies.from], such as barcode = "$p"'
        )
    for tag, fields in sorted((+tally.passed_over).items()):
        yield f"{fields:,} of the fields {tag} were not taken for copies, and stay in their titles"
    for other in facts["other_layouts"]:
        yield (
            f"{other['copies']:,} of the fields {other['tag']} have the layout {other['name']}, "
            "and were not taken for copies. If they are the real ones, give "
            f"--copies {other['name']}"
        )
    if not facts["read"]:
        yield (
            "The input has no copies in any known layout, and no holdings records. If they are in "
            "a table, name it with --copies-from"
        )
        return
    yield from _filter_notes(facts, site)
    yield from _code_notes(facts, tally, site)
    if facts["no_place"] and site.switches.get("target.not-in-item", True):
        yield (
            f"The target has no place for these parts of copies: {_named(facts['no_place'])}. "
            "To keep one, add it to staff_note under [copies.from]"
        )
    if facts["hidden"] and site.target not in ("koha", "evergreen", "folio"):
        yield f"{copies_counted(facts['hidden'])} hidden from the public; MARC 21 has no flag"


def _unmoved_notes(facts: dict[str, Any], tally: CopyTally, site: Site) -> Iterator[str]:
    if site.k10plus_own_copies_only and tally.filtered and not facts["holdings"]:
        yield (
            f"No copy belongs to k10plus.isil, {site.k10plus_isil}, so all were left out. "
            f"The input has {_named(tally.filtered)}"
        )
    if site.copies != type(site.copies)() and site.copies.layout != "none":
        yield "[copies] has no effect, as copies move only with --for or --copies"


def _filter_notes(facts: dict[str, Any], site: Site) -> Iterator[str]:
    found = {code.casefold() for code in [*facts["libraries_read"], *facts["libraries"]]}
    asked = {"copies.only": site.copies.only}
    if site.k10plus_own_copies_only:
        asked["k10plus.isil"] = (site.k10plus_isil,)
    for setting, libraries in asked.items():
        if absent := [library for library in libraries if library.casefold() not in found]:
            yield (
                f"No copy belongs to {', '.join(absent)}, which {setting} names. "
                f"The input has {_named(facts['libraries_read'])}"
            )


def _code_notes(facts: dict[str, Any], tally: CopyTally, site: Site) -> Iterator[str]:
    for part in ("library", "type") if site.target else ("library",):
        if (copies := facts[f"no_{part}"]) and site.switches.get("target.item-incomplete", True):
            yield (
                f"No {PART_TITLES[part].lower()} is known for {copies_counted(copies)}. "
                f"Give one as {part} under [copies.default], or say where it stands under "
                "[copies.from]"
            )
    too_long = {code: n for code, n in facts["libraries"].items() if len(code) > _LONGEST_IN_KOHA}
    if site.target == "koha" and too_long:
        yield (
            f"Koha has room for {_LONGEST_IN_KOHA} characters in a library's code, too few for "
            f"{_named(too_long)}. Start a look-up table with: marcferry lookup library"
        )
    for part in site.copies.codes:
        if unlisted := _of_part(tally.unlisted, part):
            yield f"The table for {part} lacks {_named(unlisted)}. These codes were kept"
    for part, effect in _IF_UNKNOWN.items():
        if unknown := _of_part(tally.unknown, part):
            yield (
                f"Nothing says what these codes for {part} mean, so {effect}: {_named(unknown)}. "
                f"Start a look-up table with: marcferry lookup {part}"
            )


def write_copies(folder: Path) -> None:
    """A line for each copy."""
    joined = f"printf('{','.join(['%s'] * len(_COLUMNS))}', {', '.join(_COLUMNS)})"
    with closing(Ledger(folder)) as ledger, (folder / COPIES).open("wb") as file:
        # The byte-order mark is how Excel knows UTF-8.
        file.write(f"\ufeff{','.join(_COLUMNS)}\r\n".encode())
        rows = ledger.rows(f"SELECT rowid, {joined} FROM copies")
        while lot := list(islice(rows, _ROWS_A_WRITE)):
            lines = [line if _is_plain(line) else _quoted(ledger, rowid) for rowid, line in lot]
            file.write("\r\n".join([*lines, ""]).encode())


def _is_plain(line: str) -> bool:
    """Whether its cells need neither quotation marks nor a guard against formulas."""
    has_its_commas = line.count(",") == len(_COLUMNS) - 1
    return has_its_commas and '"' not in line and line.isprintable() and not _FORMULA(f",{line}")


def _quoted(ledger: Ledger, rowid: int) -> str:
    [cells] = ledger.rows(f"SELECT {', '.join(_COLUMNS)} FROM copies WHERE rowid = ?", rowid)
    return ",".join(csv_cell(str(cell)) for cell in cells)
