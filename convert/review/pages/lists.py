"""The lists of rows and of records, and saving what they find."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from flask import Response, abort, g, request

from ....mappings.catalogue import rules
from ....mappings.copies.copy import PARTS
from ....mappings.errors import RecordError
from ....mappings.marc21.record import Record
from ...commands.extract import Extraction
from ...commands.past.past_run import Raw
from ...commands.past.selection import ALL_KINDS
from ...formats import output_format
from ...pipeline.chunks import batched
from ...report.content import Rejected
from ...report.copies import copies_counted, layout_in_words
from ...report.groups import Group, known_by_number, scope_of
from ..catalogue.raw_records import fetch
from ..catalogue.rows import row_at
from ..opened import facts, ledger, past_run
from .base import blueprint, page, waiting_for
from .finding import A_PAGE, STATUS_NAMES, Filters, Place, paged

_DOWNLOADS = {"mrc": "application/marc", "xml": "application/marcxml+xml", "txt": "text/plain"}
_COPY_LISTS = {
    "": "Copies",
    "carried": "Copies that are carried",
    "skipped": "Copies that are skipped",
    "left": "Copies that are left behind",
}
_COPY_COLUMNS = ("rowid", "record", "part", "id", *PARTS, "reason")

blueprint.add_app_template_filter(copies_counted)
blueprint.add_app_template_filter(layout_in_words)


class Card(NamedTuple):
    record: int
    part: int
    id: str
    kind: str
    outcome: str
    heading: str
    rows: dict[str, int]  # by status


@blueprint.context_processor
def _names() -> dict[str, object]:
    return {"STATUS_NAMES": STATUS_NAMES, "KINDS": ALL_KINDS, "rules": rules()}


def group_asked(filters: Filters) -> Group | None:
    """The group that the filters name, if this run has it."""
    if not filters.selection.group:
        return None
    found = filters.rows()._replace(condition='"group" = ?', values=[filters.selection.group])
    for place in found.beyond(">=", (), 1):
        row = row_at(ledger(), place)
        scope = scope_of(row.field, row.position, row.kind)
        return Group(rules()[row.rule], 0, scope, [row], fields={row.field: None})
    return None


@blueprint.get("/rows")
def rows() -> str:
    filters = Filters(Filters.asked().selection, "", "")
    found = paged(filters.rows(), None if filters.given else sum(facts()["rows"].values()))
    by_record = groupby(found.places, lambda place: place[:2])
    records = [(key, [row_at(ledger(), at) for at in places]) for key, places in by_record]
    return page(
        "rows.html",
        filters=filters,
        found=found,
        group=group_asked(filters),
        titles=sorted(
            ((name, rules()[name].title) for name in facts()["rules"]), key=itemgetter(1)
        ),
        records=records,
        by_number=known_by_number(ledger(), (rows[0].id for _, rows in records)),
    )


@blueprint.get("/records")
def records() -> str:
    filters = Filters.asked()
    found = paged(filters.records())
    if filters.is_of_left_out:
        left_out = [rejection_of(number) for number, _ in found.places]
        headings = {} if waiting_for("records") else dict(_headings(found.places))
        return page(
            "left_out.html", filters=filters, found=found, left_out=left_out, headings=headings
        )
    table = "records" if waiting_for("records") else "cards"
    return page(
        "records.html",
        filters=filters,
        found=found,
        group=group_asked(filters),
        lost=[why for [why] in ledger().rows("SELECT why FROM lost LIMIT 5")]
        if table == "cards"
        else [],
        cards=[card_of(key, table) for key in found.places],
    )


@blueprint.get("/copies")
def copies() -> str:
    """With `outcome`, only those that were carried, skipped or left."""
    if (outcome := request.args.get("outcome", "")) not in _COPY_LISTS:
        abort(404)
    start = min(max(request.args.get("start", 0, int), 0), sys.maxsize)
    query = f"""
        SELECT {", ".join(_COPY_COLUMNS)} FROM copies WHERE rowid >= ? AND ? IN ('', outcome)
        ORDER BY rowid LIMIT ?
    """
    rows = ledger().rows(query, start, outcome, A_PAGE + 1)
    found = [dict(zip(_COPY_COLUMNS, row, strict=True)) for row in rows]
    return page(
        "copy_list.html",
        title=_COPY_LISTS[outcome],
        outcome=outcome,
        total=facts().get("copies", {}).get(outcome or "read", 0),
        copies=found[:A_PAGE],
        later=found[A_PAGE]["rowid"] if found[A_PAGE:] else None,
    )


def first_record_in(raw: Raw) -> Record | None:
    with suppress(RecordError):
        return next((entry.record for entry in past_run().parser(raw).entries(raw.data)), None)
    return None


def _headings(places: list[Place]) -> Iterator[tuple[int, str]]:
    for number, _ in places:
        if (raw := fetch(ledger(), "input", (number, 0))) and (record := first_record_in(raw)):
            yield number, record.heading


def rejection_of(number: int) -> Rejected | None:
    found = next(ledger().rows("SELECT * FROM rejections WHERE record = ?", number), None)
    return Rejected(*found) if found else None


def card_of(key: Place, table: str) -> Card | None:
    """From the index's `cards`, or the ledger's `records`, which have a title only with a row."""
    own = "WHERE record = ? AND part = ?"
    query = f"SELECT record, part, id, kind, outcome, heading FROM {table} {own}"
    if (found := next(ledger().rows(query, *key), None)) is None:
        return None
    counts = ledger().rows(f"SELECT status, count(*) FROM changes {own} GROUP BY status", *key)
    return Card._make((*found, dict(counts)))


@blueprint.get("/records.<extension>")
def download(extension: str) -> Response:
    if extension not in _DOWNLOADS:
        abort(404)
    name, filters = f"records.{extension}", Filters.asked()
    found = filters.records()
    target = None if extension == "txt" else output_format(None, name)
    pieces = Extraction(past_run(), found.beyond(">=", ()), target)
    blocks = map(b"".join, batched(pieces, len, 2000, 2**20))
    first = next(blocks, b"")  # so that a fault at the outset gets a page, not a broken file
    opened = g.pop("ledger")  # it must outlive the request

    def stream() -> Iterator[bytes]:
        yield first
        yield from blocks

    headers = {"Content-Disposition": f"attachment; filename={name}"}
    response = Response(stream(), headers=headers, mimetype=_DOWNLOADS[extension])
    response.call_on_close(opened.close)
    return response
