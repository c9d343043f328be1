"""What MARC 21 defines for each field, from tables/fields-*.toml, where a field is one line.

repeats        false if a record may have only one
first, second  the values of each indicator, with # for a blank; only a blank, if left out
once, many     the subfield codes that may not be repeated, and those that may
nonfiling      which indicator counts the characters to skip in filing
obsolete       true if the whole field is
old-first, old-second, old-codes   obsolete indicator values and subfield codes
as-holdings    true if the holdings format defines it
"""

import tomllib
from functools import cache
from pathlib import Path
from typing import NamedTuple

_NOT_LOCAL = ("359", "490")  # the only tags with a 9 that MARC 21 took for itself
_OCLC = ("012",)  # OCLC's other fields all have a 9


class Definition(NamedTuple):
    """A blank is a space. A field whose content is not listed has no `codes`."""

    name: str
    repeats: bool
    obsolete: bool
    indicators: tuple[str, str]
    old_indicators: tuple[str, str]
    codes: str
    unrepeatable_codes: str
    old_codes: str
    nonfiling: int | None  # 0 for the first indicator, 1 for the second


@cache
def _lines(family: str) -> dict[str, str]:
    """By tag. Each is parsed when it is first needed, and a catalogue needs a third of them."""
    text = (Path(__file__).parent / "tables" / f"fields-{family}.toml").read_text(encoding="utf-8")
    return {line[:3]: line for line in text.splitlines() if line[:1].isdigit()}


@cache
def definition(family: str, tag: str) -> Definition | None:
    """A field of the bibliographic, authority or holdings format; None if it has no such tag."""
    if (line := _lines(family).get(tag)) is None:
        return None
    entry = tomllib.loads(line)[tag]
    if entry.get("as-holdings"):
        return definition("holdings", tag)

    def values(key: str, default: str = "") -> str:
        return str(entry.get(key, default)).replace("#", " ")

    return Definition(
        name=entry["name"],
        repeats=entry.get("repeats", True),
        obsolete=entry.get("obsolete", False),
        indicators=(values("first", "#"), values("second", "#")),
        old_indicators=(values("old-first"), values("old-second")),
        codes=values("once") + values("many"),
        unrepeatable_codes=values("once"),
        old_codes=values("old-codes"),
        nonfiling=entry["nonfiling"] - 1 if "nonfiling" in entry else None,
    )


def field_name(family: str, tag: str) -> str:
    """The field's name in MARC 21; empty for a local or undefined one."""
    defined = definition(family, tag)
    return defined.name if defined else ""


def is_local(tag: str) -> bool:
    """Whether MARC 21 leaves this tag to libraries and their networks: 9XX, X9X, XX9, OCLC's."""
    return ("9" in tag and tag not in _NOT_LOCAL) or tag in _OCLC
