"""The closing summary of a run: what happened, and what to look at next."""

from contextlib import closing
from pathlib import Path
from typing import Any

from ...mappings.site import TAKE_COPIES
from ..commands.running.summary import Summary
from ..formats import format_named
from ..ledger.queries import Ledger
from ..pipeline.chunks import describe
from ..report.copies import COPIES, copies_counted, layout_in_words
from ..report.folder import CHANGES, PAGE
from ..report.needs import Needs, advice_in_words
from ..report.readiness import verdict
from ..visible import counted
from .terminal import say

_LISTED, _BATCHES = 10, 3


def say_accounts(summary: Summary, done: str) -> None:
    with closing(Ledger(summary.report)) as ledger:
        facts = ledger.value("summary")
        query = """
            SELECT source, record, id, place, cause, file FROM rejections
            WHERE outcome = 'rejected' LIMIT ?
        """
        for *about, file in ledger.rows(query, _LISTED):
            say(f"{describe(*about)} Kept in {file}.")
    if summary.rejected > _LISTED:
        say(f"... and {summary.rejected - _LISTED:,} more rejected.")
    for warning in summary.warnings[:_LISTED]:
        say(f"Warning: {warning}")
    if len(summary.warnings) > _LISTED:
        say(f"... and {len(summary.warnings) - _LISTED:,} more warnings, in summary.json.")
    say(
        f"Read {counted(summary.read, 'record')}: {summary.written:,} {done}, "
        f"{summary.rejected:,} rejected, {summary.skipped:,} skipped."
    )
    if merged := facts["merged_holdings"]:
        titles = "its title" if merged == 1 else "their titles"
        say(f"{counted(merged, 'holdings record')} became items of {titles}.")
    if joined := facts["copies"]["joined_records"]:
        say(f"{counted(joined, 'record')} only continued a title, and joined it.")
    if summary.output_records not in (0, summary.written):
        formats = [each["format"] for each in (*facts["inputs"], facts["output"]) if each]
        has_pica = any(format_named(name).system == "pica" for name in formats)
        why = "A PICA+ title holds its copies. " if has_pica and not merged else ""
        say(f"{why}The output has {counted(summary.output_records, 'record')}.")
    parts = (facts["output"] or {}).get("parts", [])
    for part in parts[:_LISTED]:
        say(f"  {part['file']}: {counted(part['records'], 'record')}")
    if len(parts) > _LISTED:
        say(f"  ... and {len(parts) - _LISTED:,} more files.")
    if facts["command"] != "revert":
        _say_copies(facts["copies"], summary.report)


def _say_copies(copies: dict[str, Any], report: Path) -> None:
    layouts = ", ".join(map(layout_in_words, copies["layouts"]))
    if not copies["moved"]:
        for each in copies["layouts"]:
            say(
                f"Saw {copies_counted(each['copies'])} ({layouts}), left as they are. They move "
                "with --copies auto, or --for koha, evergreen or folio."
            )
        if copies["holdings"]:
            say(f"Saw {counted(copies['holdings'], 'holdings record')}.")
        return
    say(
        f"Read {copies_counted(copies['read'])}{f' ({layouts})' if layouts else ''}: "
        f"{copies['carried']:,} carried, {copies['skipped']:,} skipped, "
        f"{copies['left']:,} left behind."
    )
    for each in copies["reasons"][:_LISTED]:
        fate = "left behind" if each["outcome"] == "left" else "skipped"
        say(f"  {each['copies']:,} {fate}: {each['reason']}")
    if copies["reasons"]:
        say(f"  Each is listed in {report / COPIES}")


def say_changes(summary: Summary, made: str) -> None:
    with closing(Ledger(summary.report)) as ledger:
        facts = ledger.value("summary")
    declined = f", {summary.declined:,} declined" if summary.declined else ""
    seen = f", {facts['rows']['seen']:,} seen" if facts["rows"]["seen"] else ""
    say(
        f"{counted(summary.applied, 'change')} {made} in {counted(summary.changed, 'record')}; "
        f"{summary.proposed:,} proposed{declined}; {counted(summary.findings, 'finding')}{seen}."
    )
    if target := facts["target"]:
        say(verdict(target))
        if facts["copies"]["no_place"]:
            say("  That leaves out the parts of copies that have no place there.")
    if facts["skipped_parts"]:
        say(f"{counted(facts['skipped_parts'], 'part')} of titles skipped, as asked.")
    if unknown := sum(row["unknown"] for row in facts["pica_fields"] if not row["subfield"]):
        say(f"No table knows {counted(unknown, 'PICA+ field')}. The report counts them by tag.")
    if unresolved := facts["rules"].get("link.no-heading", {}).get("finding"):
        say(
            f"{counted(unresolved, 'link')} with no heading. Name files of the linked records as "
            "pica.link_files in --config."
        )
    _say_what_was_hidden(facts)
    if blanks := facts["blanks"]:
        cleared = sum(blank["cleared"] for blank in blanks)
        kept = sum(blank["blank"] for blank in blanks) - cleared
        say(f"Blanks with a meaning: {kept:,} kept, {cleared:,} cleared.")
        for batch in facts["batches"][:_BATCHES]:
            say(f"  {batch['words']}")
        if advice := advice_in_words(facts):
            say(f"  {advice}{' --clear-blanks advised does so.' * bool(facts['open_blanks'])}")
    say(Needs.of(facts).words)
    if load := facts["load"]:
        say(f"To load: follow {Path(load['folder'], 'README.txt')}")
    folder = f'"{summary.report}"' if " " in str(summary.report) else summary.report
    say(f"Next: open {summary.report / PAGE}")
    say(f"  or: marcferry review {folder}")


def _say_what_was_hidden(facts: dict[str, Any]) -> None:
    """A target that can hide them does so, and its load folder says how."""
    if facts["options"].get("for") in TAKE_COPIES:
        return
    titles, copies = (
        sum(facts["rules"].get(rule, {}).values()) for rule in ("pica.hidden-title", "copy.hidden")
    )
    if facts["suppressed"]:
        notis = counted(facts["suppressed"], "record")
        say(f"NOTIS hid {notis} from the public; MARC 21 has no flag for that.")
    hidden = [counted(titles, "title")] * bool(titles) + [copies_counted(copies)] * bool(copies)
    if hidden:
        say(f"CBS hid {' and '.join(hidden)} from the public; MARC 21 has no flag for that.")


def say_undone(summary: Summary) -> int:
    """Say what a revert did, and return the number of conflicts."""
    with closing(Ledger(summary.report)) as ledger:
        query = """
            SELECT record, id, rtrim(field || '/' || position, '/'), reason
            FROM changes JOIN records USING (record, part) WHERE rule = 'revert.conflict' LIMIT ?
        """
        for number, record_id, place, reason in ledger.rows(query, _LISTED):
            say(f"Conflict in record {number} ({record_id}), {place}: {reason}")
        rules: dict[str, dict[str, int]] = ledger.value("summary")["rules"]
    undone, conflicts = (
        sum(rules.get(f"revert.{name}", {}).values()) for name in ("undone", "conflict")
    )
    say(f"{counted(undone, 'change')} undone, {counted(conflicts, 'conflict')}.")
    say(f"All are listed in {summary.report / CHANGES}")
    return conflicts
