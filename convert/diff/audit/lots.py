"""A worker's part in an audit: a chunk of the input, and the output that it should have become."""

import pickle
from collections.abc import Iterator
from contextlib import closing
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ....mappings.changes import NO_DECISIONS
from ....mappings.decisions import Decision, Decisions
from ...formats.base import Reading
from ...ledger.accounts import Account, Accounts, accounts, keys_read_as
from ...ledger.queries import Ledger
from ...pipeline.chunks import Chunk, Parser
from ..findings import Verdicts
from ..reading import Manner, Version, versions_in
from .judge import Expected, Judge
from .strays import Stray

_AS_THE_RUN_MET_IT = Manner(foreign_as_pica=True, sealed=False)
_AS_WRITTEN = Manner(foreign_as_pica=True)


class Terms(NamedTuple):
    """All that a worker needs to know of an audit."""

    ledger: Path
    decisions: tuple[Decision, ...]
    before: Reading
    after: Reading
    judge: Judge


class Lot(NamedTuple):
    before: Chunk | None
    # By family where the output is split by kind, and otherwise all under "".
    after: dict[str, list[Chunk]]


@lru_cache(maxsize=1)
def _unpickled(pickled_terms: bytes) -> tuple[Terms, Decisions]:
    terms: Terms = pickle.loads(pickled_terms)
    return terms, Decisions(terms.decisions, terms.before.site.switches)


def audit_lot(pickled_terms: bytes, lot: Lot) -> tuple[Verdicts, list[Stray]]:
    """Where the two sides are out of step, their records are handed back to be paired by id."""
    terms, decisions = _unpickled(pickled_terms)
    judge, verdicts, strays = terms.judge, Verdicts(terms.judge.brief), []
    expected: dict[str, list[Expected]] = {family: [] for family in ("", *lot.after)}
    if lot.before:
        parser = Parser(lot.before, terms.before, decisions)
        with closing(Ledger(terms.ledger)) as ledger:
            for each in _expected(lot.before, parser, ledger, judge, verdicts):
                expected.get(each.account.family, expected[""]).append(each)
    for family, olds in expected.items():
        news = list(_written(lot.after.get(family, []), terms, verdicts))
        names = [(old.account.family, old.account.output_id) for old in olds]
        if names == [(new.family, new.id) for new in news]:
            for old, new in zip(olds, news, strict=True):
                judge.pair(verdicts, old, new, moved=False)
        else:
            strays += [*map(Stray.expected, olds), *(Stray.written(new, family) for new in news)]
    return verdicts, strays


def _written(chunks: list[Chunk], terms: Terms, verdicts: Verdicts) -> Iterator[Version]:
    for chunk in chunks:
        for found in versions_in(chunk, Parser(chunk, terms.after, NO_DECISIONS), _AS_WRITTEN):
            if isinstance(found, Version):
                yield found
            else:
                terms.judge.unreadable_after(verdicts, found)


def _expected(
    chunk: Chunk, parser: Parser, ledger: Ledger, judge: Judge, verdicts: Verdicts
) -> Iterator[Expected]:
    """In the order of the output. Records that are not to be there are judged at once."""
    numbers = chunk.first, chunk.first + len(chunk.frames) - 1
    query = "SELECT record, outcome FROM rejections WHERE record BETWEEN ? AND ?"
    fates: dict[int, str] = dict(ledger.rows(query, *numbers))
    versions = {}
    for found in versions_in(chunk, parser, _AS_THE_RUN_MET_IT):
        if isinstance(found, Version):
            versions[found.number, found.part] = found
        else:
            judge.unreadable_before(verdicts, found, fates.get(found.number, ""))
    for account in accounts(ledger, *numbers):
        if account.outcome == "made":
            yield Expected(account, None)
        elif before := versions.pop(account.key, None):
            if before.id != account.id:  # so BEFORE is not the run's input
                account = _account_by_id(ledger, before) or account
            if account.outcome == "written":
                yield Expected(account, before)
            else:
                judge.missing(verdicts, before.id, before, account.outcome)
    for before in versions.values():
        judge.missing(verdicts, before.id, before, fates.get(before.number, ""))


def _account_by_id(ledger: Ledger, before: Version) -> Account | None:
    keys = list(islice(keys_read_as(ledger, before.id, before.family), 2))
    return Accounts(ledger)[keys[0]] if len(keys) == 1 else None
