"""What a trial pass has found out, since no record can tell it by itself."""

from collections.abc import Sequence
from dataclasses import dataclass, field

WHOLE = -1  # in place of a part: the whole input record


@dataclass(frozen=True)
class Foresight:
    # Why each is left out: by record and part, and by the id of a title whose holdings go with it.
    left_out: dict[tuple[int, int], str] = field(default_factory=dict)
    titles_left_out: dict[str, str] = field(default_factory=dict)
    # The names of the batches, and by record the number of its batch, from 1.
    batches: tuple[str, ...] = ()
    members: Sequence[int] = ()
    # The positions whose blanks should be cleared, by batch and kind. Batch 0 is all the rest.
    advised: dict[tuple[int, str], frozenset[str]] = field(default_factory=dict)

    def batch_of(self, record: int) -> int:
        return self.members[record] if record < len(self.members) else 0


NO_FORESIGHT = Foresight()
