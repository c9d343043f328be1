"""Reading a decisions file: CSV or Excel, as it comes back from a cataloguer."""

import re
from itertools import chain
from pathlib import Path

from ...mappings.catalogue import covers, rules
from ...mappings.decisions import Decision, as_shown, contradiction
from ...mappings.errors import MarcferryError
from ...mappings.kinds import KINDS
from ...mappings.marc21.layout import span_of, unshow
from ...mappings.marc21.record import FIXED_TAGS
from ...mappings.rules.typed import checked
from ...mappings.tables import nearest
from ..formats.files.delimited import STRAY_QUOTE
from ..formats.files.spreadsheet import Row, loss_in
from .typed_table import header_with, place_of, typed_table

COLUMNS = ("rule", "position", "before", "id", "decision", "after", "kind", "field", "proposed")
_ACCEPTS = {"accept": True, "decline": False, "clear": True, "keep": False}
_BLANKS = "blank.clear"
_POSITION = re.compile(r"(?:(00[678]|LDR)/)?([0-9]{1,2})(?:\.0)?(?:[-–]([0-9]{1,2}))?")
# Where a rule speaks of one position only, a typed value can do without it.
_POSITION_OF = {"country": "15-17", "language": "35-37", "derive.place": "15-17"}
_KINDS = {name.lower(): kind for kind, title in KINDS.items() for name in (title, kind)}
_KINDS |= {"bibliographic": "bibliographic", "serials": "continuing", "pica": ""}

is_header = header_with("rule", "decision")


def read_decisions(*paths: str | Path) -> tuple[Decision, ...]:
    """The rows of all the files that hold a decision, each of them checked."""
    first: dict[tuple[str, ...], Decision] = {}
    found: dict[tuple[str, ...], Decision] = {}
    for decision in chain.from_iterable(map(_decisions_in, paths)):
        if (earlier := first.setdefault(decision.key, decision)).accept != decision.accept:
            raise contradiction(earlier, decision)
        found.setdefault((*decision.key, decision.after), decision)
    return tuple(found.values())


def cells_of(decision: Decision) -> list[str]:
    """A decision as a row of a file with COLUMNS."""
    word, after = "accept" if decision.accept else "decline", as_shown(decision.after)
    return [*decision[:4], word, after, decision.kind, decision.field, decision.proposed]


def _decisions_in(path: str | Path) -> list[Decision]:
    with typed_table(path, is_header, "rule and decision") as (name, rows):
        return [found for row in rows if (found := _in_row(row, name))]


def _in_row(row: Row, file: str) -> Decision | None:
    where = f"{file}, {place_of(row)}"
    cells = dict.fromkeys(map(str.lower, row.header), "")
    cells |= zip(map(str.lower, row.header), map(str.strip, row.cells), strict=False)
    if row.cells[0].startswith(STRAY_QUOTE):
        raise MarcferryError(f"{where}: a quotation mark is out of place.")
    if not cells["decision"] and any(c.strip().lower() in ("accept", "decline") for c in row.cells):
        raise MarcferryError(f"{where}: accept or decline must stand in the column decision.")
    other = next((name for name in cells if name.endswith("id")), None)
    if cells["decision"] and "id" not in cells and other:
        raise MarcferryError(f'{file}: call the column "{other}" id, or its rows hold for all.')
    if "status" in cells and "kind" not in cells:  # format 1, whose report only showed these
        cells |= {"after": "", "field": ""}
    return decision_of(cells, where)


def decision_of(cells: dict[str, str], where: str) -> Decision | None:
    """From a row's cells by their columns. None if nothing is decided in it."""
    try:
        return _decision(cells, where)
    except MarcferryError as error:
        raise MarcferryError(f"{where}: {error}") from None


def _decision(cells: dict[str, str], where: str) -> Decision | None:
    rule, position, before, record_id, word, after, kind, field, proposed = (
        cells.get(name, "") for name in COLUMNS
    )
    after = "" if after == proposed else after
    if not word:
        if after and "proposed" in cells:
            raise MarcferryError(
                f'"{after}" is typed as the value, but the decision is not accept.'
            )
        return None
    for name in COLUMNS:
        if loss := loss_in(cells.get(name, "")):
            raise MarcferryError(f"column {name} holds {loss}.")
    rule, accept = _rule_and_verdict(rule.lower(), word)
    tag, position = _place(position)
    field = field.upper().zfill(3) if field else tag if after else ""
    decision = Decision(rule, position, before, record_id, accept, where, _kind(kind))
    if position:
        decision = decision._replace(field=field if field in FIXED_TAGS else "", proposed=proposed)
    if after and accept:
        # A copy of changes.csv repeats the rule's own value, which need not be a code.
        return _with_value(
            decision, after, may_be_own="status" in cells and "proposed" not in cells
        )
    # Declining one derived value says nothing of another.
    return (
        decision._replace(proposed=after)
        if after and covers("derive", rule) and not proposed
        else decision
    )


def _rule_and_verdict(rule: str, word: str) -> tuple[str, bool]:
    if word.lower() not in _ACCEPTS:
        raise MarcferryError(
            f'the decision is "{word}", but must be accept or decline (for blanks, clear or keep).'
        )
    if word.lower() in ("clear", "keep"):
        rule = _BLANKS if rule in ("", "blank") else rule
        if not covers(_BLANKS, rule):
            raise MarcferryError(f'"{word}" is for blanks. For {rule}, write accept or decline.')
    return rule, _ACCEPTS[word.lower()]


def _place(position: str) -> tuple[str, str]:
    if not position:
        return "", ""
    if not (found := _POSITION.fullmatch(position)):
        raise MarcferryError(
            f'"{position}" is not a position such as 06 or 18-21. If a spreadsheet has made a date '
            "of it, format the column as text and type it again."
        )
    return found[1] or "", "-".join(part.zfill(2) for part in found.groups()[1:] if part)


def _kind(word: str) -> str:
    if word and word.lower() not in _KINDS:
        raise MarcferryError(f'"{word}" is not a kind of record. {nearest(word, _KINDS)}')
    return _KINDS.get(word.lower(), "")


def _with_value(decision: Decision, typed: str, *, may_be_own: bool) -> Decision:
    rule = decision.rule
    implied = next((at for group, at in _POSITION_OF.items() if covers(group, rule)), "")
    if not (position := decision.position or implied):
        if may_be_own:
            return decision
        raise MarcferryError(
            f'"{typed[:40]}" cannot be typed in here. A value needs its position in the Leader, '
            "006, 007 or 008; other fields are changed by an edit in the configuration."
        )
    decision = decision._replace(position=position)
    try:
        if rule in rules() and rules()[rule].default == "required":
            raise MarcferryError(f"{rule} is needed to carry the record, and takes no other value.")
        return decision._replace(after=checked(typed, position, decision.field, decision.kind))
    except MarcferryError:
        if not may_be_own:
            raise
    start, end = span_of(position)
    return decision._replace(after=unshow(typed).ljust(end - start))
