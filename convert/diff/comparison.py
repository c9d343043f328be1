"""The comparison of two files."""

import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import chain, islice
from typing import Self

from ...mappings.errors import MarcferryError
from ...mappings.marc21.record import Record
from ..config import load_site, parse_config
from ..formats import format_named
from ..formats.base import Reading
from ..formats.source import codec_name
from ..jobs import File, file_names
from ..ledger import Ledger
from ..reading import Inputs
from .audit import audit
from .compare import compare
from .difference import Difference
from .index import AFTER, BEFORE, Index, Side
from .view import Lens, parse_ignore, parse_keys

_COLUMNS = ", ".join(f'"{name}"' for name in Difference._fields)
_LEFT_OUT = ("rejected", "skipped")


class Comparison:
    """The outcome of a diff or a round trip. Iterate over it for every Difference.

    Each record counts in one of these:

    identical    the same in both files
    explained    different, but only as the ledger says
    unexplained  different otherwise, or in one file only, or unreadable
    rejected     not carried over, as the ledger says; `skipped` likewise

    `by_rule` counts the records that each rule explains a difference in. The differences wait in
    a temporary file until `close`, or the end of a `with` block.
    """

    def __init__(
        self, index: Index, lens: Lens, ledger: Ledger | None, names: list[str], warnings: list[str]
    ) -> None:
        self._index, self._lens, self._audited, self._names = index, lens, ledger is not None, names
        self.warnings = tuple(warnings)
        self.identical = self.explained = self.unexplained = self.rejected = self.skipped = 0
        by_rule: Counter[str] = Counter()
        index.database.execute(f"CREATE TABLE differences ({_COLUMNS})")
        insert = f"INSERT INTO differences VALUES ({','.join('?' * len(Difference._fields))})"
        for differences in chain(self._alone(ledger), self._paired(ledger)):
            index.database.executemany(insert, differences)
            explanations = {difference.rule for difference in differences}
            if not differences:
                self.identical += 1
            elif "" in explanations:
                self.unexplained += 1
            elif differences[0].field:
                self.explained += 1
                by_rule.update({rule for joined in explanations for rule in joined.split(", ")})
            elif differences[0].rule in _LEFT_OUT:
                self.rejected += differences[0].rule == "rejected"
                self.skipped += differences[0].rule == "skipped"
            else:
                self.identical += differences[0].before_record is not None
        self.by_rule = dict(sorted(by_rule.items(), key=lambda item: (-item[1], item[0])))

    def _alone(self, ledger: Ledger | None) -> Iterator[list[Difference]]:
        """Records that have no counterpart."""
        for side, number, record_id, place, cause in self._index.rows("SELECT * FROM unreadable"):
            query = "SELECT outcome FROM rejections WHERE record = ? AND place = ?"
            [told] = (
                next(ledger.rows(query, number, place), [""]) if ledger and side == BEFORE else [""]
            )
            found = Difference("unreadable record", rule=told, id=record_id)
            text = f"{place}: {cause}"
            yield [
                found._replace(after=text, after_record=number)
                if side
                else found._replace(before=text, before_record=number)
            ]
        query = (
            "SELECT seq, side, number, id, kind, rule FROM unpaired JOIN records USING (seq) "
            "ORDER BY seq"
        )
        for seq, side, number, record_id, kind, rule in self._index.rows(query):
            found = Difference(
                kind, rule=rule, id=record_id, heading=_heading(self._index.record(seq))
            )
            yield [
                found._replace(after_record=number)
                if side
                else found._replace(before_record=number)
            ]

    def _paired(self, ledger: Ledger | None) -> Iterator[list[Difference]]:
        query = """
            SELECT before, after, record, part, b.digest = a.digest,
                   b.id, b.number, a.number, a.damage
            FROM pairs JOIN records AS b ON b.seq = before JOIN records AS a ON a.seq = after
            ORDER BY before
        """
        for first, second, record, part, same, record_id, *numbers, damage in self._index.rows(
            query
        ):
            rows = ledger.changes_of(record, part) if ledger else []
            damaged = [Difference("damaged record", after=damage)] if ledger and damage else []
            if same and not rows and not damaged:
                yield []
                continue
            before, after = self._index.record(first), self._index.record(second)
            if ledger and isinstance(before, Record) and isinstance(after, Record):
                differences = audit(before, after, rows, self._lens)
            else:
                differences = compare(self._lens.view(before), self._lens.view(after))
            about = (record_id, _heading(before), *numbers)
            yield [
                Difference._make(found[: -len(about)] + about) for found in differences + damaged
            ]

    def __iter__(self) -> Iterator[Difference]:
        return map(Difference._make, self._index.rows("SELECT * FROM differences"))

    def close(self) -> None:
        self._index.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _heading(record: object) -> str:
    return record.heading if isinstance(record, Record) else ""


def diff_files(
    before: File,
    after: File,
    *,
    ledger: File | None = None,
    key: str | None = None,
    ignore: str | Iterable[str] = (),
    strict: bool = False,
    encoding: str | None = None,
    config: File | None = None,
    jobs: int = 1,
) -> Comparison:
    """Compare two files of any formats. The options are those of `marcferry diff`."""
    names, keys = file_names([before, after]), parse_keys(key)
    if names == ["-", "-"]:
        raise MarcferryError("Only one of the two files can be standard input.")
    if ledger and key:
        raise MarcferryError("--ledger matches records by itself, so --key cannot go with it.")
    lens = Lens(parse_ignore(ignore), strict)
    with ExitStack() as stack:
        run = stack.enter_context(closing(Ledger(file_names(ledger)[0]))) if ledger else None
        site = (
            parse_config(run.value("config"), str(run.path))
            if run and not config
            else load_site(config)
        )
        # BEFORE is read as the run read it; AFTER is our own output, and needs no help.
        options = run.value("summary")["options"] if run else {}
        stated = codec_name(encoding) if encoding else options.get("encoding")
        readings = Reading(site, stated), Reading(site)
        inputs = [
            Inputs([name], form, reading)
            for name, form, reading in zip(
                names, (options.get("from"), None), readings, strict=True
            )
        ]
        streams = [found.chunks() for found in inputs]
        firsts = [list(islice(stream, 1)) for stream in streams]
        both_pica = all(format_named(chunk.format).system == "pica" for chunk in chain(*firsts))

        index = Index()
        try:
            for which in (BEFORE, AFTER):
                as_run = run if which == BEFORE else None
                side = Side(
                    readings[which],
                    as_run.decisions() if as_run else (),
                    dict(site.switches) if as_run else {},
                    replace(lens, with_label=bool(run)),
                    keys[which],
                    as_pica=both_pica and not run,
                    takes_foreign=both_pica,
                    seals=not as_run,
                )
                index.add(which, chain(firsts[which], streams[which]), side, jobs)
            index.pair(run)
            warnings = [f"{note}." for found in inputs for note in found.notes]
            return Comparison(index, lens, run, names, warnings)
        except sqlite3.OperationalError as error:
            raise MarcferryError(f"The temporary index cannot be written: {error}.") from None
