"""Reading a decisions file: CSV or Excel, as it comes back from a cataloguer."""

import re
from itertools import chain
from pathlib import Path
from unicodedata import normalize

from ...mappings.catalogue import covers, rules
from ...mappings.decisions import CORRECTION, RECORD, Decision, as_shown, contradiction
from ...mappings.errors import MarcferryError
from ...mappings.kinds import KINDS
from ...mappings.marc21.layout import span_of, unshow
from ...mappings.marc21.record import FIXED_TAGS
from ...mappings.rules.corrections import check_correction
from ...mappings.rules.fixed.batches import batch_name, is_batch_name
from ...mappings.rules.typed import checked
from ...mappings.tables import nearest
from ..formats.files.delimited import STRAY_QUOTE
from ..formats.files.spreadsheet import TableRow, loss_in
from .typed_table import header_with, place_of, typed_table

COLUMNS = (
    "rule",
    "position",
    "before",
    "id",
    "decision",
    "after",
    "kind",
    "field",
    "proposed",
    "record",
    "element",
    "batch",
)
KEY = tuple(name for name in COLUMNS if name not in ("decision", "after"))  # as in Decision.key
_WORDS = {"accept": "accept", "decline": "decline", "clear": "accept", "keep": "decline"}
_WORDS |= {"seen": "seen", "skip": "skip"}
_KEYWORDS = ("rule", "decision", "position", "kind", "field", "record")  # and no record's text
_BLANKS = "blank.clear"
_SPELLED_OUT = re.compile(r"\{([01][0-9A-F]|7F|[89][0-9A-F]|20[26][0-9A-F])\}")  # by a report
_NUMBER = re.compile(r"[1-9][0-9]{0,2}(?:[,. ]?[0-9]{3}){0,3}(?:[.,]00?)?")
_POSITION = re.compile(r"(?:(00[678]|LDR)/)?([0-9]{1,2})(?:\.0)?(?:[-–]([0-9]{1,2}))?")
# Where a rule speaks of one position only, a typed value can do without it.
_POSITION_OF = {"country": "15-17", "language": "35-37", "derive.place": "15-17"}
_KINDS = {name.lower(): kind for kind, title in KINDS.items() for name in (title, kind)}
_KINDS |= {"bibliographic": "bibliographic", "serials": "continuing", "pica": ""}

is_header = header_with("rule", "decision")


def read_decisions(*paths: str | Path) -> tuple[Decision, ...]:
    """The rows of all the files that hold a decision, each of them checked."""
    earlier: dict[tuple[str, ...], list[Decision]] = {}
    found: dict[tuple[str, ...], Decision] = {}
    for decision in chain.from_iterable(map(_decisions_in, paths)):
        about = (*decision.key, decision.after if _adds_a_field(decision) else "")
        for other in earlier.setdefault(about, []):
            if _disagree(other, decision):
                raise contradiction(other, decision)
        if found.setdefault((*decision.key, decision.word, decision.after), decision) is decision:
            earlier[about].append(decision)
    return tuple(found.values())


def _adds_a_field(decision: Decision) -> bool:
    return decision.rule == CORRECTION and not decision.before


def _disagree(one: Decision, other: Decision) -> bool:
    """Of two rows on one thing. A group of rules may have both proposals and findings."""
    words = {one.word, other.word}
    if "seen" in words:
        return "skip" in words
    return len(words) > 1 or (one.rule == CORRECTION and one.after != other.after)


def cells_of(decision: Decision) -> list[str]:
    """A decision as a row of a file with COLUMNS."""
    after = decision.after if decision.rule == CORRECTION else as_shown(decision.after)
    return [*decision.key[:4], decision.word, after, *decision.key[4:]]


def _decisions_in(path: str | Path) -> list[Decision]:
    with typed_table(path, is_header, "rule and decision") as (name, rows):
        return [found for row in rows if (found := _in_row(row, name))]


