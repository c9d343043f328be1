"""The lists of rows and of records, and saving what they find."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from flask import Response, abort, g

from ....mappings.catalogue import rules
from ...commands.extract import Extraction
from ...commands.past.selection import ALL_KINDS
from ...formats import output_format
from ...pipeline.chunks import batched
from ...report.content import Rejected
from ...report.groups import Group, scope_of
from ..opened import facts, ledger
from .base import blueprint, page, past_run, waiting_for
from .finding import STATUS_NAMES, Filters, Place, paged, row_at

_DOWNLOADS = {"mrc": "application/marc", "xml": "application/marcxml+xml", "txt": "text/plain"}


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
    for row in map(row_at, found.beyond(">=", (), 1)):
        scope = scope_of(row.field, row.position, row.kind)
        return Group(rules()[row.rule], 0, scope, [row], fields={row.field: None})
    return None


@blueprint.get("/rows")
def rows() -> str:
    filters = Filters(Filters.asked().selection, "", "")
    found = paged(filters.rows(), None if filters.given else sum(facts()["rows"].values()))
    by_record = groupby(found.places, lambda place: place[:2])
    return page(
        "rows.html",
        filters=filters,
        found=found,
        group=group_asked(filters),
        titles=sorted(
            ((name, rules()[name].title) for name in facts()["rules"]), key=itemgetter(1)
        ),
        records=[(key, list(map(row_at, places))) for key, places in by_record],
    )


@blueprint.get("/records")
def records() -> str:
    filters = Filters.asked()
    found = paged(filters.records())
    if filters.is_of_left_out:
        left_out = [rejection_of(number) for number, _ in found.places]
        return page("left_out.html", filters=filters, found=found, left_out=left_out)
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
