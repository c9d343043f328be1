"""Some of a run's records, as MARC 21 or as a list of ids, to work on elsewhere."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import groupby
from os import fspath

from ...mappings.changes import Journal
from ...mappings.errors import MarcferryError, RecordError
from ...mappings.marc21.encoding import transcode
from ...mappings.marc21.packing import unpacked
from ...mappings.marc21.record import Record
from ...mappings.tables import nearest
from ..formats import format_named, output_format
from ..formats.base import Format
from ..formats.files.source import STANDARD_STREAM
from ..ledger.queries import Ledger
from ..pipeline.destination import Output, check_target
from ..report.content import STATUSES
from ..visible import visible
from .arguments import File
from .past.past_run import PastRun, Raw
from .past.replayed import replayed
from .past.selection import ALL_KINDS, Key, Selection

_ABOUT = "SELECT id, kind, outcome FROM records WHERE record = ? AND part = ?"


def extract_records(
    ledger: File,
    output: File,
    *,
    rule: str | None = None,
    status: str | None = None,
    kind: str | None = None,
    field: str | None = None,
    position: str | None = None,
    value: str | None = None,
    ids: bool = False,
    force: bool = False,
) -> int:
    """Save the records that have a row matching every filter, and return how many they are.

    They are MARC 21 as the run left them, in the format that the extension names. With `ids`, or
    an output named .txt, only their ids are saved.
    """
    filters = (rule, status, kind, field, position, value)
    selection, name = Selection(*(given or "" for given in filters)), fspath(output)
    with closing(Ledger(fspath(ledger))) as opened:
        run = PastRun(opened)
        _check(selection, run)
        own = [given.path for given in run.inputs] + [path for path, _ in run.outputs]
        check_target(name, [opened.path, *filter(None, own)], force)
        target = None if ids or name.lower().endswith(".txt") else _marc_format(name)
        extraction = Extraction(run, selection.keys(opened), target)
        with closing(Output(name)) as file:
            for data in extraction:
                file.write(data)
            file.finish()
            file.commit()
    return extraction.count


def _check(selection: Selection, run: PastRun) -> None:
    run.check_rule(selection.rule)
    for what, known in (("status", STATUSES), ("kind", tuple(ALL_KINDS))):
        if (given := getattr(selection, what)) and given not in known:
            raise MarcferryError(f'"{given}" is not a {what}. {nearest(given, known)}')


def _marc_format(name: str) -> Format:
    found = format_named("marc") if name == STANDARD_STREAM else output_format(None, name)
    if found.system != "marc":
        raise MarcferryError("extract writes MARC 21 (.mrc, .xml, .mrk, .json) or ids (.txt).")
    return found


class _InStep:
    """Looks records up in a stream, for numbers that come in the same order."""

    def __init__(self, stream: Iterator[Raw]) -> None:
        self._records = groupby(stream, lambda raw: raw.key[0])
        self._number, self._parts = 0, dict[Key, Raw]()

    def get(self, key: Key) -> Raw | None:
        while self._number < key[0] and (found := next(self._records, None)):
            self._number, self._parts = found[0], {raw.key: raw for raw in found[1]}
        return self._parts.get(key)


class Extraction:
    """The bytes of a file of these records, or with no `target` of their ids.

    Records that the run rejected or skipped have an id, but no MARC 21.
    """

    def __init__(self, run: PastRun, keys: Iterable[Key], target: Format | None) -> None:
        self._run, self._keys, self._target = run, keys, target
        self.count = 0
        self._written = _InStep(run.written() if target and run.writes_marc else iter(()))
        self._read = _InStep(
            Raw((number, 0), frame[1], chunk.format, chunk.prevailing)
            for chunk in run.chunks()
            for number, frame in enumerate(chunk.frames, chunk.first)
        )
        self._title: tuple[int, list[Record]] = (0, [])

    def __iter__(self) -> Iterator[bytes]:
        target, ledger, accounts = self._target, self._run.ledger, self._run.accounts
        for key in self._keys:
            about = next(ledger.rows(_ABOUT, *key), None) or next(
                ledger.rows("SELECT id, '', outcome FROM rejections WHERE record = ?", key[0])
            )
            record_id, kind, outcome = about
            if target is None:
                yield f"{visible(record_id) or f'(record {key[0]} has no id)'}\n".encode()
            elif kind not in ("", "pica") and (outcome == "written" or accounts[key].content):
                data = self._serialized(key, record_id, target)
                yield (target.separator if self.count else target.opening) + data
            else:
                continue
            self.count += 1
        if target:
            yield (b"" if self.count else target.opening) + target.closing

    def _serialized(self, key: Key, record_id: str, target: Format) -> bytes:
        try:
            record = self._record(key)
            if target.name != "marc":
                transcode(record, "utf-8", Journal())
            return target.write(record, key[0], Journal())
        except RecordError as error:
            cause = str(error).replace("--to marcxml", ".xml")
            raise MarcferryError(f"Record {key[0]} ({record_id}): {cause}.") from None

    def _record(self, key: Key) -> Record:
        run, (number, part) = self._run, key
        if content := run.accounts[key].content:
            return unpacked(content)
        if written := self._written.get(key):
            record: Record = run.parser(written, of_output=True).parse(written.data)[0]
            run.settle_encoding(record, key)
            return record
        if self._title[0] != number:
            if not (raw := self._read.get((number, 0))):
                why = next(why for numbers, why in run.lost if number in numbers)
                raise MarcferryError(f"{why}, so only the ids of its records can be saved.")
            self._title = number, [each.after for each in replayed(run, raw)]
        return self._title[1][part]
