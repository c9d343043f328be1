"""Reading and writing pymarc records in any format. No cleanup rule runs here."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from os import fspath

import pymarc

from ...mappings.changes import Change, Journal
from ...mappings.decisions import Decisions
from ...mappings.errors import RecordError, SkippedRecord
from ...mappings.marc21.encoding import correct_label, transcode
from ...mappings.marc21.entry import Entry
from ...mappings.marc21.record import Record, is_control, subfields
from ...mappings.systems import system_named
from ..formats import output_format
from ..formats.base import Reading
from ..formats.files.encodings import codec_name
from ..formats.files.limits import naming
from ..formats.marc.text_fields import joined, record_from, well_formed_fields
from ..pipeline.chunks import Inputs, Parser, describe
from ..pipeline.destination import Output, check_target
from ..pipeline.links import looking_up
from ..pipeline.workers import Workers
from ..settings.config import load_site
from .arguments import File


def _to_pymarc(record: Record, journal: Journal) -> pymarc.Record:
    result = pymarc.Record(force_utf8=True)
    result.leader = pymarc.Leader(record.leader)
    for tag, text in well_formed_fields(record, journal):
        if is_control(tag, text):
            field = pymarc.Field(tag, data=text)
            field.control_field, field.data = True, text  # pymarc decides by the tag alone
        else:
            parts = [pymarc.Subfield(code, value) for code, value in subfields(text)]
            field = pymarc.Field(tag, pymarc.Indicators(text[0], text[1]), parts)
        result.fields.append(field)
    return result


def _from_pymarc(record: pymarc.Record, journal: Journal) -> Record:
    fields = []
    for field in record.fields:
        if isinstance(field, pymarc.RawField):
            raise RecordError("it holds undecoded bytes. Read it with to_unicode=True")
        if field.control_field:
            fields.append((field.tag, field.data or ""))
        else:
            pairs = [(part.code, part.value) for part in field.subfields]
            fields.append(
                (field.tag, joined(field.tag, (field.indicator1, field.indicator2), pairs))
            )
    return record_from([str(record.leader)], fields, journal)


def _in_unicode(entry: Entry, parser: Parser) -> Record:
    record, journal = entry.record, entry.journal
    if parser.system.prepare:
        parser.system.prepare(record, parser.reading.site, journal)
    if entry.seal:
        entry.seal()
    correct_label(record, journal)
    transcode(record, "utf-8", journal)
    return record


def read_records(
    input: File,
    *,
    from_format: str | None = None,
    encoding: str | None = None,
    config: File | None = None,
    profile: str | None = None,
    on_change: Callable[[int, Change], None] | None = None,
    on_error: Callable[[RecordError], None] | None = None,
) -> Iterator[pymarc.Record]:
    """The records of a file in any format that marcferry reads, as MARC 21 in Unicode.

    `on_change` is given the record's number and each repair, mapping change or finding. A record
    that cannot be read raises RecordError, unless `on_error` takes it; then reading goes on.
    What concerns the whole file, such as a preamble passed over, comes as a warning.
    """
    notes: list[str] = []
    with looking_up(load_site(config, profile), Workers(), notes) as site:
        reading = Reading(site, codec_name(encoding) if encoding else None)
        inputs = Inputs([fspath(input)], from_format, reading)
        yield from _records_of(inputs, on_change, on_error)
    for note in notes + inputs.notes:
        warnings.warn(note, stacklevel=2)


def _records_of(
    inputs: Inputs,
    on_change: Callable[[int, Change], None] | None,
    on_error: Callable[[RecordError], None] | None,
) -> Iterator[pymarc.Record]:
    reading = inputs.reading
    decisions = Decisions((), reading.site.switches)
    for chunk in inputs.chunks():
        parser = Parser(chunk, reading, decisions)
        for number, frame in enumerate(chunk.frames, chunk.first):
            try:
                with naming(chunk.source):
                    entries = parser.entries(frame[1])
            except SkippedRecord:
                continue
            except RecordError as error:
                where = (chunk.source, number, error.record_id, chunk.place(frame))
                located = RecordError(describe(*where, str(error)), error.record_id)
                if on_error is None:
                    raise located from None
                on_error(located)
                continue
            for entry in (entry for entry in entries if not entry.skipped):
                record = _to_pymarc(_in_unicode(entry, parser), entry.journal)
                if on_change:
                    for change in entry.journal.changes:
                        on_change(number, change)
                yield record


def write_records(
    records: Iterable[pymarc.Record],
    output: File,
    *,
    to_format: str | None = None,
    config: File | None = None,
    profile: str | None = None,
    force: bool = False,
) -> list[tuple[int, Change]]:
    """Write records in UTF-8, and return what the format made it change, by record number.

    A record that cannot be written raises RecordError, and then no file appears.
    """
    name, site = fspath(output), load_site(config, profile)
    target, decisions = output_format(to_format, name), Decisions((), site.switches)
    system, changes = system_named(target.system), list[tuple[int, Change]]()
    check_target(name, (), force)

    def titles() -> Iterator[tuple[int, list[Entry]]]:
        first, title = 1, list[Entry]()
        for number, record in enumerate(records, 1):
            journal = Journal(decisions, "write")
            with _about_record(number):
                entry = Entry(_from_pymarc(record, journal), journal)
            correct_label(entry.record, journal)
            if title and not (system.joins and system.joins(title, entry.record)):
                yield first, title
                first, title = number, []
            title.append(entry)
        if title:
            yield first, title

    with closing(Output(name)) as file:
        file.write(target.opening)
        for first, title in titles():
            with _about_record(first):
                data = target.write(system.from_marc(title, site), first, title[0].journal)
            file.write(target.separator + data if first > 1 else data)
            for number, entry in enumerate(title, first):
                changes += [(number, change) for change in entry.journal.changes]
        file.write(target.closing)
        file.finish()
        file.commit()
    return changes


@contextmanager
def _about_record(number: int) -> Iterator[None]:
    try:
        yield
    except RecordError as error:
        raise RecordError(f"record {number}: {error}.") from None
