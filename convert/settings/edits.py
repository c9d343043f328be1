"""The [[edit]] tables of a configuration. docs/edits.md describes them."""

import re
from pathlib import Path

from ...mappings.errors import MarcferryError
from ...mappings.marc21.layout import span_of
from ...mappings.marc21.record import CONTROL_TAGS, DELIMITER, FIXED_TAGS
from ...mappings.rules.edits.edit import Edit
from ...mappings.rules.edits.patterns import Pattern
from ...mappings.rules.edits.selection import Address, Condition, Where
from ...mappings.rules.edits.verbs import Add, Delete, Lookup, Replace, Transfer
from ...mappings.site import Site
from .lookup_table import CONTROL_CHARACTER, read_lookup_table
from .table import Table

# Each verb, with the settings that go with it.
_VERBS = {
    "move": ("to", "indicators", "prefix"),
    "copy": ("to", "indicators", "prefix"),
    "delete": (),
    "lookup": ("table",),
    "replace": ("pattern", "with"),
    "add": (),
}
_SETTINGS = {"name", "where", *_VERBS, *(key for keys in _VERBS.values() for key in keys)}
_NAME = r"[a-z0-9][a-z0-9_-]*", "small letters, digits, - and _, so that a decision can name it"
_ADDRESS = re.compile(r"(?:([0-9Xx]{3}|(?!LDR)[A-Z][A-Z0-9]{2}) ?)?(?:\$([a-z0-9A-Z]))?")
_POSITIONS = re.compile(r"(LDR|00[1-9])/([0-9]{2}(?:-[0-9]{2})?)")
_CONTROL_FIELD = re.compile(r"(00[1-9]) (\S.*)")
_DATA_FIELD = re.compile(r"((?!00|880)[0-9]{3}) ([0-9a-z# ]{2}) ?((?:\$[a-z0-57-9][^$]+)+)")
_INDICATORS = {"ind1": (0, 1), "ind2": (1, 2)}


def edits_in(top: Table, folder: Path) -> tuple[Edit, ...]:
    """Look-up tables are taken to lie in `folder`."""
    edits: dict[str, Edit] = {}
    for numbered in top.tables("edit", None):
        name = numbered.text("name", *_NAME)
        if name in edits:
            raise numbered.error("name", f'is "{name}", as is that of an earlier edit.')
        table = Table(numbered.values, f'edit "{name}": ', _SETTINGS)
        edits[name] = _edit(table, f"edit.{name}", folder)
    return tuple(edits.values())


def edit_rules_in(top: Table) -> list[str]:
    """The edits' names as rules, for which no table need be read."""
    return [f"edit.{table.text('name', *_NAME)}" for table in top.tables("edit", None)]


def lookup_tables(site: Site) -> list[str]:
    """The files that a site's edits have read."""
    return [edit.path for edit in site.edits if isinstance(edit, Lookup)]


def _edit(table: Table, rule: str, folder: Path) -> Edit:
    verb = _verb(table)
    if verb == "add":
        tag, text = _new_field(table)
        return Add(rule, Address(tag), _where(table, None), text)
    address = _address(table, verb)
    if not address.tag:
        raise table.error(verb, f'needs a tag, as in "852{address}".')
    if address.code == "6" and verb != "replace":
        raise table.error(verb, "cannot be used on $6, which links a field to its 880.")
    where = _where(table, address)
    if verb == "delete":
        return Delete(rule, address, where)
    if verb == "replace":
        pattern = _pattern(table, "pattern", table.text("pattern", "(?s).+", "a pattern"))
        return Replace(rule, address, where, pattern, _template(table, pattern))
    if verb == "lookup":
        if not (address.code or address.is_control or not address.is_numeric):
            raise table.error(verb, f'needs a subfield, as in "{address}$a".')
        path = folder / table.text("table", r"[^\x00]+", "the name of a file")
        try:
            return Lookup(rule, address, where, read_lookup_table(path), str(path))
        except (MarcferryError, OSError) as error:
            raise table.error("table", f"cannot be used: {error}") from None
    to = _destination(table, address, copies=verb == "copy")
    indicators = table.text("indicators", "[0-9a-z# ]{2}", 'two indicators, as in "0#"', "")
    prefix = _plain(table, "prefix", table.get("prefix", str, ""))
    return Transfer(rule, address, where, to, verb == "copy", indicators.replace("#", " "), prefix)


def _verb(table: Table) -> str:
    verbs = [key for key in table.values if key in _VERBS]
    if not verbs:
        raise table.error("", f"it needs one of {', '.join(_VERBS)}.")
    if len(verbs) > 1:
        raise table.error(" and ".join(verbs), "cannot be in one edit. Write an edit for each.")
    for key in table.values:
        if key not in ("name", "where", verbs[0], *_VERBS[verbs[0]]):
            raise table.error(key, f"does not go with {verbs[0]}.")
    return verbs[0]