def _in_row(row: TableRow, file: str) -> Decision | None:
    where = f"{file}, {place_of(row)}"
    cells = dict.fromkeys(map(str.lower, row.header), "")
    cells |= zip(map(str.lower, row.header), map(str.strip, row.cells), strict=False)
    if row.cells[0].startswith(STRAY_QUOTE):
        raise MarcferryError(f"{where}: a quotation mark is out of place.")
    if not cells["decision"] and (word := _misplaced_word(cells, row.cells)):
        raise MarcferryError(f"{where}: {word} must stand in the column decision.")
    if cells["decision"].lower() not in ("", *_WORDS) and any(row.cells[len(row.header) :]):
        raise MarcferryError(
            f"{where}: it has more cells than the header. Quote any cell that has a comma."
        )
    other = next((name for name in cells if name.endswith("id")), None)
    if cells["decision"] and "id" not in cells and other:
        raise MarcferryError(f'{file}: call the column "{other}" id, or its rows hold for all.')
    other = next((name for name in cells if name.startswith(RECORD)), None)
    if cells["decision"].lower() == "skip" and RECORD not in cells and other:
        raise MarcferryError(f'{file}: call the column "{other}" record, or its rows hold for all.')
    if cells["decision"] and cells["rule"].lower() == CORRECTION and "after" not in cells:
        raise MarcferryError(f"{where}: a correction needs the column after, even to delete.")
    return decision_of(_without_notes(_without_mere_display(cells)), where)


def _misplaced_word(cells: dict[str, str], all_cells: list[str]) -> str:
    words = {cell.strip().lower() for cell in all_cells}
    if words & {"accept", "decline"}:
        return "accept or decline"
    # In a report's copy seen is a status.
    return "" if "status" in cells else " or ".join(sorted(words & {"seen", "skip"}))


def _without_mere_display(cells: dict[str, str]) -> dict[str, str]:
    """A copy of a report has cells that only describe its row, and must not narrow the decision."""
    if "status" not in cells:
        return cells
    settles = cells["decision"].lower() in ("seen", "skip") or cells["rule"].lower() == CORRECTION
    if "kind" not in cells and not settles:  # format 1
        cells |= {"after": "", "field": ""}
    # An id holds for the next export too, and a number does not.
    known_by = cells.get("known by", cells.get("known_by", RECORD if settles else "id"))
    return cells if known_by.lower() == RECORD else cells | {RECORD: ""}


def _without_notes(cells: dict[str, str]) -> dict[str, str]:
    """Earlier versions ignored the columns record and batch, so a file may have notes in them."""
    if (
        cells["decision"].lower() not in ("accept", "decline")
        or cells["rule"].lower() == CORRECTION
    ):
        return cells
    if cells.get("id") and not any(map(str.isdigit, cells.get(RECORD, ""))):
        cells |= {RECORD: ""}
    if not covers("blank", cells["rule"].lower()) and not is_batch_name(cells.get("batch", "")):
        cells |= {"batch": ""}
    return cells


def decision_of(cells: dict[str, str], where: str) -> Decision | None:
    """From a row's cells by their columns. None if nothing is decided in it."""
    try:
        return _decision(cells, where)
    except MarcferryError as error:
        raise MarcferryError(f"{where}: {error}") from None


def _decision(given: dict[str, str], where: str) -> Decision | None:
    cells = {name: given.get(name, "") for name in COLUMNS}
    cells |= {name: normalize("NFKC", cells[name]).removesuffix(".") for name in _KEYWORDS}
    rule, after = cells["rule"].lower(), cells["after"]
    after = "" if after == cells["proposed"] else after
    is_typed = bool(after) and ("proposed" in given or "status" not in given)
    is_forgotten = not cells["decision"] and ("proposed" in given or rule == CORRECTION)
    if is_typed and (is_forgotten or cells["decision"].lower() in ("seen", "skip")):
        raise MarcferryError(
            f'"{after[:60]}" is typed as the value, but the decision is not accept.'
        )
    if not cells["decision"]:
        return None
    for name, cell in cells.items():
        if loss := loss_in(cell):
            raise MarcferryError(f"column {name} holds {loss}.")
    decision = _subject(cells, *_rule_and_word(rule, cells["decision"]), where)
    if decision.action:
        return _settling(decision, cells)
    if rule == CORRECTION or (is_typed and _is_on_a_whole_field(decision, cells)):
        return _correction(decision, cells)
    # A copy of changes.csv repeats the rule's own value, which need not be a code.
    return _on_a_change(decision, cells, after, may_be_own=not is_typed)


def _subject(cells: dict[str, str], rule: str, word: str, where: str) -> Decision:
    """The parts that every sort of row has."""
    if cells["batch"] and not covers(_BLANKS, rule):
        raise MarcferryError("a batch takes only a decision on its blanks: clear or keep.")
    if cells["batch"] and (cells["id"] or cells[RECORD]):
        raise MarcferryError("a row names a batch or a record, not both.")
    action = word if word in ("seen", "skip") else ""
    return Decision(
        rule,
        _place(cells["position"])[1],
        _unspelled(cells["before"]),
        cells["id"],
        word == "accept",
        where,
        _kind(cells["kind"]),
        record=_number(cells[RECORD]),
        batch=batch_name(cells["batch"]) if cells["batch"] else "",
        action=action,
    )


