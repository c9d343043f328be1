"""The verdict on each record of an audit, whether both sides have it or only one."""

from typing import NamedTuple

from ....mappings.marc21.packing import unpacked
from ....mappings.marc21.record import Record
from ...ledger.accounts import Account
from ..compare import compare
from ..difference import Difference, of_record
from ..findings import Verdicts
from ..reading import Unreadable, Version
from ..view import Lens
from .record import Audited


class Expected(NamedTuple):
    """A record that the output must have."""

    account: Account
    before: Version | None  # None if the run made it


class Judge(NamedTuple):
    lens: Lens
    brief: bool  # what is explained is only counted
    only_id: str | None

    def is_asked(self, *ids: str) -> bool:
        return self.only_id is None or self.only_id in ids

    def pair(self, verdicts: Verdicts, expected: Expected, after: Version, moved: bool) -> None:
        account, before = expected
        if not self.is_asked(account.id, after.id):
            return
        faults = [Difference("moved record", after="out of the run's order")] if moved else []
        if after.damage:
            faults.append(Difference("damaged record", after=after.damage))
        # The ledger has rows for what was not read of BEFORE.
        if after.unread and after.unread != (unread := before.unread if before else ""):
            faults.append(Difference("unmapped data", before=unread, after=after.unread))
        if before is None:
            passes, rules, found = self._made(account, after)
        else:
            passes, rules, found = self._carried(account, before, after, wanted=bool(faults))
        if found := found + faults:
            heading, number = (before or after).heading, before and before.number
            found = of_record(found, account.id, heading, number, after.number)
        if faults or not passes:
            verdicts.add("unexplained", found)
        else:
            verdicts.add("explained" if rules else "identical", found, rules)

    def _carried(
        self, account: Account, before: Version, after: Version, *, wanted: bool
    ) -> tuple[bool, set[str], list[Difference]]:
        """Whether it passes, by which rules, and its differences if they are wanted."""
        old, new = before.record, after.record
        if not (isinstance(old, Record) and isinstance(new, Record)):
            found = compare(self.lens.view(old), self.lens.view(new))
            return not found, set(), found
        audited = Audited(old, new, account.rows, self.lens)
        if not audited.passes:
            return False, set(), audited.differences()
        return True, audited.rules(), audited.differences() if wanted or not self.brief else []

    def _made(self, account: Account, after: Version) -> tuple[bool, set[str], list[Difference]]:
        """Ledgers before format 3 lack its content, and the file's checksum must speak for it."""
        found = []
        if account.content and isinstance(after.record, Record):
            found = Audited(unpacked(account.content), after.record, (), self.lens).differences()
        return not found, {"made"}, [Difference("added record", rule="made"), *found]

    def missing(
        self, verdicts: Verdicts, record_id: str, before: Version | None, fate: str
    ) -> None:
        """`fate` is the ledger's reason for it, if there is any."""
        if not self.is_asked(record_id):
            return
        found = [Difference("missing record", rule=fate)]
        heading, number = (before.heading, before.number) if before else ("", None)
        found = of_record(found, record_id, heading, number, None)
        if fate == "merged":  # the other side has it inside its title
            verdicts.add("explained", found, [fate])
        else:
            verdicts.add(fate or "unexplained", found)

    def added(self, verdicts: Verdicts, after: Version) -> None:
        if self.is_asked(after.id):
            found = of_record(
                [Difference("added record")], after.id, after.heading, None, after.number
            )
            verdicts.add("unexplained", found)

    def unreadable_before(self, verdicts: Verdicts, record: Unreadable, fate: str) -> None:
        if self.is_asked(record.id):
            found = [Difference("unreadable record", before=record.why, rule=fate)]
            verdicts.add(
                fate or "unexplained", of_record(found, record.id, "", record.number, None)
            )

    def unreadable_after(self, verdicts: Verdicts, record: Unreadable) -> None:
        if self.is_asked(record.id):
            found = [Difference("unreadable record", after=record.why)]
            verdicts.add("unexplained", of_record(found, record.id, "", None, record.number))
