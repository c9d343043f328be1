"""A site's checks in their order, run only on the records that their screens suspect."""

import numpy as np

from ..changes import Journal
from ..decisions import Decisions
from ..marc21.record import Record
from ..marc21.scan import Scan
from ..site import Site
from . import fields, obsolete, targets

EVERY_CHECK = -1


class Checks:
    def __init__(self, site: Site, decisions: Decisions) -> None:
        # Old content is brought up to date before it is judged, and a target has the last word.
        every = (*obsolete.checks(site), *fields.checks(site), *targets.checks(site))
        self._checks = [check for check in every if any(map(decisions.may_speak, check.rules))]
        self._runs = [(1 << bit, check.run) for bit, check in enumerate(self._checks)]

    def suspicions(self, scan: Scan) -> list[int]:
        """For each record, a bit for each check that must look at it."""
        bits = np.zeros(scan.size, np.int64)
        for bit, check in enumerate(self._checks):
            bits[check.suspects(scan)] |= 1 << bit
        return list(bits.tolist())

    def run(self, record: Record, journal: Journal, suspicions: int = EVERY_CHECK) -> None:
        changes = journal.changes
        for bit, run in self._runs:
            if suspicions & bit:
                known = len(changes)
                run(record, journal)
                if len(changes) > known and any(c.status == "applied" for c in changes[known:]):
                    suspicions = EVERY_CHECK  # this is no longer the record that was screened