def _parsed(text: str) -> Address | None:
    if not (text and (found := _ADDRESS.fullmatch(text))):
        return None
    address = Address((found[1] or "").upper(), found[2] or "")
    return None if address.tag == "000" or (address.is_control and address.code) else address


def _address(table: Table, key: str) -> Address:
    text = table.get(key, str)
    if not (address := _parsed(text)):
        shape = "a field such as 001, 999 or 9XX, or a subfield such as 852$b"
        raise table.error(key, f'is "{text}", but must be {shape}.')
    return address


def _destination(table: Table, source: Address, *, copies: bool) -> Address:
    to = _address(table, "to")
    # Under a tag in letters there may be a control field or a data field.
    one_value = bool(source.code) or source.is_control or (not source.is_numeric and bool(to.code))
    takes_value = bool(to.code) or to.is_control
    in_place = bool(source.code and to.code) and to.tag in ("", source.tag)
    stray_x = any(new == "X" != old for old, new in zip(source.tag, to.tag, strict=False))
    stays = to.tag in ("", source.tag) and to.code == source.code
    complaints = {
        "must have a tag of three digits": not (to.is_numeric or in_place),
        f"can have an X only where {source} has one": stray_x and not in_place,
        "an edit cannot make an 880 or a $6": to.code == "6" or (to.tag == "880" and not in_place),
        f'needs a subfield, as in "{to.tag}$a"': one_value and not takes_value,
        f"cannot hold the whole of {source}. Name a subfield of that": takes_value
        and not one_value,
        "that is where it stands": stays
        and not (copies or table.values.keys() & {"indicators", "prefix"}),
    }
    for complaint, holds in complaints.items():
        if holds:
            raise table.error("to", f'is "{to}", but {complaint}.')
    if "indicators" in table.values and (to.is_control or in_place):
        raise table.error("indicators", "go only with a data field that is moved or made.")
    if "prefix" in table.values and not one_value:
        raise table.error("prefix", "goes only with a subfield or a control field.")
    return to


def _plain(table: Table, key: str, text: str) -> str:
    if CONTROL_CHARACTER.search(text):
        raise table.error(
            key,
            "holds a delimiter or other control character, which no value can. "
            "Write a text with backslashes in 'single quotes'.",
        )
    return text


def _pattern(table: Table, key: str, text: str) -> Pattern:
    try:
        return Pattern(text)
    except ValueError as error:
        raise table.error(key, f"is not a regular expression: {error}.") from None


def _template(table: Table, pattern: Pattern) -> str:
    template = table.get("with", str)
    try:
        _plain(table, "with", pattern.own_text_of(template))
    except ValueError as error:
        raise table.error("with", f"does not fit the pattern: {error}.") from None
    if (found := re.search(r"\$\{?([1-9])", template)) and int(found[1]) <= pattern.groups:
        raise table.error(
            "with", rf"has ${found[1]}. Write \{found[1]} for the group, or \x24 for a dollar sign."
        )
    return template


def _new_field(table: Table) -> tuple[str, str]:
    line = _plain(table, "add", table.get("add", str))
    if (found := _CONTROL_FIELD.fullmatch(line)) and "$" not in line:
        tag, text = found[1], found[2].replace("#", " ") if found[1] in FIXED_TAGS else found[2]
    elif found := _DATA_FIELD.fullmatch(line):
        tag, text = found[1], found[2].replace("#", " ") + found[3].replace("$", DELIMITER)
    else:
        shape = 'a field such as "949 ##$aMigrated" or "003 ZZU", and no 880 or $6'
        raise table.error("add", f'is "{line}", but must be {shape}.')
    return tag, text.replace("{dollar}", "$")


def _where(table: Table, edited: Address | None) -> Where:
    where = table.table("where", None)
    return Where([_condition(where, key, edited) for key in where.values])


def _condition(where: Table, key: str, edited: Address | None) -> Condition:
    text, span, address = where.get(key, str), _INDICATORS.get(key), _parsed(key)
    if span:
        address = Address("")
    elif found := _POSITIONS.fullmatch(key):
        address, span = Address(found[1]), span_of(found[2])
        if span[0] >= span[1] or (address.tag == "LDR" and span[1] > 24):
            raise where.error(key, "names no positions that exist.")
    if not address:
        raise where.error(key, "must be such as $a, ind1, ind2, 040$a, 001, LDR/06 or 008/35-37.")
    if not address.tag and (edited is None or edited.tag in CONTROL_TAGS):
        raise where.error(key, 'has no data field to look at. Name one, as in "040$a".')
    own = not address.tag or (edited is not None and address.tag == edited.tag)
    pattern = _pattern(where, key, text.replace("#", " ") if span else text)
    return Condition(pattern, address.code, span, None if own else address)
