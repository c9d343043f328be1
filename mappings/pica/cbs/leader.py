"""The Leader as 002L and back."""

from functools import lru_cache

from ...changes import Change, Journal
from ...decisions import Policy
from ...errors import RecordError
from ...kinds import kind_of, typical_leader
from ...marc21.layout import BLANK, Element, leader_layout, show
from ...marc21.record import DELIMITER, subfield
from ...marc21.replay import log_positions
from .templates import ABSENT, read_fixed, template_for

_DEFINES_THE_LAYOUT = (6, 7)  # Leader positions that are written even when invalid


def _goes_unsaid(element: Element, value: str) -> bool:
    """A blank in authority Leader/18 is "no information", which is what no subfield says."""
    return value == BLANK and element is leader_layout("authority").at(18)


@lru_cache(maxsize=2048)
def write_leader(first: str, last: str, policy: Policy) -> tuple[str, tuple[Change, ...]]:
    """Given Leader/05-11 and 17-23."""
    leader = f"00000{first}00000{last}"
    kind, journal = kind_of(leader), Journal.under(policy, "write")
    layout = leader_layout(kind)
    data = ""
    for code, part in template_for(layout).fields["02L"].items():
        element, value = part.elements[0], leader[part.start]
        if not element.defined or _goes_unsaid(element, value):
            continue
        if not value.isprintable() or value == "#":
            continue
        rule = "cbs.code-not-allowed"
        if not element.allows(value) and part.start not in _DEFINES_THE_LAYOUT:
            status = policy.status(rule, element.position, value)
            if status == "applied":
                continue
            if status:
                journal.record(rule, status, element.place(), value, element.unstated)
        data += DELIMITER + code + show(value)

    def rule_for(element: Element | None, before: str, after: str) -> str:
        return "cbs.code-not-allowed" if element and element.defined else "cbs.undefined-position"

    returned, _ = read_leader(data, kind)
    log_positions(layout, leader, returned, 0, rule_for, journal)
    return data, tuple(journal.changes)


@lru_cache(maxsize=2048)
def read_leader(data: str, assumed_kind: str) -> tuple[str, tuple[Change, ...]]:
    assumed, journal = typical_leader(assumed_kind), Journal()
    record_type = (subfield(data, "c") or assumed[6])[0] + (subfield(data, "d") or assumed[7])[0]
    layout = leader_layout(kind_of(assumed[:6] + record_type))
    leader = read_fixed(template_for(layout), {"02L": data}, 0, journal)
    if not leader.isascii():
        raise RecordError("002L holds a character that a Leader cannot have")
    for element in layout.elements:
        if element.of(leader)[0] == ABSENT:
            value = element.unstated
            if element.type == "length" or (
                element.start in _DEFINES_THE_LAYOUT and element.defined
            ):
                value = element.of(assumed).replace(BLANK, element.unstated[0])
            leader = element.put(leader, value)
            if element.type == "code" and element.start != 9 and not _goes_unsaid(element, value):
                journal.offer("cbs.unstated", element.place(), "", value)
    return leader, tuple(journal.changes)
