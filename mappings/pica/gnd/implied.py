"""What a heading shares with other fields: a person's dates, and the creator of a work.

PICA+ holds these only in relations. The export repeats them in the heading, and an authority
record from elsewhere may have them in the heading alone.
"""

from ..linked import CREATOR_CODES, CREATOR_TAGS
from ..memory import remembered
from ..record import PicaField, PicaRecord
from ..subfields import Pairs, first, pairs_of, values
from . import dates
from .drafts import Name, PicaDraft
from .links import creator_kind, expansion, target_of
from .names import creator_and_title, entity_shown
from .tables import KIND_BY_PICA, PERSON, Kind


def life_dates(pica: PicaRecord) -> str:
    for field in pica:
        if "\x1f4datl" in field and (years := _life_dates_in(field)) is not None:
            return years
    return ""


@remembered
def _life_dates_in(field: PicaField) -> str | None:
    if field.startswith("060R ") and ("4", "datl") in (pairs := pairs_of(field)):
        return dates.joined(pairs, dates.IN_060R)[0]
    return None


def creator(pica: PicaRecord) -> Name | None:
    """None too if the link is bare."""
    for field in pica:
        if field[:4] in CREATOR_TAGS:
            pairs = pairs_of(field)
            if not CREATOR_CODES.isdisjoint(values(pairs, "4")):
                name = target_of(KIND_BY_PICA[field[:3]], pairs).name
                if name.pairs:
                    return name
    return None


def add_implied(kind: Kind, indicator: str, heading: Pairs, is_gnd: bool, draft: PicaDraft) -> None:
    """Add the fields without which this heading could not be built again."""
    named, title = creator_and_title(kind, heading)
    if title:
        its_kind = creator_kind(kind, indicator, named)
        name = expansion(its_kind, indicator, named)[1:]
        if name and not creator(draft.fields):
            draft.add(its_kind.pica + "R", [*name, ("4", "aut1")])
        return
    years = first(heading, "d").strip(" ")
    if kind is PERSON and years and not life_dates(draft.fields):
        draft.add("060R", [*dates.parted(years, dates.IN_060R), ("4", "datl")])
    if not is_gnd:
        draft.gather("004B", [("a", entity_shown(kind, indicator, heading))])
