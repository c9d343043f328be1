"""Each job as its list of stages."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...mappings.changes import Journal
from ...mappings.decisions import Decision, Decisions
from ...mappings.marc21.charsets.field066 import name_character_sets
from ...mappings.marc21.charsets.garbled import mend_garbled_text
from ...mappings.marc21.encoding import correct_label, transcode
from ...mappings.marc21.entry import Entry
from ...mappings.marc21.record import Encoding, Record
from ...mappings.rules.items import ITEM_TAG
from ...mappings.rules.screen import Checks
from ...mappings.rules.typed import write_values
from ...mappings.site import Site
from ...mappings.systems import system_named
from ..formats import format_named
from ..formats.base import Format, Reading
from . import items, stages
from .passage import Passage
from .side_index import SideIndex
from .stages import Stage, for_each_record


class Route(NamedTuple):
    stages: Sequence[Stage]
    # Where several input records make one output record: which do, and the stages for each title.
    joins: Callable[[Sequence[Entry], Record], bool] | None = None
    title_stages: Sequence[Stage] = ()


def converting(settings: "Settings", source: Format) -> Route:
    """A legacy record that stays in its system is rewritten only if it has to be."""
    target = format_named(settings.target)
    system, site = system_named(target.system), settings.site
    if source.system != target.system or (must_rewrite := system.must_rewrite) is None:
        return exporting(settings, source)

    def adopts(passage: Passage) -> bool:
        skips = any(entry.skipped for entry in passage.entries)
        return skips or must_rewrite(passage.record, passage.entries, site)

    return Route(
        [
            stages.parsing(source, settings.reading),
            stages.begin_trial,
            *stages.mapping(system, site, foreign_passes=True),
            *_rules(settings, source),
            stages.writing_back(target, system, site, adopts),
        ]
    )


def exporting(settings: "Settings", source: Format) -> Route:
    """Every record goes through MARC 21, as a round trip must."""
    return _written(settings, source, _rules(settings, source))


def checking(settings: "Settings", source: Format) -> Route:
    return Route([*_reading(settings, source, foreign_passes=True), *_rules(settings, source)])


def noting_items(settings: "Settings", source: Format) -> Route:
    """The pass before a run for Koha. It writes too, to learn which titles cannot be written."""
    return Route([*exporting(settings, source).stages, items.noting(settings.site)])


def undoing(undo: Stage, settings: "Settings", source: Format) -> Route:
    steps = [*_preparing(settings, source), undo, *_recoding(settings), stages.seal]
    return _written(settings, source, steps)


@dataclass(frozen=True)
class Settings:
    """All that a worker needs to know of a run."""

    site: Site
    decisions: tuple[Decision, ...] = ()
    encoding: str | None = None
    route: Callable[["Settings", Format], Route] = converting
    target: str = "marc"
    separator: bytes = b""
    to_encoding: Encoding | None = None
    items: SideIndex | None = None  # once a first pass has noted them
    apart: bool = False  # whether each output record is needed by itself
    screened: bool = True  # False gives the same result, more slowly
    prevailing: str = ""  # the encoding of the file at hand

    @property
    def reading(self) -> Reading:
        return Reading(self.site, self.encoding, self.prevailing)


def _reading(settings: Settings, source: Format, *, foreign_passes: bool) -> list[Stage]:
    return [
        stages.parsing(source, settings.reading),
        *stages.mapping(system_named(source.system), settings.site, foreign_passes=foreign_passes),
    ]


def _preparing(settings: Settings, source: Format) -> list[Stage]:
    if (prepare := system_named(source.system).prepare) is None:
        return []
    return [for_each_record(lambda record, journal: prepare(record, settings.site, journal))]


def _recoding(settings: Settings) -> list[Stage]:
    """Only ISO 2709 can keep its encoding."""
    if (encoding := settings.to_encoding if settings.target == "marc" else "utf-8") is None:
        return []

    def recode(record: Record, journal: Journal) -> None:
        becomes_marc8 = encoding == "marc-8" != record.encoding
        transcode(record, encoding, journal)
        if becomes_marc8:
            name_character_sets(record, journal)

    return [for_each_record(recode)]


def _attaching(settings: Settings) -> list[Stage]:
    if settings.items is None:
        return []
    return [items.attaching(settings.items, settings.site, limited=settings.target == "marc")]


def _editing(site: Site) -> list[Stage]:
    """The inventory is of the fields as they came, which is what a site writes its edits for."""
    if not site.edits:
        return []
    edits = [for_each_record(edit.apply) for edit in site.edits]
    return [stages.taking_inventory, *edits]


def _rules(settings: Settings, source: Format) -> list[Stage]:
    site = settings.site
    checks = Checks(site, Decisions(settings.decisions, site.switches))
    any_typed = any(decision.after for decision in settings.decisions)
    write_typed_values = [for_each_record(write_values)] if any_typed else []
    return [
        *_preparing(settings, source),
        for_each_record(correct_label),
        for_each_record(mend_garbled_text),
        *_recoding(settings),
        *_editing(site),
        stages.cleaning_fixed_fields(site),
        *write_typed_values,
        stages.scanning(checks if settings.screened else None),
        stages.checking(checks),
        *write_typed_values,
        *([stages.skip_deleted] if site.skip_deleted else []),
        *_attaching(settings),
        stages.noting_keys(ITEM_TAG if site.target == "koha" else ""),
        stages.seal,
    ]


def _written(settings: Settings, source: Format, between: list[Stage]) -> Route:
    target = format_named(settings.target)
    system, site, stays = system_named(target.system), settings.site, source.system == target.system
    steps = [*_reading(settings, source, foreign_passes=stays), *between]
    if system.joins is None:
        return Route([*steps, stages.writing_each(target, system, site)])
    if stays:  # each title has its copies already
        return Route([*steps, stages.writing_whole(target, system, site)])
    return Route(steps, system.joins, [stages.writing_titles(target, system, site)])
