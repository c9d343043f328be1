"""K10plus's h for biography in books 008/24-27, where MARC 21's h once meant a handbook.

In a continuing resource h does mean biography, so there is nothing to do.
"""

from ...marc21.layout import BLANK, FILL
from ...marc21.record import Record, subfield
from ...tables import table
from .draft import Draft

BIOGRAPHY = "h"
_RULE = "contents.biography"
# The h does not say whose life, or how many: only this code is true of every biography.
_BIOGRAPHICAL = "d"


def codes_biography_as_h(record: Record) -> bool:
    """Whether a record is from such a catalogue. A library that loads one may replace its 003."""
    agencies = table("rules/fixed/agencies")["biography-as-h"]
    return record.first("003") in agencies or subfield(record.first("040"), "c") in agencies


def move_biography(draft: Draft) -> None:
    if not draft.context.h_is_biography or draft.layout.kind != "books":
        return
    contents, biography = draft.find("24-27"), draft.find("34")
    if not contents or not biography or BIOGRAPHY not in draft.values[contents]:
        return
    rest = draft.values[contents].replace(BIOGRAPHY, "")
    ends = {contents: rest.ljust(contents.width, FILL if rest.endswith(FILL) else BLANK)}
    if biography.state(draft.values[biography]) != "coded":
        ends[biography] = _BIOGRAPHICAL
    # It is one move: a decision on either end holds for both, and a refusal prevails.
    statuses = {
        draft.journal.policy.status(_RULE, e.position, draft.values[e], ends[e], e.tag)
        for e in ends
    }
    for status in ("declined", "applied", "proposed"):
        if status in statuses:
            for element, after in ends.items():
                before = draft.values[element]
                if status == "applied" and (
                    typed := draft.journal.policy.typed(
                        _RULE, element.position, before, after, element.tag
                    )
                ):
                    draft.journal.record_typed(_RULE, element.place(), before, typed)
                    continue
                draft.journal.record(_RULE, status, element.place(), before, after)
                if status == "applied":
                    draft.values[element] = after
            return
