"""A site's checks in their order, run only on the records that their screens suspect."""

from functools import partial

import numpy as np

from ..catalogue import covers, rules
from ..changes import Journal
from ..decisions import Decisions
from ..marc21.record import Record
from ..marc21.scan import Column
from ..site import Site
from . import fields, obsolete, targets
from .check import Check
from .derive.proposals import propose
from .fixed.survey import Survey008

EVERY_CHECK = -1
_DERIVING = 1  # its bit; the checks have the others


class Checks:
    def __init__(self, site: Site, decisions: Decisions) -> None:
        def speaking(*checks: Check) -> list[Check]:
            return [check for check in checks if any(map(decisions.may_speak, check.rules))]

        # Old content is brought up to date before it is read or judged. A target has the last word.
        updating = speaking(*obsolete.checks(site))
        checks = updating + speaking(*fields.checks(site), *targets.checks(site))
        self._screens = [(2 << at, check.suspects) for at, check in enumerate(checks)]
        self._runs = [(2 << at, check.run) for at, check in enumerate(checks)]
        self._completing = site.derive
        self.derives = any(decisions.may_speak(rule) for rule in rules() if covers("derive", rule))
        if self.derives:
            self._runs.insert(len(updating), (_DERIVING, partial(propose, completing=site.derive)))

    def suspicions(self, survey: Survey008) -> Column:
        """For each record, a bit for each check that must look at it."""
        bits = np.zeros(survey.scan.size, np.int64)
        if self.derives:
            bits[survey.derivable(completing=self._completing)] = _DERIVING
        for bit, suspects in self._screens:
            bits[suspects(survey.scan)] |= bit
        return bits

    def run(self, record: Record, journal: Journal, suspicions: int = EVERY_CHECK) -> None:
        changes = journal.changes
        for bit, run in self._runs:
            if suspicions & bit:
                known = len(changes)
                run(record, journal)
                if len(changes) > known and any(c.status == "applied" for c in changes[known:]):
                    suspicions = EVERY_CHECK  # this is no longer the record that was screened
