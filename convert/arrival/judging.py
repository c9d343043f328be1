"""Each record that was sent, against what came back of it."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from ...mappings.marc21.record import data_field
from .causes import Causes
from .copies import paired
from .layout import CopyField, Values
from .loss import Loss
from .reading import EXPORTED, SENT, Reduced
from .store import Store
from .system import System
from .values import lost_in_copy, lost_in_record

_SENT = f"""
SELECT old.seq, new.seq
FROM records AS old LEFT JOIN pairs ON sent = old.seq LEFT JOIN records AS new ON new.seq = exported
WHERE old.side = {SENT} AND (:id IS NULL OR :id IN (old.id, new.id)) ORDER BY old.seq
"""

# With the record sent, if any, of which each is a further instance.
_OTHERS = f"""
SELECT other.number, other.family, other.copies, (
    SELECT old.seq FROM records AS old LEFT JOIN keys USING (seq)
    WHERE old.side = {SENT} AND old.content = other.content AND (
        key IS NULL OR key IN (SELECT key FROM keys WHERE seq = other.seq)
    )
)
FROM unpaired AS other WHERE other.side = {EXPORTED} AND (:id IS NULL OR other.id = :id)
"""


class Judge:
    """`counts` has, for each family of records and for copies, the columns of a Tally."""

    def __init__(self, system: System, store: Store, causes: Causes) -> None:
        self._system, self._store, self._causes = system, store, causes
        self.counts: dict[str, Counter[str]] = defaultdict(Counter)

    def losses(self, only_id: str | None) -> Iterator[list[Loss]]:
        """A list for each record; empty if it arrived whole."""
        store, asked = self._store, {"id": only_id}
        for seq, new_seq in store.database.execute(_SENT, asked):
            sent = store.record(seq)
            exported = store.record(new_seq) if new_seq else None
            losses = self._of_record(seq, sent, exported)
            yield [_named(loss, sent, exported.number if exported else None) for loss in losses]

        store.database.execute("CREATE INDEX by_content ON records (content, side)")
        for number, family, copies, twin in store.database.execute(_OTHERS, asked):
            self.counts[family]["others"] += 1
            self.counts["copies"]["others"] += copies
            if twin:
                loss = Loss("duplicate record", self._system.cause("loaded-twice"))
                yield [_named(loss, store.record(twin), number)]

    def _of_record(self, seq: int, sent: Reduced, exported: Reduced | None) -> list[Loss]:
        system, field = self._system, self._system.copies
        if exported is None:
            outcome, losses = "missing", [Loss("missing record", self._causes.of_record(seq, sent))]
        elif exported.has_title_number and not sent.has_title_number:
            outcome, losses = "missing", [Loss("missing record", system.cause("as-title"))]
        else:
            losses = list(lost_in_record(sent, exported, system))
            outcome = "changed" if losses else "whole"
        self.counts[sent.family][outcome] += 1
        if field and exported:
            losses += self._of_copies(sent.copies, exported.copies, field)
        elif field:
            losses += [
                self._missing(copy, field, system.cause("title-missing")) for copy in sent.copies
            ]
        return losses

    def _of_copies(
        self, sent: list[Values], exported: list[Values], field: CopyField
    ) -> Iterator[Loss]:
        system, counts = self._system, self.counts["copies"]
        pairs = paired(sent, exported, field, system.habits["bibliographic"])
        for index, copy in enumerate(sent):
            if index in pairs:
                losses = lost_in_copy(copy, exported[pairs[index]], field, system)
                counts["changed" if losses else "whole"] += 1
                yield from losses
            else:
                yield self._missing(copy, field, *self._causes.of_copy(copy, field))
        taken = set(pairs.values())
        for index, copy in enumerate(exported):
            if index not in taken:
                counts["others"] += 1
                loss = Loss("added copy", self._causes.of_added_copy(copy, field), field.tag)
                yield loss._replace(exported=_text(copy), copy=field.name_of(copy))

    def _missing(self, copy: Values, field: CopyField, cause: str, evidence: str = "") -> Loss:
        self.counts["copies"]["missing"] += 1
        loss = Loss("missing copy", cause, field.tag)
        return loss._replace(sent=_text(copy), exported=evidence, copy=field.name_of(copy))


def _text(copy: Values) -> str:
    return data_field("", copy.items())


def _named(loss: Loss, sent: Reduced, exported: int | None) -> Loss:
    return loss._replace(
        id=sent.id, heading=sent.heading, sent_record=sent.number, exported_record=exported
    )
