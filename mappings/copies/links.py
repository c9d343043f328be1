"""Which title a holdings record or a row of a table belongs to, if that is certain."""

import re
from collections.abc import Callable, Container, Sequence
from typing import NamedTuple

NO_TITLE = "No title in the output has its number."
SEVERAL_TITLES = "Several titles have its number, and nothing says which is meant."

_SYMPHONY_KEY = re.compile("[au][0-9]+")
_SIERRA_NUMBER = re.compile(r"\.?(b[0-9]{7})[0-9x]?")


class Title(NamedTuple):
    record: int
    part: int
    id: str
    agency: str
    file: str
    heading: str
    fault: str = ""  # why it takes no copies


class Naming(NamedTuple):
    """What a holdings record has that points at titles."""

    numbers: Sequence[str]
    own_number: str = ""
    agency: str = ""
    file: str = ""
    follows: int = 0  # the number of the last title before it


class Link(NamedTuple):
    titles: Sequence[Title] = ()  # the first has the copy, and the others are bound with it
    fault: str = ""
    unfound: Sequence[str] = ()  # further numbers that name no title


def loosely(number: str) -> str:
    """A number without what exports add or omit: zeros, Sierra's dot and check digit, a prefix."""
    if sierra := _SIERRA_NUMBER.fullmatch(number):
        return sierra[1]
    digits = number[1:] if _SYMPHONY_KEY.fullmatch(number) else number
    return digits.lstrip("0") if digits.isdecimal() else number


def link_of(
    naming: Naming, titles_with: Callable[[str], list[Title]], agencies: Container[str]
) -> Link:
    """`agencies` are the 003s of all the run's titles."""

    def titles_named(number: str) -> list[Title]:
        titles = titles_with(number)
        if naming.agency in agencies:  # a number is unique only within its 003
            alike = [title for title in titles if title.agency == naming.agency]
            titles = alike or [title for title in titles if not title.agency]
        return [title for title in titles if title.file == naming.file] or titles

    named = {number: titles_named(number) for number in naming.numbers}
    certain = list(dict.fromkeys(titles[0] for titles in named.values() if len(titles) == 1))
    # Symphony's holdings carry the title's own 001, and any 004 is from an older system.
    says_symphony = naming.agency.upper() == "SIRSI"
    if naming.own_number and (says_symphony or not any(named.values())):
        twins = titles_named(naming.own_number)
        is_symphony = says_symphony or _SYMPHONY_KEY.fullmatch(naming.own_number)
        if len(twins) == 1 and (is_symphony or twins[0].record == naming.follows):
            return Link(twins)
        if twins and is_symphony:
            return Link(fault=SEVERAL_TITLES)
    if not certain:
        return Link(fault=SEVERAL_TITLES if any(named.values()) else NO_TITLE)
    return Link(certain, unfound=[number for number, titles in named.items() if len(titles) != 1])