def _on_a_change(
    decision: Decision, cells: dict[str, str], after: str, *, may_be_own: bool
) -> Decision:
    if decision.position:
        tag = _tag(cells["field"]) or (_place(cells["position"])[0] if after else "")
        tag = tag if tag in FIXED_TAGS else ""
        decision = decision._replace(field=tag, proposed=cells["proposed"])
    if after and decision.accept:
        return _with_value(decision, after, may_be_own=may_be_own)
    # Declining one derived value says nothing of another.
    if after and covers("derive", decision.rule) and not cells["proposed"]:
        return decision._replace(proposed=after)
    return decision


def _settling(decision: Decision, cells: dict[str, str]) -> Decision:
    """A finding that was seen, or records to leave out."""
    if decision.action == "skip" and decision.rule in ("", RECORD):
        if not (decision.id or decision.record):
            raise MarcferryError("skip needs a rule, an id or a record's number.")
        return decision._replace(rule=RECORD, position="", before="")
    is_known = decision.rule in rules() and decision.rule != CORRECTION
    findings = (rule for rule in rules().values() if rule.default == "finding")
    if (
        decision.action == "seen"
        and is_known
        and not any(covers(decision.rule, rule.name) for rule in findings)
    ):
        raise MarcferryError(
            f'"seen" is for findings. {decision.rule} makes changes: write accept or decline.'
        )
    # A group that touches several fields lists their tags.
    tag = "" if "," in cells["field"] else _tag(cells["field"]) or _place(cells["position"])[0]
    if decision.position:
        return decision._replace(field=tag, proposed=cells["proposed"])
    return decision._replace(field=tag, element=cells["element"])


def _is_on_a_whole_field(decision: Decision, cells: dict[str, str]) -> bool:
    """Whether a value typed into a report's row is that record's field, corrected."""
    names_a_field = cells["field"] and (decision.id or decision.record)
    has_no_position = not (decision.position or _implied_position(decision.rule))
    return bool(decision.accept and names_a_field and has_no_position)


def _correction(decision: Decision, cells: dict[str, str]) -> Decision:
    if not (decision.id or decision.record):
        raise MarcferryError("a correction needs the record's id, or its number under record.")
    if decision.position:
        raise MarcferryError("a correction is of a whole field, so leave the position empty.")
    tag, after = _tag(cells["field"]), _unspelled(cells["after"])
    check_correction(tag, decision.before, after)
    return decision._replace(rule=CORRECTION, field=tag, after=after)


def _rule_and_word(rule: str, typed: str) -> tuple[str, str]:
    if not (word := _WORDS.get(typed.lower())):
        raise MarcferryError(
            f'the decision is "{typed}", but must be accept or decline (for blanks, clear or '
            "keep), or else seen or skip."
        )
    if rule == RECORD and word != "skip":
        raise MarcferryError(
            f'a record takes only skip, and otherwise stays. "{typed}" needs a rule.'
        )
    if typed.lower() in ("clear", "keep"):
        rule = _BLANKS if rule in ("", "blank") else rule
        if not covers(_BLANKS, rule):
            raise MarcferryError(f'"{typed}" is for blanks. For {rule}, write accept or decline.')
    return rule, word


def _unspelled(cell: str) -> str:
    return _SPELLED_OUT.sub(lambda found: chr(int(found[1], 16)), cell)


def _tag(cell: str) -> str:
    """Excel makes a number of a tag."""
    return cell and cell.upper().removesuffix(".0").zfill(3)


def _number(cell: str) -> int:
    if cell and not _NUMBER.fullmatch(cell):
        raise MarcferryError(
            f'"{cell[:40]}" is not a record\'s number in the run. Its 001 goes in the column id.'
        )
    return int(re.sub("[.,]00?$|[,. ]", "", cell) or 0)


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


def _implied_position(rule: str) -> str:
    return next((at for group, at in _POSITION_OF.items() if covers(group, rule)), "")


def _with_value(decision: Decision, typed: str, *, may_be_own: bool) -> Decision:
    rule = decision.rule
    if not (position := decision.position or _implied_position(rule)):
        if may_be_own:
            return decision
        raise MarcferryError(
            f'"{typed[:40]}" cannot be typed in here. A value needs its position in the Leader, '
            "006, 007 or 008. Another field is changed by a correction, which names its record "
            "and its field."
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
