"""What differs from one library to the next."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

PROFILE_NAMES = ("cbs", "gnd", "k10plus")
TARGET_NAMES = ("koha", "folio", "evergreen", "alma", "oclc")
TAKE_COPIES = ("koha", "folio", "evergreen")
DIALECT_NAMES = ("k10plus", "gbv", "zdb", "dnb")
ITEM_SOURCE = r"([0-9]{3})\$([a-z0-9]+)"  # subfields of a holdings record, in [target.items]


class Clearing(NamedTuple):
    """Blanks to clear. An empty set means all positions, kinds or agencies."""

    positions: frozenset[str] = frozenset()
    kinds: frozenset[str] = frozenset()
    agencies: frozenset[str] = frozenset()

    def covers(self, kind: str, agency: str) -> bool:
        return (not self.kinds or kind in self.kinds) and (
            not self.agencies or agency in self.agencies
        )


class SiteLabel(NamedTuple):
    label: str
    kind: str
    position: str


class Recoding(NamedTuple):
    label: str
    kind: str  # empty for every kind
    code: str
    to: str
    reason: str


@dataclass(frozen=True)
class CopyPlan:
    """What a site says of its copies. docs/copies.md describes it."""

    layout: str = ""  # a layout's name, "auto" or "none"
    tag: str = ""
    tables: tuple[str, ...] = ()  # files of copies
    only: tuple[str, ...] = ()
    needs_copies: bool = False  # or else a title is skipped
    date_order: str = ""
    sources: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    code_files: Mapping[str, str] = field(default_factory=dict)
    defaults: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Site:
    """A library's settings. docs/configuration.md describes each."""

    organization: str = ""
    local_field: str = "988"
    skip_deleted: bool = False
    switches: Mapping[str, bool] = field(default_factory=dict)
    clearings: tuple[Clearing, ...] = ()
    clearing_limit: Clearing = field(default_factory=Clearing)
    derive: bool = False  # whether derived values are proposed for fill too

    edits: tuple[Any, ...] = ()  # of rules.edits
    target: str = ""  # the system that the records are for
    target_moves: Mapping[str, str] = field(default_factory=dict)  # for tags that it overwrites
    target_items: Mapping[str, str] = field(default_factory=dict)  # by subfield of Koha's 952
    copies: CopyPlan = field(default_factory=CopyPlan)

    pica_profile: str = ""
    pica_profile_overrules: bool = True  # or else it only settles what is not recognized
    pica_local_field: bool = True
    pica_bare_links: bool = False  # when writing
    pica_link_files: tuple[str, ...] = ()
    # While a run has them indexed: the fields of a record, given a catalogue and its number.
    look_up: Callable[[str, str], list[str] | None] | None = None

    k10plus_dialect: str = ""
    k10plus_isil: str = ""
    k10plus_own_copies_only: bool = False
    k10plus_libraries: Mapping[str, str] = field(default_factory=dict)  # ISIL by ILN or Sigel
    k10plus_embed: str = ""  # 924 or 98X

    cbs_library: str = "0000"
    cbs_ppn_links: bool = False
    cbs_family: str = ""

    notis_unit: str = "XX"
    notis_date_order: Literal["", "mdy", "dmy"] = ""
    notis_use_defaults: bool = False
    notis_defaults: Mapping[tuple[str, str], str] = field(default_factory=dict)
    notis_labels: tuple[SiteLabel, ...] = ()
    notis_aliases: Mapping[str, str] = field(default_factory=dict)
    notis_recodings: tuple[Recoding, ...] = ()
    notis_diacritics: Mapping[str, str] = field(default_factory=dict)

    @property
    def moves_copies(self) -> bool:
        asked = self.target in TAKE_COPIES or self.copies.layout or self.copies.tables
        return bool(asked) and self.copies.layout != "none"


DEFAULT_SITE = Site()
