"""One label's value as MARC positions."""

import re
from functools import lru_cache

from ..changes import RECORD_STATUS, Change, Journal
from ..decisions import Policy
from ..errors import RecordError
from ..marc21.dates import is_date
from ..marc21.layout import BLANK, Element, unshow
from ..marc21.legacy import leading_modification, without_question_marks
from ..tables import table
from .labels import Label

_DATE = re.compile(r"([0-9]{1,2})/([0-9]{1,2})/(?:19|20)?([0-9]{2})")
_TIME = re.compile(r"([01]?[0-9]|2[0-3])[:.]([0-5][0-9])")


@lru_cache(maxsize=32_768)
def read_date(value: str) -> str:
    """mm/dd/yy as yymmdd; empty if it is no date."""
    found = _DATE.fullmatch(value)
    yymmdd = found[3] + found[1].zfill(2) + found[2].zfill(2) if found else ""
    return yymmdd if is_date(yymmdd) else ""


def show_date(yymmdd: str) -> str:
    return f"{yymmdd[2:4]}/{yymmdd[4:]}/{yymmdd[:2]}"


@lru_cache(maxsize=2048)
def read_time(value: str) -> str:
    found = _TIME.fullmatch(value)
    return found[1].zfill(2) + found[2] if found else ""


def read_status(code: str, revised: bool, journal: Journal) -> str:
    """Leader/05 for the last character of STAT."""
    own = table("notis/labels")["status"]
    if code.isupper():
        rule, after, why = "notis.deleted", "d", ""
    elif code == "u":
        rule, after, why = "notis.status", "c", "MARC 21 cannot mark a record as locked."
    elif code in own:
        rule, after = "notis.status", "c" if revised else "n"
        why = f"MARC 21 has no status for a record {own[code]}: a revised one is c, any other n."
    else:
        return code
    return after if journal.offer(rule, RECORD_STATUS, code, after, why) else code


def recoded(label: Label, value: str, journal: Journal) -> str:
    if not label.recode or (code := value.rstrip(BLANK) or "#") not in label.recode:
        return value
    to, why = label.recode[code]
    after = unshow(to).ljust(len(value))
    return after if journal.offer("notis.recode", label.place(), value, after, why) else value


def filled(element: Element, value: str, occurrence: int, journal: Journal) -> str:
    """A value with MARC's fill for NOTIS's. If that is declined, the cleanup rule will say so."""
    rule, after = without_question_marks(element, value)
    about = (rule, element.position, value, after, element.tag)
    if after == value or journal.policy.status(*about) != "applied" or journal.policy.typed(*about):
        return value
    journal.record(rule, "applied", element.place(occurrence), value, after)
    return after


def fitted(label: Label, value: str, journal: Journal) -> str:
    """A value at the width of its positions, still with NOTIS's fill."""
    width, value = label.end - label.start, unshow(value)
    if value and not value.strip("?"):
        return "".join(("?" if e.defined else BLANK) * e.width for e in label.elements)[:width]
    if label.name == "BME" and len(value) == 1:
        return value.rjust(width)  # a projection has two letters, so this is the prime meridian
    if len(value.rstrip(BLANK)) <= width:
        return value[:width].ljust(width)
    if label.start == 38 and (leading := leading_modification(value.replace(BLANK, ""))):
        journal.offer("modified.priority", label.place(), value, leading)
        return leading
    room = f"{width} codes" if width > 1 else "1 code"
    raise RecordError(f'{label.name} holds "{value}", but it has room for {room}')


@lru_cache(maxsize=8192)
def read_value(label: Label, value: str, policy: Policy) -> tuple[str, tuple[Change, ...]]:
    journal = Journal.under(policy, "read")
    text = recoded(label, fitted(label, value, journal), journal)
    if label.tag == "LDR" and not text.isascii():
        raise RecordError(f'{label.name} holds "{value}", which a Leader cannot')
    if "?" in text and sum(element.width for element in label.elements) == len(text):
        parts = ((e, text[e.start - label.start :][: e.width]) for e in label.elements)
        text = "".join(filled(element, part, 0, journal) for element, part in parts)
    return text, tuple(journal.changes)
