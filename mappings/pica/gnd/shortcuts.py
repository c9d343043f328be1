"""The commonest forms of the fields that differ from record to record, each beside its MARC 21.

A shortcut gives what the field's rule would give, in a fraction of the time. A field of any other
form goes to its rule.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache, partial
from string import Formatter
from typing import NamedTuple

from ...marc21.record import DELIMITER
from ..agencies import DNB, GND
from ..filing import END, START
from .drafts import MarcDraft
from .links import URI
from .relations import plain_codes, text_behind
from .tables import ISILS, PLACE, SUBJECT, rows

_Behind = Callable[[re.Match[str], MarcDraft], str]

# What may stand in each gap: text in which no rule finds anything to act on. $ is the delimiter.
_GAPS = {
    **dict.fromkeys(("number", "idn"), "[0-9X-]+"),
    **dict.fromkeys(("start", "end"), "[0-9X.]+"),
    **dict.fromkeys(("surname", "forename", "prefix", "title"), f"[^$@{{,{START}{END}]+"),
    "term": f"[^$@{{{START}]+",
    "text": "[^$]+",
    "letter": "[a-z]",
    "entities": "[^$]*(?:$V[^$]*)*",  # with the level; MARC 21 has neither
}
_STORED_URI = "http://d-nb.info/gnd/{number}"
_NAMES = (
    ("$d{forename}$a{surname}", "1#$a{surname}, {forename}"),
    ("$d{forename}$c{prefix}$a{surname}", "1#$a{surname}, {forename} " + START + "{prefix}" + END),
    ("$P{forename}", "0#$a{forename}"),
    ("$P{forename}$l{title}", "0#$a{forename}$c{title}"),
)
_DATES = (
    ("$a{start}$b{end}", "{start}-{end}", "range"),
    ("$a{start}", "{start}-", "start"),
    ("$c{start}", "{start}", ""),
    ("$b{end}", "-{end}", "end"),
)


class Form(NamedTuple):
    pica: str
    marc: str
    behind: _Behind | None = None  # makes what MARC 21 adds to it
    passed_over: str = ""  # a pattern for that, on the way back


def forms(catalogue: str) -> Iterator[Form]:
    """Of two with one tag, the commoner comes first."""
    yield Form(f"003U $a{_STORED_URI}", f"024 7#$a{{number}}$0{_STORED_URI}$2gnd")
    yield Form("007K $agnd$0{number}", f"035 ##$a({GND}){{number}}")
    yield Form("", f"035 ##$a({catalogue}){{number}}")  # which only repeats 001
    for file in sorted(ISILS, key=lambda file: file != "pnd"):
        number = f"({ISILS[file]}){{number}}"
        yield Form(f"007N $a{file}$0{{number}}$v{{text}}", f"035 ##$z{number}$9v:{{text}}")
        yield Form(f"007N $a{file}$0{{number}}", f"035 ##$z{number}")
        heading = f"$S{file}$i{{letter}}$a{{term}}$0"
        yield Form(f"047C {heading}{{number}}", f"913 ##{heading}{number}")
    for head, tag in (("028A", "100"), ("028@", "400")):
        for pica, marc in _NAMES:
            yield Form(f"{head} {pica}", f"{tag} {marc}", _life_dates, "(?:$d[^$]*)?")
    for pica, marc, shape in _DATES:
        yield _relation(f"060R {pica}", f"548 ##$a{marc}", shape)
    for kind in (SUBJECT, PLACE):
        head, tag = f"{kind.pica}R ", f"5{kind.marc} ##"
        yield _relation(head + "$a{term}", tag + "$a{term}", kind.letter)
        if catalogue == DNB:  # K10plus displays its links
            pica = f"$9{{idn}}$7T{kind.letter}{{entities}}$Agnd$0{{number}}$a{{term}}"
            marc = f"$0({DNB}){{idn}}$0({GND}){{number}}$0{URI}{{number}}$a{{term}}"
            yield _relation(head + pica, tag + marc, kind.letter)
    for row in rows().values():
        if row.rule in ("copy", "title") and not row.source:
            for code in "ab":
                if row.marc_codes.get(code) == code:
                    note = f"${code}{{text}}" if row.rule == "copy" else f"${code}{{term}}"
                    yield Form(f"{row.head} {note}", f"{row.marc} {row.indicators}{note}")


def _life_dates(_: re.Match[str], draft: MarcDraft) -> str:
    return draft.life_dates and f"{DELIMITER}d{draft.life_dates}"


def _relation(pica: str, marc: str, shape: str) -> Form:
    spelled = partial(_spelled_out, shape)
    return Form(pica + "$4{code}", marc + "$4{code}", spelled, "(?:$(?:4https://|[wi])[^$]*)*")


def _spelled_out(shape: str, found: re.Match[str], draft: MarcDraft) -> str:
    return text_behind(found["code"], shape, draft.setting.type)


class Shortcut(NamedTuple):
    fits: Callable[[str], re.Match[str] | None]
    filled: Callable[..., str]  # given the groups of the match
    tag: str  # in MARC 21
    behind: _Behind | None


@cache
def there(catalogue: str) -> dict[str, list[Shortcut]]:
    """By PICA+ tag: from a whole field to the text of a MARC 21 field."""
    found: dict[str, list[Shortcut]] = {}
    for form in forms(catalogue):
        shortcut = _shortcut(form, _pattern(form.pica), form.marc[4:])
        found.setdefault(form.pica.partition(" ")[0], []).append(shortcut)
    return found


@cache
def back(catalogue: str) -> dict[str, list[Shortcut]]:
    """By MARC 21 tag: from the text of a field to a whole PICA+ field, or to nothing."""
    found: dict[str, list[Shortcut]] = {}
    for form in forms(catalogue):
        pattern = _pattern(form.marc[4:]) + _coded(form.passed_over)
        found.setdefault(form.marc[:3], []).append(_shortcut(form, pattern, form.pica))
    return found


def _coded(text: str) -> str:
    return text.replace("$", DELIMITER).replace("#", " ")


def _shortcut(form: Form, pattern: str, result: str) -> Shortcut:
    compiled = re.compile(pattern)
    places = dict.fromkeys(_GAPS, "")
    places |= {gap: f"{{{group - 1}}}" for gap, group in compiled.groupindex.items()}
    filled = _coded(result).format_map(places).format
    return Shortcut(compiled.fullmatch, filled, form.marc[:3], form.behind)


def _pattern(text: str) -> str:
    pattern = ""
    for literal, gap, _, _ in Formatter().parse(_coded(text)):
        pattern += re.escape(literal)
        if gap and f"<{gap}>" in pattern:
            pattern += f"(?P={gap})"
        elif gap:
            fitting = "|".join(plain_codes()) if gap == "code" else _coded(_GAPS[gap])
            pattern += f"(?P<{gap}>{fitting})"
    return pattern
