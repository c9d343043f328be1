"""Writing a ledger."""

import json
import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ...mappings.copies.copy import PARTS
from ...mappings.decisions import Decision, Decisions
from ...mappings.marc21.inventory import Inventory, unpacked
from ...mappings.rules.fixed.tally import Tally
from .across import KEYS, find_across
from .database import insert_values
from .outlines import Outlines
from .rows import Rows
from .schema import APPLICATION_ID, COPY_COLUMNS, FORMAT_VERSION, SCHEMA

_ADDING_EDITS = """
CREATE TEMP TRIGGER adding INSTEAD OF INSERT ON edits BEGIN
    INSERT INTO wordings VALUES (
        new.edit, new.field, new.position, new.element, new.rule, new.status, new.reason, new.stage,
        new.typed
    );
    INSERT INTO edit_values
        VALUES (new.edit, new.edit, new.before, new.after, new.occurrence, new.field_index);
END;
"""
_CLAIMS = """
PRAGMA temp.cache_size = -32000;
CREATE TEMP TABLE claims (key TEXT PRIMARY KEY, record, part, agency, copy) WITHOUT ROWID;
"""
_HOLDERS = f"""
SELECT claims.key, claims.record, coalesce(output_id, records.id), agency, heading,
       coalesce(holdings, ''), {", ".join(f"coalesce(copies.{part}, '')" for part in PARTS)}
FROM json_each(?) AS asked CROSS JOIN claims ON claims.key = asked.value
JOIN records USING (record, part) LEFT JOIN copies ON copies.rowid = claims.copy
"""


class LedgerWriter:
    def __init__(self, path: Path) -> None:
        self.database = sqlite3.connect(path)
        # The file is not in its place until it is complete, so it needs no journal of its own.
        self.database.executescript(
            "PRAGMA page_size = 16384;"
            f"PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {FORMAT_VERSION};"
            "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -16000;"
            f"BEGIN; {SCHEMA} {KEYS} {_CLAIMS} {_ADDING_EDITS}"
            "CREATE INDEX renumbered ON records (output_id) WHERE output_id IS NOT NULL;"
            "COMMIT;"  # workers are yet to be forked, and must inherit no lock
        )
        self._edits = self._copies = 0
        self._outlines = Outlines(self.database)

    def _insert(self, table: str, rows: Iterable[tuple[Any, ...]], columns: int) -> None:
        self.database.executemany(f"INSERT INTO {table} VALUES ({','.join('?' * columns)})", rows)

    def add(self, rows: Rows) -> None:
        insert_values(self.database, "records (record, part, id, kind)", rows.quiet_records, 4)
        insert_values(self.database, "records", rows.records, 9)
        insert_values(self.database, "merged", rows.merged, 5)
        insert_values(self.database, "keys", rows.keys, 5)
        insert_values(self.database, "made", rows.made, 3)
        self._add_copies(rows)
        self._outlines.add(rows.tally)
        self._add_changes(rows)
        rejections = ((*found[:6], found.file) for found in rows.rejections)
        self._insert("rejections", rejections, 7)

    def _add_copies(self, rows: Rows) -> None:
        insert_values(self.database, "copies", rows.copies, len(COPY_COLUMNS))
        insert_values(self.database, "hidden", rows.hidden, 2)
        insert_values(self.database, "bound", rows.bound, 2)
        claims: list[Any] = []
        for key, (record, part, agency, at) in sorted(rows.claims.items()):  # as the index has them
            claims += (key, record, part, agency, None if at is None else self._copies + at + 1)
        insert_values(self.database, "claims", claims, 5)
        self._copies += len(rows.copies) // len(COPY_COLUMNS)

    def holders(self, rows: Rows) -> list[Any]:
        """The earlier titles, each with any copy, that have what these rows claim."""
        if not rows.claims:
            return []
        return self.database.execute(_HOLDERS, (json.dumps(sorted(rows.claims)),)).fetchall()

    def take_codes(self, codes: Mapping[tuple[str, str], int]) -> None:
        self._insert("copy_codes", ((*key, copies) for key, copies in sorted(codes.items())), 3)

    def _add_changes(self, rows: Rows) -> None:
        """A chunk numbers its edits from 0."""
        rows.part_edits()
        first, steps, values = self._edits + 1, rows.steps.copy(), rows.edit_values.copy()
        steps[3::4] = [first + edit for edit in steps[3::4]]
        values[0::6] = [first + edit for edit in values[0::6]]
        values[1::6] = [first + wording for wording in values[1::6]]
        insert_values(self.database, "steps", steps, 4)
        insert_values(self.database, "edit_values", values, 6)
        self._insert("wordings", ((first + at, *words) for words, at in rows.wordings.items()), 9)
        self._edits += len(values) // 6

    def finish(
        self,
        tally: Tally,
        decisions: Sequence[Decision],
        across: Iterable[str],
        inputs: Sequence[tuple[str, int]],
    ) -> None:
        """`across` are the rules to run that hold one record against the others.

        `inputs` are each file's name, and how many records it has.
        """
        self.database.execute("PRAGMA temp.cache_size = -8000")  # the claims are done with
        self._insert("decisions", decisions, len(Decision._fields))
        self._insert("counts", ((*key, count) for key, count in sorted(tally.counts.items())), 4)
        witnesses = sorted(tally.witnesses.items())
        self._insert(
            "witnesses", ((*key[:2], *each) for key, found in witnesses for each in found), 6
        )
        self.database.execute("CREATE INDEX records_by_id ON records (id)")
        decided = Decisions(decisions)
        for rule in across:
            self._edits += find_across(self.database, rule, self._edits, decided, self._outlines)
        self.store(batches=self._outlines.find_batches(inputs, decisions))

    def take_inventory(self, inventory: Inventory) -> None:
        for key, records in sorted(inventory.records.items()):
            place, texts = unpacked(key), inventory.texts_of(key)
            complete = bool(texts) and key not in inventory.incomplete
            self._insert("inventory", [(*place, records, complete)], 5)
            self._insert("field_values", ((*place, *each) for each in texts.items()), 5)

    def store(self, **values: object) -> None:
        rows = ((key, json.dumps(value)) for key, value in values.items())
        self.database.executemany("INSERT OR REPLACE INTO run VALUES (?, ?)", rows)
        self.database.commit()

    def seal(self, summary: dict[str, Any]) -> None:
        """Store the last thing, and see the whole file onto the disk."""
        self.database.execute("PRAGMA synchronous = FULL")
        self.store(summary=summary)

    def close(self) -> None:
        self.database.close()
