"""Whether the files of an audit are the run's own. Records alone cannot show every change."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from ....mappings.changes import NO_DECISIONS, Journal
from ....mappings.errors import RecordError
from ...diff.difference import WRONG_FILE, Difference
from ...formats import format_named
from ...formats.base import Format, Reading
from ...pipeline.chunks import Inputs, Parser, Read
from ...pipeline.destination import Output
from ...report.folder import SUMMARY
from .parts import checksum
from .past_run import PastRun

_KEPT_RECORDS = ("rejected.", "skipped.")  # how their files in the report folder begin
_UNSOUND = ("records may be missing", "is no part of a record")


def _wrong(what: str) -> Difference:
    return Difference(WRONG_FILE, after=what)


def of_input(run: PastRun, reads: Sequence[Read]) -> Iterator[Difference]:
    own = [given.sha256 for given in run.inputs]
    if [read.sha256 for read in reads] == own:
        return
    if others := [read.file for read in reads if read.sha256 not in own]:
        yield from (_wrong(f"{name} is not a file that the run read") for name in others)
    else:
        names = ", ".join(given.name for given in run.inputs)
        yield _wrong(f"BEFORE must be all that the run read, in its order: {names}")


def are_parts(run: PastRun, reads: Sequence[Read]) -> bool:
    return Counter(read.sha256 for read in reads) == Counter(part.sha256 for part in run.parts.all)


def notes_on(run: PastRun, reads: Sequence[Read]) -> Iterator[str]:
    own = {part.sha256 for part in run.parts.all}
    for read in reads:
        if own and read.format == run.parts.format.name and read.sha256 not in own:
            yield f"{read.file} is not byte for byte the file that the run wrote"


def of_output(run: PastRun, reads: Sequence[Read], reading: Reading) -> Iterator[Difference]:
    """Another notation of the same records is no fault."""
    parts = run.parts
    if are_parts(run, reads):
        return
    sizes = {part.name: len(part.places) for part in parts.all if parts.is_split}
    for read in reads:
        if (size := sizes.get(Path(read.file).name, read.records)) != read.records:
            yield _wrong(f"{read.file} has {read.records:,} records, and the run wrote {size:,}")
    # MARC 21 does not show all that PICA+ or NOTIS holds.
    files = [read.file for read in reads if format_named(read.format).system == parts.format.system]
    if files and not parts.writes_marc and _rewritten(run, files, reading) != parts.all[0].sha256:
        yield _wrong(f"{', '.join(files)} does not hold exactly what the run wrote")


def _rewritten(run: PastRun, files: list[str], reading: Reading) -> str:
    """The checksum that these records have once they are written as the run wrote its own."""
    if not all(Path(file).is_file() for file in files):  # members of an archive
        return ""
    target, separator = run.parts.format, b""
    with (
        TemporaryDirectory(prefix="marcferry-") as folder,
        closing(Output(Path(folder, run.parts.all[0].name))) as output,
    ):
        output.write(target.opening)
        for chunk in Inputs(files, None, reading).chunks():
            parser = Parser(chunk, reading, NO_DECISIONS)
            for number, (_, data) in enumerate(chunk.frames, chunk.first):
                if (again := _written_again(data, number, parser, target)) is None:
                    return ""
                output.write(separator + again)
                separator = target.separator
        output.write(target.closing)
        return output.finish()


def _written_again(data: bytes, number: int, parser: Parser, target: Format) -> bytes | None:
    """None if reading the record mends it, or passes over some of it."""
    try:
        record, journal = parser.parse(data)
        again = target.write(record, number, Journal())
    except RecordError:
        return None
    # Of a label that a NOTIS screen repeats, only one is read.
    has_more = parser.format.name == "notis" and data.split() != again.split()
    return None if has_more or any(row.status == "applied" for row in journal.changes) else again


def of_framing(notes: Sequence[str]) -> Iterator[Difference]:
    """What reading the output noted, where a loader would stumble over it."""
    return (_wrong(note) for note in notes if any(words in note for words in _UNSOUND))


def of_further_files(run: PastRun, after: Path, notes: list[str]) -> Iterator[Difference]:
    """The load folder, and the records that the run left out."""
    files: dict[Path, str] = {}
    if run.parts.load_folder and not run.facts["dry_run"]:
        folder = run.load_folder(after)
        files |= {folder / Path(f["file"]).name: f["sha256"] for f in run.facts["load"]["files"]}
        strangers = (path for path in sorted(folder.glob("*")) if path not in files)
        notes += [f"{path} is not from this run; do not load it with it" for path in strangers]
    report = run.ledger.path.parent
    if (report / SUMMARY).exists():  # a ledger may have been sent by itself
        written = run.ledger.value("files") or {}
        files |= {
            report / name: written[name] for name in written if name.startswith(_KEPT_RECORDS)
        }
    for path, own in files.items():
        if (found := checksum(path)) != own:
            yield _wrong(f"{path} {'has changed since the run' if found else 'is missing'}")
