"""A look-up table to fill in, from a run's inventory."""

import csv
import io
import re
from contextlib import closing
from os import fspath

from ...mappings.copies.copy import CODED_PARTS
from ...mappings.errors import MarcferryError
from ...mappings.marc21.inventory import MOST_VALUES
from ..ledger.queries import Ledger
from ..pipeline.destination import Output, check_target
from ..visible import as_text
from .arguments import File

_SUBFIELD = re.compile(r"([0-9]{3}) ?\$?([a-z0-9])")


def values_of(run: Ledger, subject: str) -> list[tuple[str, int]]:
    """Those of a subfield or of a part of the copies, as they came, the commonest first."""
    subject = subject.strip("' ")  # cmd.exe passes quotes on
    if subject in CODED_PARTS:
        query = (
            "SELECT code, copies FROM copy_codes WHERE part = ? AND code != '' ORDER BY 2 DESC, 1"
        )
        if values := list(run.rows(query, subject)):
            return values
        raise MarcferryError(
            f"No copy in that run has a code for {subject}. Copies are read with --for or --copies."
        )
    if not (found := _SUBFIELD.fullmatch(subject)):
        raise MarcferryError(
            f"\"{subject}\" is not a subfield such as 852b or '852$b', nor a part of a copy: "
            f"{', '.join(CODED_PARTS)}."
        )
    query = "SELECT min(complete) FROM inventory WHERE tag = ? AND code = ?"
    [[complete]] = run.rows(query, *found.groups())
    query = """
        SELECT value, sum(records) FROM field_values WHERE tag = ? AND code = ?
        GROUP BY value ORDER BY 2 DESC, 1
    """
    values = list(run.rows(query, *found.groups()))
    if not complete:
        raise MarcferryError(
            f"{subject} has more than {MOST_VALUES:,} values, or very long ones, so the inventory "
            "does not have them all."
            if values
            else f"The inventory has no values of {subject}. It lists those of local fields, "
            "locations and item types."
        )
    return values


def write_lookup(subfield: str, output: File, *, ledger: File) -> int:
    """Write `from,to,records` with each value of a subfield, such as 852$b, and return how many.

    In place of a subfield, a part of the copies can be named, such as `library`. The last column
    then counts copies. An existing file is never replaced, since someone may have filled it in.
    """
    if fspath(output).lower().endswith((".xlsx", ".xls", ".ods")):
        raise MarcferryError(f"{fspath(output)}: a look-up table is CSV. Give it a name in .csv.")
    with closing(Ledger(fspath(ledger))) as run:
        values = values_of(run, subfield)
    text = io.StringIO()
    rows = ((as_text(value), "", records) for value, records in values)
    counted = "copies" if subfield.strip("' ") in CODED_PARTS else "records"
    csv.writer(text).writerows([("from", "to", counted), *rows])
    try:
        check_target(fspath(output), (), force=False)
    except MarcferryError:
        raise MarcferryError(f"{fspath(output)} exists. Name another file.") from None
    with closing(Output(fspath(output))) as file:
        file.write(text.getvalue().encode("utf-8-sig"))
        file.finish()
        file.commit()
    return len(values)
