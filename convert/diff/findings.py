"""The differences between two files, counted and kept for printing."""

import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple

from ..ledger.database import insert_values
from .difference import WRONG_FILE, Difference, where
from .index import Index
from .view import Lens

EARLIER_VERSION = "earlier version"  # in the place of a rule

_COLUMNS = ", ".join(f'"{name}"' for name in Difference._fields)


class Place(NamedTuple):
    """A line of the summary."""

    field: str
    position: str
    element: str
    kind: str
    rule: str
    number: int

    @property
    def where(self) -> str:
        is_file = self.kind == WRONG_FILE
        return "Whole file" if is_file else where(self.field, self.position, self.element)


@dataclass(slots=True)
class Verdicts:
    """On some records, as a worker hands them back."""

    brief: bool = False  # what is explained is only counted
    counts: Counter[str] = field(default_factory=Counter)  # of records, as Comparison names them
    by_rule: Counter[str] = field(default_factory=Counter)
    values: list[Any] = field(default_factory=list)  # of the differences, end to end

    def add(
        self, outcome: str, differences: Sequence[Difference] = (), rules: Iterable[str] = ()
    ) -> None:
        """One record."""
        self.counts[outcome] += 1
        for rule in rules:
            self.by_rule[rule] += 1
        if outcome == "unexplained" or not self.brief:
            self.values += chain.from_iterable(differences)


class Findings:
    def __init__(self, names: list[str], lens: Lens, *, audited: bool) -> None:
        self.names, self.lens, self.audited = names, lens, audited
        self.warnings: tuple[str, ...] = ()
        self.index: Index | None = None  # of a plain diff, which still has the records
        self.counts: Counter[str] = Counter()
        self._explained_by: Counter[str] = Counter()
        # A database with no name lives in a temporary file that goes when it is closed.
        self._database = sqlite3.connect("")
        self._database.execute("PRAGMA journal_mode = OFF")
        self._database.execute(f"CREATE TABLE differences ({_COLUMNS})")

    def keep(self, verdicts: Verdicts) -> None:
        self.counts.update(verdicts.counts)
        self._explained_by.update(verdicts.by_rule)
        insert_values(self._database, "differences", verdicts.values, len(Difference._fields))

    def keep_faults_of_files(self, faults: Sequence[Difference]) -> None:
        """The files count as unexplained where no record shows what is wrong with them."""
        self.keep(Verdicts(values=list(chain.from_iterable(faults))))
        self.counts["unexplained"] = self.counts["unexplained"] or len(faults)

    def put_down_to_earlier_version(self) -> None:
        """Excuse what is unexplained, but for the records whose reading the run itself doubted."""
        doubted = "SELECT before_record FROM differences WHERE kind = 'doubtful reading'"
        [[failing]] = self._database.execute(f"SELECT count(*) FROM ({doubted} GROUP BY 1, id)")
        self._database.execute(
            "UPDATE differences SET rule = ? WHERE rule = '' AND kind != 'doubtful reading'",
            [EARLIER_VERSION],
        )
        if excused := self.counts["unexplained"] - failing:
            self.counts.update(unexplained=-excused, explained=excused)
            self._explained_by[EARLIER_VERSION] = excused

    @property
    def by_rule(self) -> dict[str, int]:
        return dict(sorted(self._explained_by.items(), key=lambda item: (-item[1], item[0])))

    def totals(self) -> dict[str, int]:
        if not self.audited:
            return {"identical": self.counts["identical"], "different": self.counts["unexplained"]}
        names = ("identical", "explained", "unexplained", "rejected", "skipped")
        return {name: self.counts[name] for name in names}

    def places(self) -> list[Place]:
        query = """
            SELECT field, position, element, kind, rule, count(*)
            FROM differences GROUP BY 1, 2, 3, 4, 5
            ORDER BY rule != '', field != '', field != 'LDR', field, position
        """
        return list(map(Place._make, self._database.execute(query)))

    def differences(self) -> Iterator[Difference]:
        """A wrong file comes first, since it may be the cause of all the rest."""
        query = """
            SELECT * FROM differences WHERE kind = ?1
            UNION ALL SELECT * FROM differences WHERE kind != ?1
        """
        return map(Difference._make, self._database.execute(query, [WRONG_FILE]))

    def sample(self, size: int) -> list[Difference]:
        """The first differences, those that no row explains before the others."""
        query = "SELECT * FROM differences ORDER BY kind != ?, rule != '', rule != ?, rowid LIMIT ?"
        rows = self._database.execute(query, [WRONG_FILE, EARLIER_VERSION, size])
        return list(map(Difference._make, rows))

    def close(self) -> None:
        self._database.close()
        if self.index:
            self.index.close()
