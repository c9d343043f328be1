"""Trial passes, for the decisions that no record can answer by itself."""

from array import array
from collections import defaultdict
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cache

from ....mappings.decisions import RECORD, Decision
from ....mappings.foresight import Foresight
from ....mappings.rules.fixed.blanks import ADVISED
from ...ledger.queries import Ledger
from ...ledger.skips import Skip, skips_in, titles_gone
from ...pipeline.routes import Settings
from ...report.positions import Positions
from ...report.unused import lacks_its_record

Trial = Callable[[Settings], AbstractContextManager[Ledger]]


def needs_a_trial(settings: Settings) -> bool:
    return _skips(settings) or _heeds_batches(settings)


def _skips(settings: Settings) -> bool:
    return any(decision.action == "skip" for decision in settings.decisions)


def _heeds_batches(settings: Settings) -> bool:
    follows_advice = any(ADVISED in clearing.positions for clearing in settings.site.clearings)
    return follows_advice or any(decision.batch for decision in settings.decisions)


def foreseen(settings: Settings, trial: Trial, notes: list[str]) -> Settings:
    """Skipping comes first, since the advice on blanks is about the records that stay."""
    if _skips(settings):
        with trial(settings) as ledger:
            settings = replace(settings, foresight=_left_out(ledger, settings, notes))
    if _heeds_batches(settings):
        with trial(settings) as ledger:
            settings = replace(settings, foresight=_with_batches(ledger, settings))
    return settings


def _left_out(ledger: Ledger, settings: Settings, notes: list[str]) -> Foresight:
    skips: dict[tuple[int, int], Skip] = {}
    records: dict[str, set[int]] = defaultdict(set)
    for skip in skips_in(ledger, settings.decisions):
        skips.setdefault(skip.place, skip)
        records[skip.decision.where].add(skip.record)
    for decision in (each for each in settings.decisions if each.action == "skip"):
        own = records[decision.where]
        if not (own or lacks_its_record(ledger, decision)):  # which has a warning of its own
            notes.append(f"{decision.where}: this decision matches nothing, and skips no record")
        elif decision.id and len(own) > 1:
            notes.append(
                f"{decision.where}: {len(own):,} records have the id {decision.id}, and all were "
                "left out. To pick one, give its number in the column record"
            )
    cause = cache(_cause)
    return Foresight(
        left_out={place: cause(skip.decision) for place, skip in skips.items()},
        titles_left_out={
            name: f"its title is left out by {skip.decision.where}"
            for name, skip in titles_gone(ledger, skips)
        },
    )


def _cause(decision: Decision) -> str:
    why = "" if decision.rule == RECORD else f", for {decision.rule}"
    return f"it is left out by {decision.where}{why}"


def _with_batches(ledger: Ledger, settings: Settings) -> Foresight:
    positions = Positions(ledger)
    [last] = next(ledger.rows("SELECT coalesce(max(record), -1) FROM batched"))
    members = array("H", [0]) * (last + 1)
    for record, batch in ledger.rows("SELECT record, batch FROM batched"):
        members[record] = batch
    advised = {
        (number, batch.kind): frozenset(batch.positions)
        for number, batch in enumerate(positions.batches, 1)
        if batch.advice == "clear"
    }
    for blank in positions.blanks(settings.site, from_notis=False):
        if blank.is_to_clear:
            advised[0, blank.kind] = advised.get((0, blank.kind), frozenset()) | {blank.position}
    names = tuple(batch.name for batch in positions.batches)
    return replace(settings.foresight, batches=names, members=members, advised=advised)
