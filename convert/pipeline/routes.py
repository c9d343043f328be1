"""Each job as its list of stages."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from ...mappings.changes import Journal
from ...mappings.decisions import CORRECTION, Decision, Decisions
from ...mappings.foresight import NO_FORESIGHT, Foresight
from ...mappings.marc21.charsets.field066 import name_character_sets
from ...mappings.marc21.charsets.garbled import mend_garbled_text
from ...mappings.marc21.encoding import correct_label, transcode
from ...mappings.marc21.entry import Entry
from ...mappings.marc21.record import Encoding, Record
from ...mappings.marc21.scan import Mask, Scan
from ...mappings.rules.fixed.cleaner import Cleaner
from ...mappings.rules.keys import KEY_TAGS
from ...mappings.rules.screen import Checks
from ...mappings.rules.typed import write_values
from ...mappings.site import TAKE_COPIES, Site
from ...mappings.systems import system_named
from ..formats import format_named
from ..formats.base import Format, Reading
from . import stages
from .correcting import make_corrections
from .passage import Passage
from .screen import Screen, every_record, having
from .side_index import SideIndex
from .skipping import skip_decided
from .stages import Stage, for_each_record

if TYPE_CHECKING:
    from .copies.routes import CopyStages


class Route(NamedTuple):
    """A screen stands in for the reading of most records, and for the opening stages of many."""

    reading: Sequence[Stage]
    opening: Sequence[Stage]
    closing: Sequence[Stage]
    screen: Screen | None = None
    writes: bool = False
    is_counted: bool = True  # a survey leaves nothing for the ledger
    # Where several input records make one output record: which do, and the stages for each title.
    joins: Callable[[Sequence[Entry], Record], bool] | None = None
    title_stages: Sequence[Stage] = ()

    def after(self, *earlier: Stage) -> "Route":
        return self._replace(reading=[*earlier, *self.reading])

    def then(self, writer: Stage) -> "Route":
        return self._replace(closing=[*self.closing, writer], writes=True)


def converting(settings: "Settings", source: Format) -> Route:
    """A legacy record that stays in its system is rewritten only if it has to be."""
    target = format_named(settings.target)
    system, site = system_named(target.system), settings.site
    if source.system != target.system or (must_rewrite := system.must_rewrite) is None:
        return exporting(settings, source)

    def adopts(passage: Passage) -> bool:
        skips = any(entry.skipped for entry in passage.entries)
        return skips or must_rewrite(passage.record, passage.entries, site)

    parsing, *mapping = _reading(settings, source, foreign_passes=True)
    trial = _rules(settings, source).after(parsing, stages.begin_trial, *mapping)
    return trial.then(stages.writing_back(target, system, site, adopts))


def exporting(settings: "Settings", source: Format) -> Route:
    """Every record goes through MARC 21, as a round trip must."""
    as_read = settings.target == "marc" and not settings.apart
    return _written(settings, source, _rules(settings, source, as_read=as_read))


def checking(settings: "Settings", source: Format) -> Route:
    reading = _reading(settings, source, foreign_passes=True)
    return _rules(settings, source, as_read=True).after(*reading)


def surveying(settings: "Settings", source: Format) -> Route:
    """The pass before a run whose copies do not all stand in their titles."""
    from .copies.routes import CopyStages

    target, site, copies = format_named(settings.target), settings.site, CopyStages(settings)
    noting = [*_as_wanted(settings), *copies.reading]
    if target.system == "marc":  # to learn which records cannot be written
        noting.append(stages.writing_each(target, system_named("marc"), site))
    rules = Cleaner(site), Checks(site, settings.indexed_decisions)
    screen = _screen(settings, source, rules, [every_record])
    route = Route(
        _decoding(settings, source), [*noting, copies.noting], [], screen, is_counted=False
    )
    return route.after(*_reading(settings, source, foreign_passes=True))


def undoing(undo: Stage, settings: "Settings", source: Format) -> Route:
    route = Route(_preparing(settings, source), [], [undo, *_recoding(settings), stages.seal])
    return _written(settings, source, route)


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
    # What a survey has found: which copies belong to which title, and each file's layout.
    copies_index: SideIndex | None = None
    forms: Mapping[str, tuple[str, str] | None] = field(default_factory=dict)
    foresight: Foresight = NO_FORESIGHT  # once a trial pass has been made
    apart: bool = False  # whether each output record is needed by itself
    decided: Decisions | None = None  # `decisions`, once a worker has indexed them
    screened: bool = True  # False gives the same result, more slowly
    prevailing: str = ""  # the encoding of the file at hand

    @property
    def output_encoding(self) -> Encoding | None:
        """Only ISO 2709 can keep the encoding that each record has."""
        return self.to_encoding if self.target == "marc" else "utf-8"

    @property
    def indexed_decisions(self) -> Decisions:
        return self.decided or Decisions(self.decisions, self.site.switches)

    @property
    def is_limited(self) -> bool:
        """Whether a record must fit into ISO 2709."""
        return self.target == "marc" and self.route is not checking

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
    if (encoding := settings.output_encoding) is None:
        return []

    def recode(record: Record, journal: Journal) -> None:
        becomes_marc8 = encoding == "marc-8" != record.encoding
        transcode(record, encoding, journal)
        if becomes_marc8:
            name_character_sets(record, journal)

    return [for_each_record(recode)]


def _decoding(settings: Settings, source: Format) -> list[Stage]:
    """The inventory is of the fields as they came, which is what a site writes its edits for."""
    site = settings.site
    # Otherwise the scan for the checks serves. The screen's is always of the fields as they came.
    is_needed = site.edits or site.moves_copies or source.name == "marc"
    return [
        *_preparing(settings, source),
        for_each_record(correct_label),
        for_each_record(mend_garbled_text),
        *_recoding(settings),
        *([stages.taking_inventory] if is_needed else []),
    ]


def _as_wanted(settings: Settings) -> list[Stage]:
    """The stages that make of a record what the site wants to be judged and carried."""
    site = settings.site
    any_corrected = any(decision.rule == CORRECTION for decision in settings.decisions)
    return [
        *(for_each_record(edit.apply) for edit in site.edits),
        *([make_corrections] if any_corrected else []),
        *(_skipping(settings) if site.moves_copies else []),  # a skipped title takes no copies
    ]


def _skipping(settings: Settings) -> list[Stage]:
    return [
        *([skip_decided] if settings.foresight.left_out else []),
        *([stages.skip_deleted] if settings.site.skip_deleted else []),
    ]


def _copy_stages(settings: Settings) -> "CopyStages | None":
    if not (settings.site.moves_copies or settings.site.target in TAKE_COPIES):
        return None
    from .copies.routes import CopyStages

    return CopyStages(settings)


def _adds_to_all(site: Site) -> bool:
    if not site.edits:  # most runs load none of that
        return False
    from ...mappings.rules.edits.verbs import Add

    return any(isinstance(edit, Add) for edit in site.edits)


def _rules(settings: Settings, source: Format, *, as_read: bool = False) -> Route:
    """With `as_read`, nothing follows that a record with no rows would need."""
    site = settings.site
    cleaner, checks = Cleaner(site), Checks(site, settings.indexed_decisions)
    any_typed = any(decision.after for decision in settings.decisions)
    write_typed_values = [for_each_record(write_values)] if any_typed else []
    copies = _copy_stages(settings)
    opening = [
        *_as_wanted(settings),
        *([*copies.reading, *copies.carrying] if copies else []),
        stages.cleaning_fixed_fields(cleaner),
        *write_typed_values,
        stages.scanning(checks if settings.screened else None),
    ]
    closing = [
        stages.checking(checks),
        *write_typed_values,
        *_skipping(settings),
        *([stages.sampling] if checks.derives else []),
        stages.note_keys,
        stages.seal,
    ]
    touching: list[Callable[[Scan], Mask]] = [copies.touches] if copies else []
    if cleaner.needs_agency or _adds_to_all(site):
        touching.append(every_record)
    elif site.edits:
        touching.append(partial(having, [edit.address.tag for edit in site.edits]))
    screen = _screen(settings, source, (cleaner, checks), touching, as_read=as_read)
    return Route(_decoding(settings, source), opening, closing, screen)


def _screen(
    settings: Settings,
    source: Format,
    rules: tuple[Cleaner, Checks],
    touching: Sequence[Callable[[Scan], Mask]],
    *,
    as_read: bool = False,
) -> Screen | None:
    """Only ISO 2709 has one, and only if its encoding is not stated."""
    if settings.encoding or not (settings.screened and source.name == "marc"):
        return None
    decided, encoding = settings.indexed_decisions, settings.output_encoding
    return Screen(*rules, decided, encoding, KEY_TAGS, as_read, touching)


def _written(settings: Settings, source: Format, rules: Route) -> Route:
    target = format_named(settings.target)
    system, site, stays = system_named(target.system), settings.site, source.system == target.system
    route = rules.after(*_reading(settings, source, foreign_passes=stays))
    if system.joins is None:
        return route.then(stages.writing_each(target, system, site))
    if stays:  # each title has its copies already
        return route.then(stages.writing_whole(target, system, site))
    writing = stages.writing_titles(target, system, site)
    return route._replace(joins=system.joins, title_stages=[writing])
