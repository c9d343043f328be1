"""The commonest forms of the fields that differ in every record, each beside its MARC 21.

A shortcut gives what the field's rule would give, in a fraction of the time. A field of any other
form goes to its rule.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache
from string import Formatter
from typing import NamedTuple

from ...marc21.record import DELIMITER
from ..filing import END, START
from .tables import DNB, GND, ISILS, K10PLUS, rows

# What may stand in each gap: text in which no rule finds anything to act on.
_NAME = f"[^{DELIMITER}@{{,{START}{END}]+"
_GAPS = {
    "number": "[0-9X-]+",
    "text": f"[^{DELIMITER}]+",
    "heading": f"[^{DELIMITER}@]+",
    "letter": "[a-z]",
    "surname": _NAME,
    "forename": _NAME,
    "prefix": _NAME,
    "title": _NAME,
}
_URI = "http://d-nb.info/gnd/{number}"
_NAMES = (
    ("$d{forename}$a{surname}", "1#$a{surname}, {forename}"),
    ("$d{forename}$c{prefix}$a{surname}", "1#$a{surname}, {forename} " + START + "{prefix}" + END),
    ("$P{forename}", "0#$a{forename}"),
    ("$P{forename}$l{title}", "0#$a{forename}$c{title}"),
)
_LIFE_DATES = f"(?:{DELIMITER}d[^{DELIMITER}]*)?"


def forms() -> Iterator[tuple[str, str]]:
    """In PICA+ and in MARC 21. A person's name may have life dates behind it in MARC 21."""
    yield f"003U $a{_URI}", f"024 7#$a{{number}}$0{_URI}$2gnd"
    yield "007K $agnd$0{number}", f"035 ##$a({GND}){{number}}"
    for catalogue in (DNB, K10PLUS):
        yield "", f"035 ##$a({catalogue}){{number}}"  # which only repeats 001
    for file, isil in ISILS.items():
        former = f"007N $a{file}$0{{number}}", f"035 ##$z({isil}){{number}}"
        yield former[0] + "$v{text}", former[1] + "$9v:{text}"
        yield former
        heading = f"$S{file}$i{{letter}}$a{{heading}}$0"
        yield f"047C {heading}{{number}}", f"913 ##{heading}({isil}){{number}}"
    for head, tag in (("028A", "100"), ("028@", "400")):
        yield from ((f"{head} {pica}", f"{tag} {marc}") for pica, marc in _NAMES)
    for row in rows().values():
        if row.rule == "copy" and not row.source:
            for code in "ab":
                if row.marc_codes.get(code) == code:
                    note = f"${code}{{text}}"
                    yield f"{row.head} {note}", f"{row.marc} {row.indicators}{note}"


class Shortcut(NamedTuple):
    fits: Callable[[str], re.Match[str] | None]
    filled: Callable[[re.Match[str]], str]
    tag: str  # in MARC 21
    is_name: bool


@cache
def there() -> dict[str, list[Shortcut]]:
    """By PICA+ tag: from a whole field to the text of a MARC 21 field."""
    found: dict[str, list[Shortcut]] = {}
    for pica, marc in forms():
        if pica:
            shortcut = _shortcut(_pattern(pica), marc[4:], marc[:3])
            found.setdefault(pica.partition(" ")[0], []).append(shortcut)
    return found


@cache
def back() -> dict[str, list[Shortcut]]:
    """By MARC 21 tag: from the text of a field to a whole PICA+ field, or to nothing."""
    found: dict[str, list[Shortcut]] = {}
    for pica, marc in forms():
        pattern = _pattern(marc[4:]) + (_LIFE_DATES if _is_name(marc[:3]) else "")
        found.setdefault(marc[:3], []).append(_shortcut(pattern, pica, marc[:3]))
    return found


def _is_name(tag: str) -> bool:
    return tag in ("100", "400")


def _coded(form: str) -> str:
    return form.replace("$", DELIMITER).replace("#", " ")


def _shortcut(pattern: str, form: str, tag: str) -> Shortcut:
    return Shortcut(re.compile(pattern).fullmatch, _coded(form).format_map, tag, _is_name(tag))


def _pattern(form: str) -> str:
    pattern = ""
    for literal, gap, _, _ in Formatter().parse(_coded(form)):
        pattern += re.escape(literal)
        if gap:
            pattern += f"(?P={gap})" if f"<{gap}>" in pattern else f"(?P<{gap}>{_GAPS[gap]})"
    return pattern
