"""Why a record or a copy is likely not to have arrived."""

from functools import cached_property

from ...mappings.changes import Journal
from ...mappings.copies.copy import PART_TITLES
from ...mappings.decisions import Decisions
from ...mappings.marc21.packing import unpacked
from ...mappings.rules.screen import Checks
from ...mappings.rules.targets import target_named
from ...mappings.site import Site
from .layout import CopyField, Values
from .reading import EXPORTED, SENT, Reduced
from .store import Store
from .system import System

_TOO_MANY_FOR_CHANCE = 10  # missing records in a row, at the end of what was sent


class Causes:
    """It judges by what did arrive, so both sides must have been paired."""

    def __init__(self, system: System, store: Store, *, is_export_damaged: bool) -> None:
        self._system, self._store, self._is_export_damaged = system, store, is_export_damaged
        exported = f"FROM records WHERE side = {EXPORTED}"
        self._families = store.families(EXPORTED)
        self._has_copies = store.one(f"SELECT max(copies) {exported}")
        self._all_have_copies = store.one(
            f"SELECT min(copies) {exported} AND family = 'bibliographic'"
        )

    def of_record(self, seq: int, record: Reduced) -> str:
        cause, field = self._system.cause, self._system.copies
        if not self._families:
            return cause("no-records")
        if record.family not in self._families:
            return cause(f"no-{record.family}")
        is_bare_title = record.family == "bibliographic" and not record.copies
        if field and field.picks_titles and self._all_have_copies and is_bare_title:
            return cause("only-with-copies")
        if refusal := self._refusal(record):
            return refusal
        if self._is_export_damaged:
            return cause("export-damaged")
        if seq >= self._stops.get(record.family, seq + 1):
            return cause("stopped")
        twins = f"SELECT count(*) FROM records WHERE side = {SENT} AND (id, family) = (?, ?)"
        is_shared = record.id and self._store.one(twins, record.id, record.family) > 1
        return cause("number-shared" if is_shared else "record")

    def _refusal(self, record: Reduced) -> str:
        """What the report of a run for this system would have said of the record."""
        journal = Journal(Decisions())
        self._checks.run(unpacked(record.packed), journal)
        reasons = (
            known.reason
            for known in target_named(self._system.name).consequences
            if known.effect == "refused" and record.family in (known.families or [record.family])
            for change in journal.changes
            if change.rule == known.rule and change.field in (known.fields or [change.field])
        )
        return next(reasons, "")

    @cached_property
    def _checks(self) -> Checks:
        return Checks(Site(target=self._system.name), Decisions())

    @cached_property
    def _stops(self) -> dict[str, int]:
        """For each family whose last records are missing, the first of those."""
        query = f"""
            SELECT family, min(seq) FROM records JOIN (
                SELECT family, max(seq) AS last FROM records JOIN pairs ON seq = sent
                GROUP BY family
            ) USING (family)
            WHERE side = {SENT} AND seq > last GROUP BY family HAVING count(*) >= ?
        """
        return dict(self._store.rows(query, _TOO_MANY_FOR_CHANCE))

    def of_copy(self, copy: Values, field: CopyField) -> tuple[str, str]:
        """The cause, and what it is about: the value, or the record that has the barcode."""
        cause, store = self._system.cause, self._store
        if not self._has_copies:
            return cause("no-copies"), ""
        barcode = field.stored_barcode(copy)
        if holder := store.holder("barcode", barcode):
            if store.has_strayed(barcode, holder):
                return cause("other-title"), f"arrived on {store.name_of(holder)}"
            is_cut = barcode != field.folded(copy, "barcode")
            name = "barcode-cut" if is_cut else "barcode-in-use"
            return cause(name, width=field.width("barcode")), f"in use on {store.name_of(holder)}"
        for part in field.known:
            code, width, title = field.value(copy, part), field.width(part), _title(part)
            if code and not store.holder(part, code.casefold()):
                name = "code-too-long" if width and len(code) > width else "code-unknown"
                return cause(name, part=title, width=width), f"no {title} {code}"
        for part in field.needed:
            if not field.value(copy, part):
                return cause("part-needed", part=_title(part)), ""
        return cause("copy"), ""

    def of_added_copy(self, copy: Values, field: CopyField) -> str:
        is_ours = self._store.was_sent(field.stored_barcode(copy))
        return self._system.cause("other-title" if is_ours else "added-copy")


def _title(part: str) -> str:
    return PART_TITLES[part].lower()
