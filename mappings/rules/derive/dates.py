"""The type of date and the dates (008/06-14), from the imprint or a serial's numbering."""

import re
from functools import cache, lru_cache

from ...marc21.record import Record, subfield
from .derived import Derived
from .imprint import COPYRIGHT, folded, stated
from .years import OPEN, YEAR, Dates, dates_in, word

_SERIAL, _COLLECTION = "si", "cd"  # Leader/07
_IMPRINT = "derive.dates.imprint"
_NUMBERING = "derive.dates.numbering"
_COPYRIGHT_LAG = 2  # years
_SPAN = re.compile(r"(?<=[0-9]{4})-(?=[0-9]{2,4}\))")  # one issue's years: (1990-91)


def dates_of(record: Record) -> Derived | None:
    tag, statement = stated(record, "c")
    dates, evidence = dates_in(statement), f"{tag} $c: {statement}"
    if record.leader[7] in _SERIAL:
        return _of_serial(record, dates, evidence)
    if not statement:
        tag, statement = stated(record, "c", COPYRIGHT)
        dates, evidence = dates_in(statement), f"{tag} $c: {statement}"
    elif dates and dates.type == "s" and tag == "264":
        notice = stated(record, "c", COPYRIGHT)[1]
        if (year := YEAR.search(notice)) and year[0] != dates.first:
            dates, evidence = Dates("t", dates.first, year[0]), f"{evidence}; 264 $c: {notice}"
    if not dates:
        return None
    if dates.type == "m" and record.leader[7] in _COLLECTION:
        dates = dates._replace(type="i")
    if dates.type in "st" and (note := _reprint_note(record)):
        return _of_reprint(dates, note, evidence)
    if dates.type == "t" and _may_be_reissue(dates):
        return None
    return Derived(_IMPRINT, "".join(dates), evidence)


def _may_be_reissue(dates: Dates) -> bool:
    """With a much older copyright, cataloguers code a reprint at least as often."""
    years = dates.first + dates.second
    return not years.isdigit() or int(dates.first) - int(dates.second) > _COPYRIGHT_LAG


def _reprint_note(record: Record) -> str:
    for text in record.texts("500"):
        # Only the opening is folded: most notes are long, and about something else.
        if word("reprint").match(folded(text[4:28])):
            return subfield(text, "a")
    return ""


def _of_reprint(dates: Dates, note: str, evidence: str) -> Derived | None:
    years = YEAR.findall(note)
    if len(years) != 1 or years[0] > dates.first:
        return None
    return Derived(_IMPRINT, f"r{dates.first}{years[0]}", f"{evidence}; 500 $a: {note}")


def _of_serial(record: Record, dates: Dates | None, evidence: str) -> Derived | None:
    """A serial's dates are those of its issues, which the imprint's need not be."""
    numbering = " ".join([subfield(text, "a") for text in record.texts("362")])
    if YEAR.search(numbering):
        run, quoted = _run_in(numbering), f"362 $a: {numbering}"
    elif record.has("363"):
        run, quoted = _normalized_run(record.texts("363"))
    elif dates and dates.type == "m":
        return Derived(_IMPRINT, _status(dates.first, dates.second), evidence)
    else:
        return None
    if run and run[1] == OPEN and dates and dates.type == "m" and dates.second != OPEN:
        return None
    if run and (published := YEAR.search(evidence)) and published[0] != run[0]:
        return None  # cataloguers then code either year
    return Derived(_NUMBERING, _status(*run), quoted) if run else None


def _status(first: str, last: str) -> str:
    return ("c" if last == OPEN else "d") + first + last


@lru_cache(maxsize=1024)
def _run_in(numbering: str) -> tuple[str, str] | None:
    """The years of the first and last issues, if the numbering gives the whole run."""
    text = _SPAN.sub("/", folded(numbering))
    if word("attested").search(text) or "?" in text:
        return None
    if word("began").match(text):
        start, *rest = word("ceased").split(text, maxsplit=1)
        end = rest[0] if rest else ""
    else:
        start, dash, end = text.rpartition("-")
        # The older style has the volumes apart from the years: v. 1-12; 1975-1986.
        if not dash or (start.count("-") > 1 and not YEAR.search(start.partition("-")[0])):
            return None
    first = YEAR.search(start)
    if first and not end.strip(" ."):
        return None if word("ceased").search(text) else (first[0], OPEN)
    last = _last_year(end)
    return (first[0], last) if first and last >= first[0] else None


def _last_year(issue: str) -> str:
    """Of 1990/91 it is 1991, and of 1990(1991), which came out late, it is 1990."""
    years = _issue_years().findall(issue)
    if not years:
        return ""
    year, later = years[-1]
    last: str = year[: 4 - len(later)] + later
    return last if last >= year else str(int(last) + 100) if later == "00" else year


@cache
def _issue_years() -> re.Pattern[str]:
    return re.compile(rf"(?<![0-9]{{4}}\()({YEAR.pattern})(?:/([0-9]{{4}}|[0-9]{{2}})\b)?")


def _normalized_run(fields: list[str]) -> tuple[tuple[str, str] | None, str]:
    """A 363 starts a run if its first indicator is 0, and leaves it open if its second is 1."""
    start, end = subfield(fields[0], "i"), subfield(fields[-1], "i")
    first = YEAR.match(start) if fields[0][:1] == "0" else None
    if first and fields[-1][:2] == "01":
        return (first[0], OPEN), f"363 $i: {start}-"
    if first and fields[-1][:1] == "1" and (last := _last_year(end)) >= first[0]:
        return (first[0], last), f"363 $i: {start}-{end}"
    return None, ""
