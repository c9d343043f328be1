"""What still needs a person: what the run asked, less what has been decided since."""

import json
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from flask import g

from ...mappings.catalogue import covers
from ...mappings.decisions import RECORD, Decision
from ...mappings.errors import MarcferryError
from ...mappings.rules.fixed.batches import BlankBatch
from ..formats import format_named
from ..report.groups import NEED_A_PERSON, ReportedChange, key_of
from ..report.needs import Needs, open_blanks
from ..report.positions import Blank, Positions
from ..report.unused import is_lost_work
from .catalogue import NotReady
from .catalogue.rows import groups_of, rows_of
from .opened import catalogue, facts, ledger, past_run
from .saved import saved

_ALL_GROUPS = -1


class OpenWork(NamedTuple):
    needs: Needs
    rows: Counter[tuple[str, str]]  # by rule and status


def blanks() -> list[Blank]:
    from_notis = all(format_named(read["format"]).system == "notis" for read in facts()["inputs"])
    return Positions(ledger()).blanks(past_run().site, from_notis)


def missed() -> list[Decision]:
    """The run's corrections and skips that name none of its records, and still stand."""
    used = ledger().decisions() if facts().get("misses") else ()
    lost = [each for each in used if is_lost_work(ledger(), each)]
    with suppress(MarcferryError, OSError):
        return [each for each in lost if saved().state(each).decision]
    return lost


def still_open() -> OpenWork:
    if "open_work" not in g:
        g.open_work = _worked_out()
    found: OpenWork = g.open_work
    return found


def _worked_out() -> OpenWork:
    rows = Counter(
        {
            (rule, status): counts.get(status, 0)
            for rule, counts in facts()["rules"].items()
            for status in NEED_A_PERSON
        }
    )
    decisions, new = list(ledger().decisions()), list[Decision]()
    # Until the index is ready, or the file is mended, the counts are the run's own.
    with suppress(MarcferryError, OSError, NotReady):
        decisions, new = saved().all(), saved().since_the_run()
        rows -= _settled_by(new, +rows)
    things: list[BlankBatch | Blank] = [*Positions(ledger()).batches, *blanks()]
    needs = Needs.of(facts())._replace(
        rejected=facts()["rejected"] - _rejected_among(new),
        proposed=sum(count for (_, status), count in rows.items() if status == "proposed"),
        findings=sum(count for (_, status), count in rows.items() if status == "finding"),
        blanks=len(open_blanks(things, decisions, past_run().site)),
        misses=len(missed()),
    )
    return OpenWork(needs, +rows)


def _settled_by(new: list[Decision], asked: Counter[tuple[str, str]]) -> Counter[tuple[str, str]]:
    settled = Counter[tuple[str, str]]()
    if new and asked:
        catalogue().need("rows")
    for (rule, status), count in asked.items():
        if not any(not each.rule or covers(each.rule, rule) for each in new):
            continue
        if saved().settles([rule]):
            settled[rule, status] = count
            continue
        for group in groups_of(ledger(), rule, status, 0, _ALL_GROUPS):
            settled[rule, status] += group.count * saved().settles(key_of(group.first))
    if asked:
        settled.update((row.rule, row.status) for row in _settled_one_by_one(new))
    return settled


def _settled_one_by_one(new: list[Decision]) -> Iterator[ReportedChange]:
    """The rows of single records, unless their groups have been counted."""
    own = [each for each in new if each.id or each.record]
    if not own:
        return
    query = """
        SELECT record, part FROM asking WHERE id IN (SELECT value FROM json_each(?))
        UNION SELECT record, part FROM asking WHERE record IN (SELECT value FROM json_each(?))
    """
    ids = [each.id for each in own if not each.record]
    numbers = [each.record for each in own if each.record]
    left_out = {each.record or each.id for each in own if each.rule == RECORD}
    for key in list(ledger().rows(query, json.dumps(ids), json.dumps(numbers))):
        for row in rows_of(ledger(), key):
            if row.status not in NEED_A_PERSON or saved().settles(key_of(row)):
                continue
            own_keys = key_of(row, row.id), key_of(row, row.id, row.record)
            if {row.id, row.record} & left_out or any(map(saved().settles, own_keys)):
                yield row


def _rejected_among(new: list[Decision]) -> int:
    """To leave a rejected record out settles it."""
    left_out = [each.record or each.id for each in new if each.rule == RECORD]
    if not (left_out and facts()["rejected"]):
        return 0
    query = """
        SELECT count(*) FROM rejections WHERE outcome = 'rejected' AND (
            record IN (SELECT value FROM json_each(?1)) OR id IN (SELECT value FROM json_each(?1))
        )
    """
    return int(next(ledger().rows(query, json.dumps(left_out)))[0])
