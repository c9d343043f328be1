"""Reading a decisions file: CSV or Excel, as it comes back from a cataloguer."""

import re
from contextlib import closing
from pathlib import Path

from ..mappings.catalogue import covers, rules
from ..mappings.decisions import Decision, contradiction
from ..mappings.errors import MarcferryError
from ..mappings.marc21.layout import span_of
from ..mappings.tables import nearest
from .formats.delimited import STRAY_QUOTE
from .formats.source import Source
from .formats.spreadsheet import Row, loss_in, open_table
from .ledger import Ledger
from .reading import naming

COLUMNS = ("rule", "position", "before", "id", "decision")
_POSITION = re.compile(r"(?:(?:00[678]|LDR)/)?([0-9]{1,2})(?:\.0)?(?:[-–]([0-9]{1,2}))?")


def _is_header(cells: list[str]) -> bool:
    return {"rule", "decision"} <= {cell.strip().lower() for cell in cells}


def read_decisions(path: str | Path) -> tuple[Decision, ...]:
    """The rows that hold a decision, each of them checked."""
    found: dict[tuple[str, ...], Decision] = {}
    with closing(Source(path)) as source, naming(source.name):
        if not source.head.startswith(b"PK"):
            source.treat_as_text(None)
        with open_table(
            source, _is_header, ", ".join(COLUMNS), "Save it as UTF-8 or .xlsx."
        ) as rows:
            for row in rows():
                if decision := _decision(row, source.name):
                    earlier = found.setdefault(decision[:4], decision)
                    if earlier.accept != decision.accept:
                        raise contradiction(earlier, decision)
    return tuple(found.values())


def _decision(row: Row, file: str) -> Decision | None:
    cells = dict(zip(map(str.lower, row.header), row.cells, strict=False))
    rule, position, before, record_id, word = (cells.get(name, "").strip() for name in COLUMNS)
    where = f"{file}, {f'sheet {row.sheet}, ' if row.sheet else ''}row {row.number}"
    if row.cells[0].startswith(STRAY_QUOTE):
        raise MarcferryError(f"{where}: a quotation mark is out of place.")
    for name in COLUMNS if word else ():
        if loss := loss_in(cells.get(name, "")):
            raise MarcferryError(f"{where}: column {name} holds {loss}.")
    if not word:
        if any(cell.strip().lower() in ("accept", "decline") for cell in row.cells):
            raise MarcferryError(f"{where}: accept or decline must stand in the column decision.")
        return None
    if "id" not in cells and (other := next((n for n in cells if n.endswith("id")), None)):
        raise MarcferryError(f'{file}: call the column "{other}" id, or its rows hold for all.')
    if word.lower() not in ("accept", "decline"):
        raise MarcferryError(f'{where}: the decision is "{word}", but must be accept or decline.')
    if position:
        found = _POSITION.fullmatch(position)
        if not found:
            raise MarcferryError(
                f'{where}: "{position}" is not a position such as 06 or 18-21. If a spreadsheet '
                "has made a date of it, format the column as text and type it again."
            )
        position = "-".join(part.zfill(2) for part in found.groups() if part)
    return Decision(rule.lower(), position, before, record_id, word.lower() == "accept", where)


def unused_decisions(ledger: Ledger) -> list[str]:
    """A warning for each decision that had nothing to decide."""
    decisions = ledger.decisions()
    general = _decidable(ledger, "") if any(not decision.id for decision in decisions) else []
    warnings = []
    for decision in decisions:
        offers = _decidable(ledger, decision.id) if decision.id else general
        if not any(decision.matches(*offer) for offer in offers):
            warnings.append(
                f"{decision.where}: this decision matches nothing. {_hint(decision)}".strip()
            )
    return warnings


def _decidable(ledger: Ledger, record_id: str) -> list[tuple[str, str, str]]:
    """The rule, position and value of all that could be decided, in one record or in any."""
    if record_id:
        query = """
            SELECT DISTINCT rule, position, before
            FROM changes JOIN records USING (record, part) WHERE id = ?
        """
        return [row for row in ledger.rows(query, record_id) if rules()[row[0]].decidable]
    rows = ledger.rows("SELECT DISTINCT rule, position, before FROM edits")
    offers = [row for row in rows if rules()[row[0]].decidable]
    blanks = ledger.rows("SELECT kind, position FROM counts WHERE state = 'asserting'")
    for kind, position in blanks:
        start, end = span_of(position)
        offers.append((f"blank.clear.{kind}", position, " " * (end - start)))
    return offers


def _hint(decision: Decision) -> str:
    named = [rule for name, rule in rules().items() if covers(decision.rule, name)]
    if decision.rule and not named:
        return f'There is no rule "{decision.rule}". {nearest(decision.rule, rules())}'
    if decision.rule and not any(rule.decidable for rule in named):
        return f"{decision.rule} cannot be accepted or declined."
    if decision.id.isdigit():
        return "Has a spreadsheet dropped zeros from the id?"
    return ""
