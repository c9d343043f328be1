"""What a serial's holdings say: 853-855 with 863-865 as statements, in the style of Z39.71."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..changes import Journal, Place
from ..marc21.record import Field, Record, data_field, subfield, subfields

STATEMENT_TAGS = ("866", "867", "868")
VALUE_TAGS = ("863", "864", "865")
PATTERN_TAGS = ("853", "854", "855")

_MONTHS = "Jan. Feb. Mar. Apr. May June July Aug. Sept. Oct. Nov. Dec."
_NAMES = {f"{number:02}": name for number, name in enumerate(_MONTHS.split(), 1)}
_NAMES |= {"21": "spring", "22": "summer", "23": "autumn", "24": "winter"}
_NAMED_LEVEL = re.compile(r"\(.*(month|mo\.|season|mois|monat|saison)", re.I)
_NUMBERINGS = (("abcdef", "ijkl"), ("gh", "m"))  # the levels of numbering, and of their dates
_BREAKS = {"g": ",", "n": ";"}
_PREFERS_TEXT, _UNPUBLISHED = "23", "4"

Levels = dict[str, str]


class _Run(NamedTuple):
    order: tuple[int, ...]
    text: str
    field: str


def statements_made(record: Record, journal: Journal, indexes: Sequence[int]) -> Iterator[Field]:
    """One for each pattern among these fields. A broken pair gets a finding."""
    for pattern_tag, value_tag, tag in zip(PATTERN_TAGS, VALUE_TAGS, STATEMENT_TAGS, strict=True):
        patterns: dict[str, str] = {}
        for index in indexes:
            if record.tag(index) == pattern_tag:
                patterns.setdefault(_link(record.text(index))[0], record.text(index))
        has_text = any(record.tag(index) == tag for index in indexes)
        runs: dict[str, list[_Run]] = {}
        for index in (index for index in indexes if record.tag(index) == value_tag):
            values = record.text(index)
            link, *order = _link(values)
            if fault := _fault_in(patterns.get(link) if link else None, values, pattern_tag):
                place = Place(value_tag, "", "Holdings", record.occurrence(index))
                journal.offer("copy.broken-pair", place, values, why=fault)
            elif not (has_text and values[1:2] in _PREFERS_TEXT):
                sequence = tuple(int(number) for number in order if number.isdecimal())
                run = _Run(sequence, _text_of(patterns[link], values), values)
                runs.setdefault(link, []).append(run)
        for found in runs.values():
            yield tag, _statement(sorted(found, key=lambda run: run.order))


def _link(text: str) -> list[str]:
    return subfield(text, "8").strip().partition("\\")[0].split(".")


def _levels(text: str) -> Levels:
    pairs = reversed(list(subfields(text)))
    return {
        code: value.strip() for code, value in pairs if "a" <= code <= "m" and value.strip(" .")
    }


def _fault_in(pattern: str | None, values: str, pattern_tag: str) -> str:
    if pattern is None:
        return f"No {pattern_tag} has the link number in its $8, so it makes no statement."
    if not _levels(values):
        return "It has no numbers or dates, so it makes no statement."
    if uncaptioned := sorted(_levels(values).keys() - {code for code, _ in subfields(pattern)}):
        return f"Its {pattern_tag} has no caption for ${uncaptioned[0]}, so it makes no statement."
    return ""


def _statement(runs: list[_Run]) -> str:
    text, notes = "", []
    for run in runs:
        notes += [(code, value) for code, value in subfields(run.field) if code in "xz" and code]
        if run.field[1:2] == _UNPUBLISHED:
            notes.append(("z", f"Not published: {run.text}"))
        else:
            text += run.text + _BREAKS.get(subfield(run.field, "w").strip(), ",")
    return data_field(" 1", [("8", "0"), *([("a", text[:-1])] if text else []), *notes])


def _text_of(pattern: str, values: str) -> str:
    captions, ranges = _levels(pattern), _levels(values)
    starts = {code: value.partition("-")[0] for code, value in ranges.items()}
    ends = {code: value.rpartition("-")[2] for code, value in ranges.items()}
    text = _issue(captions, starts)
    if "" in ends.values():
        text += "-"
    elif ends != starts:
        text += "-" + _issue(captions, ends)
    unit = subfield(values, "o").strip()
    return f'"{unit}" {text}' if unit else text


def _issue(captions: Levels, values: Levels) -> str:
    def levels(codes: str) -> str:
        shown = (_level(captions.get(c, ""), values[c]) for c in codes if values.get(c))
        return ":".join(shown)

    numbers, dates = (
        "=".join(filter(None, map(levels, each))) for each in zip(*_NUMBERINGS, strict=True)
    )
    return f"{numbers}({dates})" if numbers and dates else numbers or dates


def _level(caption: str, value: str) -> str:
    if _NAMED_LEVEL.match(caption):
        return "/".join(_NAMES.get(each.zfill(2), each) for each in value.split("/"))
    if caption.startswith("("):
        return value
    if caption.startswith("+"):
        return f"{_ordinal(value)} {caption[1:]}".strip()
    return f"{caption} {value}" if caption[-1:].isalpha() else caption + value


def _ordinal(value: str) -> str:
    if not value.isdecimal():
        return value
    is_teen = value[-2:-1] == "1"
    return value + ("th" if is_teen else {"1": "st", "2": "nd", "3": "rd"}.get(value[-1], "th"))
