"""What did not arrive, as text, JSON, CSV or HTML. Only the page is a sample."""

import csv
from collections import defaultdict
from itertools import groupby
from typing import Any, TextIO

from ..arrival.arrival import Arrival, Group
from ..arrival.loss import WHOLE, Loss
from ..ledger.wording import shown
from ..visible import as_text, visible
from .differences import stream_json

_ON_PAGE = 4000  # losses
_OF_EACH_GROUP = 200  # at most
_COLUMNS = (
    *("id", "sent_record", "exported_record", "heading", "copy", "kind"),
    *("field", "position", "element", "sent", "exported", "cause"),
)


def write_arrival(arrival: Arrival, style: str, out: TextIO) -> None:
    WRITERS[style](arrival, out)


def _as_written(loss: Loss) -> Loss:
    """With # for a blank in a code, and $ for a delimiter."""
    position = "" if loss.position.startswith("$") else loss.position
    sent, exported = (shown(loss.field, position, value) for value in (loss.sent, loss.exported))
    return loss._replace(sent=sent, exported=exported)


def _title(group: Group) -> str:
    return group.kind.capitalize() if group.kind in WHOLE else f"{group.where}: {group.kind}"


def _record_of(loss: Loss) -> str:
    numbers = {"sent": loss.sent_record, "exported": loss.exported_record}
    places = ", ".join(f"record {number} {side}" for side, number in numbers.items() if number)
    return f"{loss.id} ({places})" if loss.id else places


def _line(loss: Loss, causes: dict[str, int]) -> str:
    """Each cause is spelled out once, at the head, and here has its number."""
    loss = _as_written(loss)
    if loss.kind == "changed":
        what = f"{loss.where}: {loss.sent or 'nothing'} -> {loss.exported or 'nothing'}"
    elif loss.kind == "missing copy" and loss.exported:
        what = f"missing copy: {loss.sent}  ({loss.exported})"
    else:
        name = loss.kind if loss.kind in WHOLE else f"{loss.where} {loss.kind}"
        value = loss.exported or loss.sent
        what = f"{name}: {value}" if value else name
    of_copy = f"copy {loss.copy}, " if loss.copy and loss.kind not in WHOLE else ""
    return f"  [{causes[loss.cause]}] {of_copy}{what}"


def _write_text(arrival: Arrival, out: TextIO) -> None:
    def write(*lines: str) -> None:
        out.writelines(f"{visible(line)}\n" for line in lines)

    write(*arrival.verdict)
    causes: dict[str, int] = {}
    for group in arrival.groups():
        number = causes.setdefault(group.cause, len(causes) + 1)
        write("", f"{group.number:>9,}  {_title(group)}", f"{f'[{number}]':>9}  {group.cause}")
    for record, losses in groupby(arrival.losses(), lambda loss: (_record_of(loss), loss.heading)):
        write("", f"{record[0]}  {record[1][:70]}".rstrip())
        write(*(_line(loss, causes) for loss in losses))


def _write_json(arrival: Arrival, out: TextIO) -> None:
    head = {
        "system": arrival.system.name,
        "whole": arrival.is_whole,
        "verdict": arrival.verdict,
        "warnings": arrival.warnings,
        "counts": {name: tally._asdict() for name, tally in arrival.tallies.items()},
        "summary": [group._asdict() for group in arrival.groups()],
    }
    stream_json(head, (loss._asdict() for loss in arrival.losses()), out)


def _write_csv(arrival: Arrival, out: TextIO) -> None:
    writer = csv.writer(out)
    writer.writerow(_COLUMNS)
    for loss in arrival.losses():
        cells = _as_written(loss)._asdict()
        writer.writerow(as_text(visible(str(cells[name] or ""))) for name in _COLUMNS)


def page_view(arrival: Arrival) -> dict[str, Any]:
    """What the macro `result` in arrival_parts.html shows, as plain data."""
    groups, examples = arrival.groups(), defaultdict(list)
    each = min(_OF_EACH_GROUP, _ON_PAGE // (len(groups) or 1) + 1)
    for loss in arrival.sample(each):
        described = _as_written(loss)._asdict() | {"record": _record_of(loss)}
        examples[loss.kind, loss.where, loss.cause].append(described)
    return {
        "system": arrival.system.title,
        "names": arrival.names,
        "is_whole": arrival.is_whole,
        "verdict": arrival.verdict,
        "warnings": arrival.warnings,
        "tallies": {name: tally._asdict() for name, tally in arrival.tallies.items()},
        "groups": [
            group._asdict()
            | {"title": _title(group), "losses": examples[group.kind, group.where, group.cause]}
            for group in groups
        ],
    }


def _write_html(arrival: Arrival, out: TextIO) -> None:
    from .page import environment

    out.writelines(environment().get_template("arrival.html").generate(view=page_view(arrival)))


WRITERS = {"text": _write_text, "json": _write_json, "csv": _write_csv, "html": _write_html}
