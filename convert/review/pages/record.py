"""One record whole: as it came, what it became, and its rows."""

import re
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any

from flask import abort, url_for

from ....mappings.changes import Journal
from ....mappings.decisions import Decision
from ....mappings.errors import RecordError
from ....mappings.marc21.packing import unpacked
from ....mappings.marc21.playing import play
from ....mappings.marc21.record import Field, Record
from ....mappings.pica.record import head_of, parts_of
from ....mappings.rules.corrections import as_typed
from ....mappings.systems import system_named
from ...commands.past.past_run import Raw
from ...commands.past.replayed import Replayed, replayed
from ...commands.past.selection import Key
from ...formats import format_named
from ...report.content import STATUSES
from ...report.groups import ReportedChange, known_by_number
from ...visible import visible
from ..catalogue import NotReady
from ..catalogue.raw_records import fetch
from ..catalogue.rows import rows_of
from ..opened import facts, ledger, past_run
from .base import blueprint, page, refreshing, waiting_for
from .edited import edited_fields, is_of_an_edit
from .finding import Filters
from .lists import card_of, first_record_in, group_asked, rejection_of
from .sides import Line, explained, fields_of, side_by_side
from .summaries import group_name

_SYSTEM_NAMES = {"marc": "MARC 21", "notis-marc": "MARC", "notis": "NOTIS", "pica": "PICA+"}
_BEFORE_CORRECTIONS = ("notis.", "encoding.", "edit.")  # the groups of rules that run earlier
blueprint.add_app_template_global(as_typed)

_MOST_RAW = 100_000  # bytes shown of a record that may be a whole file with no terminator
_MOST_ROWS, _MOST_RELATIVES = 300, 1000


@dataclass
class Versions:
    """As much as can be shown of a record."""

    system: str = "MARC 21"
    before: Record | None = None
    after: Record | None = None
    came: str | list[Field] = ""  # a NOTIS screen or PICA+ fields
    went: str | list[Field] = ""  # likewise, where the output is not MARC 21
    went_as: str = ""
    heading: str = ""  # of a record that was left out, which the ledger does not give
    to_correct: list[Field] = field(default_factory=list)  # as they would be typed
    notes: list[str] = field(default_factory=list)


@blueprint.get("/record/<int(max=999999999999):number>/<int(max=999999999999):part>")
def record(number: int, part: int) -> tuple[str, dict[str, str]]:
    key, waiting, filters = (number, part), waiting_for("records"), Filters.asked()
    table = "records" if waiting else "cards"
    # The index has no card for a record that the run made.
    card, rejection = card_of(key, table) or card_of(key, "records"), rejection_of(number)
    if not (card or rejection):
        abort(404, f"This run has no record {number:,}{f', part {part}' * bool(part)}.")
    raw = None if waiting else fetch(ledger(), "input", (number, 0))
    versions = Versions()
    if not waiting:
        query = "SELECT why FROM lost WHERE ? BETWEEN first AND last"
        versions.notes += (
            f"{why}, so this record cannot be shown as it came."
            for [why] in ledger().rows(query, number)
        )
    if rejection:
        _fill_left_out(versions, raw)
    elif card and card.outcome == "made":
        versions.notes.append("The run made this record from a copy of the title listed below.")
    elif card and not waiting:
        _fill(versions, key, raw, is_skipped=card.outcome == "skipped")
    try:
        group, neighbours = group_asked(filters), _neighbours(key, filters)
    except NotReady:
        group, neighbours = None, {}
    rows, before, after = rows_of(ledger(), key), versions.before, versions.after
    others = [row for row in rows if not is_of_an_edit(row)]
    record_id = card.id if card else rejection.id if rejection else ""
    by_number = known_by_number(ledger(), [record_id])
    own_number = number if rejection or record_id in by_number else 0
    content = page(
        "record.html",
        number=number,
        card=card,
        rejection=rejection,
        waiting=waiting,
        versions=versions,
        pairs=side_by_side(fields_of(before or after), fields_of(after or before), rows),
        lines_of=_lines,
        fixed=explained(before, after, past_run().site) if after else [],
        rows=sorted(others[:_MOST_ROWS], key=lambda row: _urgency(row, filters)),
        further_rows=len(others[_MOST_ROWS:]),
        edited=edited_fields(rows)[:_MOST_ROWS],
        by_number=by_number,
        own_key=[*Decision("", "", "", record_id, True, "", record=own_number).key],
        relatives=[card_of(other, table) for other in _relatives(key)],
        filters=filters,
        group=group,
        neighbours=neighbours,
    )
    return content, {} if rows else refreshing(waiting)


def _urgency(row: ReportedChange, filters: Filters) -> tuple[bool, int]:
    """The rows for which the record was opened come first, then those that need a person."""
    is_asked = filters.selection.group == group_name(row) or filters.selection.rule == row.rule
    return not is_asked, STATUSES.index(row.status)


