"""A comparison as text, JSON, CSV, HTML or PICA Patch. Each streams, whatever the size."""

import csv
import json
from collections.abc import Callable, Iterable
from functools import partial
from itertools import groupby
from typing import Any, TextIO

from ..diff.difference import Difference, record_of, sides
from ..diff.findings import EARLIER_VERSION, Findings, Place
from ..diff.patch import patches
from ..formats.pica.plain import as_lines
from ..visible import as_text, visible

_ON_PAGE = 3000  # differences
EARLIER_HEAD = (
    "Made by an earlier marcferry, whose reading or mapping differs from this one's. "
    "Both files are the run's own, so these differences do not fail the audit:"
)
_COLOURS = {"added": "32", "removed": "31", "changed": "33", "moved": "36"}


def _by_record(differences: Iterable[Difference]) -> Iterable[list[Difference]]:
    return (list(group) for _, group in groupby(differences, lambda found: (found.id, *found[-2:])))


def _line(out: TextIO, colour: bool, text: str, code: str = "") -> None:
    text = visible(text)
    out.write(f"\x1b[{code}m{text}\x1b[0m\n" if colour and code else text + "\n")


def _explanation(findings: Findings, rule: str) -> str:
    return f"  [{rule or 'UNEXPLAINED'}]" if rule or findings.audited else ""


def write_text(
    findings: Findings, out: TextIO, *, colour: bool = False, brief: bool = False
) -> None:
    """With `brief`, what the ledger explains is only counted, by rule."""

    line, explanation = partial(_line, out, colour), partial(_explanation, findings)
    totals = ", ".join(f"{count:,} {name}" for name, count in findings.totals().items())
    line(f"Records: {totals}", "1")
    summary = [
        f"{records:>9,}  explained by {rule}" for rule, records in findings.by_rule.items() if brief
    ]
    summary += [
        f"{place.number:>9,}  {place.where}: {place.kind}{explanation(place.rule)}"
        for place in findings.places()
        if not (brief and place.rule)
    ]
    for text in ["", *summary] if summary else ():
        line(text)
    write_records(findings, out, colour=colour, brief=brief)
    if EARLIER_VERSION in findings.by_rule:
        line("")
        line(EARLIER_HEAD, "1")
        earlier = (found for found in findings.differences() if found.rule == EARLIER_VERSION)
        _write_by_record(findings, earlier, out, colour)


def write_records(findings: Findings, out: TextIO, *, colour: bool, brief: bool) -> None:
    shown = (found for found in findings.differences() if not (brief and found.rule))
    shown = (found for found in shown if found.rule != EARLIER_VERSION)
    _write_by_record(findings, shown, out, colour)


def _write_by_record(
    findings: Findings, shown: Iterable[Difference], out: TextIO, colour: bool
) -> None:
    line, explanation = partial(_line, out, colour), partial(_explanation, findings)
    for differences in _by_record(shown):
        line("")
        line(f"{record_of(differences[0])}  {differences[0].heading[:70]}".rstrip(), "1")
        for found in differences:
            line(
                f"  {found}{explanation(found.rule)}",
                "2" if found.rule else _COLOURS.get(found.kind, "31"),
            )


def write_json(findings: Findings, out: TextIO) -> None:
    head = {
        "records": findings.totals(),
        "by_rule": findings.by_rule,
        "summary": [place._asdict() for place in findings.places()],
    }
    stream_json(head, (found._asdict() for found in findings.differences()), out)


def stream_json(head: dict[str, Any], differences: Iterable[dict[str, Any]], out: TextIO) -> None:
    """One object, whose last key is the list of differences."""
    out.write(json.dumps(head, indent=1).removesuffix("\n}") + ',\n "differences": [')
    for index, found in enumerate(differences):
        out.write(f"{',' * bool(index)}\n  {json.dumps(found)}")
    out.write("\n ]\n}\n")


def write_csv(findings: Findings, out: TextIO) -> None:
    columns = ("id", "before_record", "after_record", *Difference._fields[:9])
    writer = csv.writer(out)
    writer.writerow(columns)
    for found in findings.differences():
        (before, _), (after, _) = sides(found)
        cells = found._replace(before=before, after=after)._asdict()
        writer.writerow(as_text(visible(str(cells[name] or ""))) for name in columns)


def write_html(findings: Findings, out: TextIO) -> None:
    from .page import environment

    def described(found: Difference) -> dict[str, Any]:
        place = Place(found.field, found.position, found.element, found.kind, "", 1).where
        return found._asdict() | {"where": place, "sides": sides(found), "record": record_of(found)}

    def records(differences: Iterable[Difference]) -> list[list[dict[str, Any]]]:
        return [list(map(described, found)) for found in _by_record(differences)]

    sample, summary = findings.sample(_ON_PAGE), findings.places()
    page = (
        environment()
        .get_template("diff.html")
        .generate(
            names=findings.names,
            audited=findings.audited,
            warnings=findings.warnings,
            totals=findings.totals(),
            places=summary,
            records=records(found for found in sample if found.rule != EARLIER_VERSION),
            earlier=records(found for found in sample if found.rule == EARLIER_VERSION),
            earlier_head=EARLIER_HEAD,
            left_out=sum(place.number for place in summary) - len(sample),
        )
    )
    out.writelines(page)


def write_patch(findings: Findings, out: TextIO) -> None:
    for index, lines in enumerate(patches(findings.index, findings.lens) if findings.index else ()):
        out.write(
            "\n" * bool(index)
            + as_lines(list(map(visible, lines)) if out.isatty() else lines).decode()
        )


WRITERS: dict[str, Callable[[Findings, TextIO], None]] = {
    "json": write_json,
    "csv": write_csv,
    "html": write_html,
    "pica-patch": write_patch,
}
