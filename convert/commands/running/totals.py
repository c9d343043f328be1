"""What the batches of a run add up to."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from ....mappings.copies.tally import CopyTally
from ....mappings.kinds import family_of
from ....mappings.marc21.inventory import Inventory
from ....mappings.pica.usage import Use
from ....mappings.rules.fixed.tally import Tally
from ...formats.base import Format
from ...pipeline.batch import Batch
from .encoding_notes import mixture_notes

_COUNTS = ("read", "written", "rejected", "skipped", "changed", "output_records")


@dataclass
class Totals:
    counts: Counter[str] = field(default_factory=Counter)
    tally: Tally = field(default_factory=Tally)
    pica_uses: Counter[Use] = field(default_factory=Counter)
    inventory: Inventory = field(default_factory=Inventory)
    kinds: Counter[str] = field(default_factory=Counter)
    copies: CopyTally = field(default_factory=CopyTally)
    encodings: set[str] = field(default_factory=set)

    def add(self, batch: Batch) -> None:
        self.counts.update(rejection.outcome for rejection in batch.rejections)
        self.counts.update(
            read=batch.written + len(batch.rejections),
            written=batch.written,
            changed=batch.changed,
            output_records=batch.output_records,
            skipped_parts=batch.skipped_parts,
            merged=batch.merged_holdings,
            joined=len(batch.merged) // 5 - batch.merged_holdings,
            foreign=batch.foreign,
            deleted=batch.deleted,
            strays=batch.strays,
        )
        self.inventory.add(batch.inventory)
        self.copies.add(batch.copy_tally)
        self.kinds.update(batch.kinds)
        self.tally.add(batch.tally)
        self.pica_uses.update(batch.pica_uses)
        self.encodings |= batch.encodings

    def accounts(self) -> dict[str, int]:
        """The counts that summary.json opens with."""
        return {name: self.counts[name] for name in _COUNTS}

    @property
    def families(self) -> set[str]:
        return set(map(family_of, self.kinds))

    def notes(self, target: Format | None) -> Iterator[str]:
        if target is None and (foreign := self.counts["foreign"]):
            yield f"{foreign:,} PICA+ records of no known profile had only their syntax checked"
        if target and target.name == "marc":
            yield from mixture_notes(self.encodings)
        if (strays := self.counts["strays"]) and "bibliographic" in self.families:
            yield (
                f"In {strays:,} of the output's records there are copies and no title. A holdings "
                "record joins its title only where it directly follows it in the same file"
            )
        if target and (deleted := self.counts["deleted"]):
            yield (
                f"The output has {deleted:,} record{'s' * (deleted > 1)} marked as deleted "
                "(Leader/05). To leave such records out, set skip_deleted = true in --config"
            )