def _fill_left_out(versions: Versions, raw: Raw | None) -> None:
    """One that cannot be read is shown as its bytes."""
    if raw and (read := first_record_in(raw)):
        versions.heading = read.heading
        is_marc = past_run().parser(raw).format.system in ("marc", "notis-marc")
        versions.came = fields_of(read) if is_marc else _native(raw)
    elif raw:
        versions.came = _text(raw.data)


def _fill(versions: Versions, key: Key, raw: Raw | None, *, is_skipped: bool) -> None:
    run, (number, part) = past_run(), key
    played = replayed(run, raw) if raw else []
    if raw:
        system = run.parser(raw).format.system
        versions.system = _SYSTEM_NAMES[system]
        versions.came = _native(raw) if system in ("notis", "pica") else ""
    if part < len(played):
        versions.before = played[part].before
        versions.after = played[part].after if run.writes_marc else played[part].entry.record
        versions.to_correct = _as_corrections_meet_it(played[part])
    account = run.accounts[key]
    if account.outcome == "merged" and account.content:
        versions.after = unpacked(account.content)
        versions.notes.append("This record has gone into its title, which is listed below.")
    elif is_skipped:
        versions.notes.append("This part of the title was skipped, and is not in the output.")
    elif run.writes_marc:
        if written := fetch(ledger(), "output", key):
            versions.after = run.parser(written, of_output=True).parse(written.data)[0]
            run.settle_encoding(versions.after, key)
    else:
        target = format_named(facts()["output"]["format"])
        versions.went_as = _SYSTEM_NAMES[target.system]
        if written := fetch(ledger(), "output", (number, 0)):
            versions.went = _native(written, of_output=True)
        elif raw:
            versions.went = _written_again(versions, raw, played)


def _as_corrections_meet_it(played: Replayed) -> list[Field]:
    record = played.before.copy()
    rows = (row for row in played.entry.journal.changes if row.stage == "clean")
    applied = (row for row in rows if row.status == "applied")
    play(record, [*takewhile(lambda row: row.rule.startswith(_BEFORE_CORRECTIONS), applied)])
    return [(tag, visible(as_typed(tag, text))) for tag, text in fields_of(record)]


def _written_again(versions: Versions, raw: Raw, played: list[Replayed]) -> str | list[Field]:
    """The PICA+ or NOTIS that a dry run did not write, or that cannot be found in the output."""
    run, target = past_run(), format_named(facts()["output"]["format"])
    entries = [each.entry for each in played if not each.entry.skipped]
    system = system_named(target.system)
    if run.parser(raw).system is system and system.must_rewrite:
        native = run.parser(raw).parse(raw.data)[0]
        is_whole = len(entries) == len(played)
        if not entries or (is_whole and not system.must_rewrite(native, entries, run.site)):
            return versions.came
    elif facts()["output_records"] < facts()["written"]:
        versions.notes.append("In the output a title has its copies. Here each is shown alone.")
    try:
        data = target.write(system.from_marc(entries, run.site), raw.key[0], Journal())
    except RecordError:  # a copy that can be written only inside its title
        return ""
    return _native(Raw(raw.key, data, target.name), of_output=True)


def _native(raw: Raw, *, of_output: bool = False) -> str | list[Field]:
    parser = past_run().parser(raw, of_output=of_output)
    if parser.format.system != "pica":
        return _text(raw.data)
    return [(head_of(each), parts_of(each)[2]) for each in parser.parse(raw.data)[0]]


def _text(data: bytes) -> str:
    """Raw bytes as lines, with whatever is not text spelled out."""
    text = data[:_MOST_RAW].decode("utf-8", "surrogateescape").replace("\x1e", "\x1e\n")
    text = re.sub("[\udc80-\udcff]", lambda byte: f"{{{ord(byte[0]) & 255:02X}}}", text)
    lines = map(visible, text.replace("\r\n", "\n").strip("\n").split("\n"))
    return "\n".join(lines) + "…" * (len(data) > _MOST_RAW)


def _lines(fields: list[Field], earlier: str | list[Field] = "") -> list[Line]:
    """Marked where they differ from `earlier`, if that is fields too."""
    before = earlier if isinstance(earlier, list) else fields
    return [pair.after for pair in side_by_side(before, fields, []) if pair.after]


def _relatives(key: Key) -> list[Key]:
    """A title's copies, a copy's title, and the records joined as Koha's items."""
    query = """
        SELECT record, part FROM records WHERE record = ?1 AND part != ?2 AND outcome != 'made'
        UNION SELECT record, part FROM merged WHERE title = ?1 AND title_part = ?2
        UNION SELECT title, title_part FROM merged WHERE record = ?1 AND part = ?2
        ORDER BY 1, 2 LIMIT ?3
    """
    return list(ledger().rows(query, *key, _MOST_RELATIVES))


def _neighbours(key: Key, filters: Filters) -> dict[str, str]:
    found = filters.records()
    return {
        name: url_for("pages.record", number=number, part=part, **dict[str, Any](filters.given))
        for name, sign in (("prev", "<"), ("next", ">"))
        for number, part in found.beyond(sign, key, 1)
    }
