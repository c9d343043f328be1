"""Reading a site's configuration file. docs/configuration.md describes it."""

import re
from collections.abc import Collection, Iterator
from contextlib import closing
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, cast

from ...mappings.catalogue import covers, rules
from ...mappings.errors import MarcferryError
from ...mappings.kinds import KINDS, REAL_KINDS, family_of
from ...mappings.marc21.layout import layout_008, span_of
from ...mappings.rules.fixed.blanks import clearing_of
from ...mappings.site import (
    DEFAULT_SITE,
    DIALECT_NAMES,
    PROFILE_NAMES,
    Clearing,
    Recoding,
    Site,
    SiteLabel,
)
from ...mappings.tables import nearest
from ..formats.files.limits import NESTING, too_deep
from ..formats.files.source import Source
from .table import Table
from .target import with_target

if TYPE_CHECKING:
    from ...mappings.notis.labels import Label
    from ...mappings.rules.edits.edit import Edit

_ESCAPING = re.compile(r'"[^"]*\\')
_BACKSLASH = r"Put a path or a pattern with a backslash in single quotes, as in 'C:\Users'"
FORMAT_VERSION = 1
_LABEL = r"[A-Z][A-Z0-9/]+"
_ISIL = r"[A-Za-z0-9]{1,4}-[A-Za-z0-9/:-]{1,11}", "an ISIL such as DE-21"
_LOCAL_TAG = r"9[0-9]{2}|[0-9]9[0-9]|[0-9]{2}9(?<!009)"
# The settings that each table may have.
_TOP = """version organization local_field skip_deleted derive
rules blanks pica k10plus cbs notis edit target copies"""
_PICA = "profile local_field links link_files"
_K10PLUS = "dialect isil own_copies_only embed libraries"
_NOTIS = "unit date_order use_defaults defaults labels aliases recode diacritics"


def read_config(path: str | Path) -> str:
    """The file's text, however Windows saved it."""
    with closing(Source(path)) as source:
        source.treat_as_text(None)
        data = b"".join(source.blocks())
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def load_site(path: str | PathLike[str] | None, profile: str | None = None) -> Site:
    site = parse_config(read_config(fspath(path)), fspath(path)) if path else DEFAULT_SITE
    return with_profile(site, profile)


def with_profile(site: Site, profile: str | None) -> Site:
    """The option overrules the configuration."""
    if profile and profile not in PROFILE_NAMES:
        raise MarcferryError(f'"{profile}" is not a profile. {nearest(profile, PROFILE_NAMES)}')
    return replace(site, pica_profile=profile) if profile else site


def parse_config(text: str, name: str, *, with_edits: bool = True) -> Site:
    """Files that the text names are taken to lie beside `name`.

    An audit does without the edits and the look-up tables, which may have moved since the run.
    """
    try:
        return _site(_values_of(text), Path(name).absolute().parent, with_edits=with_edits)
    except ValueError as error:
        raise MarcferryError(f"{name} is not valid TOML: {error}.") from None
    except MarcferryError as error:
        raise MarcferryError(f"{name}: {error}") from None


def _values_of(text: str) -> dict[str, Any]:
    if not text:
        return {}
    import tomllib

    try:
        values = tomllib.loads(text)
    except RecursionError:
        raise too_deep("TOML") from None
    except ValueError as error:
        line = re.search(r"at line ([0-9]+)", str(error))
        if line and _ESCAPING.search(text.split("\n")[int(line[1]) - 1]):
            raise ValueError(f"{error}. {_BACKSLASH}") from None
        raise
    level: list[Any] = [values]
    for _ in range(NESTING + 1):
        nested = (
            v.values() if isinstance(v, dict) else v for v in level if type(v) in (dict, list)
        )
        level = [value for inner in nested for value in inner]
    if level:
        raise too_deep("TOML")
    return values


def _edits(top: Table, folder: Path, *, with_edits: bool) -> "tuple[tuple[Edit, ...], list[str]]":
    """The site's edits, and their names as rules. Most runs have none, and load none of that."""
    if "edit" not in top.values:
        return (), []
    from .edits import edit_rules_in, edits_in

    return edits_in(top, folder) if with_edits else (), edit_rules_in(top)


def _site(values: dict[str, Any], folder: Path, *, with_edits: bool) -> Site:
    top = Table(values, "", _TOP.split())
    if top.get("version", int, FORMAT_VERSION) > FORMAT_VERSION:
        raise top.error("version", "is that of a later marcferry. Upgrade marcferry.")
    blanks = top.table("blanks", ("kinds", "agencies", "clear"))
    cbs = top.table("cbs", ("library", "ppn_links", "family"))
    edits, edit_rules = _edits(top, folder, with_edits=with_edits)
    site = Site(
        organization=top.text("organization", r"[^\s()]+", "a MARC organization code", ""),
        local_field=top.text(
            "local_field", _LOCAL_TAG, "a local tag such as 988", Site.local_field
        ),
        skip_deleted=top.get("skip_deleted", bool, False),
        derive=top.get("derive", bool, False),
        switches=_switches(top.table("rules", None), edit_rules),
        clearings=tuple(map(_clearing, blanks.tables("clear", ("positions", "kinds", "agencies")))),
        clearing_limit=_scope(blanks),
        cbs_library=cbs.text("library", r"\w+", "letters and digits", Site.cbs_library),
        cbs_ppn_links=cbs.get("ppn_links", bool, False),
        cbs_family=cbs.choice("family", ("authority", "bibliographic"), ""),
    )
    if site.cbs_ppn_links and not site.organization:
        raise cbs.error("ppn_links", "needs organization, to write a link as $0 (ORG)ppn.")
    site = with_target(replace(site, edits=edits), top)
    if "copies" in values:
        from .copies import plan_in

        site = replace(site, copies=plan_in(top, folder, with_tables=with_edits))
    site = _with_pica(site, top.table("pica", _PICA.split()), folder)
    site = _with_k10plus(site, top.table("k10plus", _K10PLUS.split()))
    return _with_notis(site, top.table("notis", _NOTIS.split())) if "notis" in values else site


def _with_pica(site: Site, pica: Table, folder: Path) -> Site:
    return replace(
        site,
        pica_profile=pica.choice("profile", PROFILE_NAMES, ""),
        pica_local_field=pica.get("local_field", bool, True),
        pica_bare_links=pica.choice("links", ("expanded", "bare"), "") == "bare",
        pica_link_files=tuple(str(folder / name) for name in pica.words("link_files")),
    )


def _with_k10plus(site: Site, k10plus: Table) -> Site:
    libraries = k10plus.table("libraries", None)
    site = replace(
        site,
        k10plus_dialect=k10plus.choice("dialect", DIALECT_NAMES, ""),
        k10plus_isil=k10plus.text("isil", *_ISIL, ""),
        k10plus_own_copies_only=k10plus.get("own_copies_only", bool, False),
        k10plus_libraries={key: libraries.text(key, *_ISIL) for key in libraries.values},
        k10plus_embed=k10plus.choice("embed", ("924", "98X"), ""),
    )
    if site.k10plus_own_copies_only and not site.k10plus_isil:
        raise k10plus.error("own_copies_only", "needs isil, to know which copies are yours.")
    return site


def _flattened(values: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads an unquoted dotted name as nested tables."""
    for key, value in values.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _switches(table: Table, edits: list[str]) -> dict[str, bool]:
    flat = Table(dict(_flattened(table.values)), table.path, None)
    switches: dict[str, bool] = {}
    for pattern in sorted(flat.values, key=len):  # so that a full name overrules its group
        named = [rules()[name] for name in (*rules(), *edits) if covers(pattern, name)]
        if not named:
            raise flat.error(pattern, f"is not a rule. {nearest(pattern, [*rules(), *edits])}")
        if all(rule.default == "required" for rule in named):
            raise flat.error(pattern, "cannot be switched: records cannot be carried without it.")
        switches |= dict.fromkeys((rule.name for rule in named), flat.get(pattern, bool))
    return switches


def _kinds(table: Table, key: str) -> list[str]:
    names = [table.among(key, name, [*REAL_KINDS, "bibliographic"]) for name in table.words(key)]
    return [kind for kind in KINDS if kind in names or family_of(kind) in names]


def _scope(table: Table) -> Clearing:
    return Clearing(
        kinds=frozenset(_kinds(table, "kinds")), agencies=frozenset(table.words("agencies"))
    )


def _clearing(table: Table) -> Clearing:
    try:
        [asked] = clearing_of(table.words("positions"))
    except ValueError:
        raise table.error("positions", 'is missing: give a list, or "all".') from None
    except MarcferryError as error:
        raise table.error("positions", f"is wrong: {error}") from None
    return _scope(table)._replace(positions=asked.positions)


def _site_label(table: Table) -> SiteLabel:
    kind = table.choice("kind", [*REAL_KINDS, "bibliographic"])
    position = table.text(
        "position", r"[0-9]{2}(-[0-9]{2})?", "an 008 position such as 20 or 33-34"
    )
    start, end = span_of(position)
    elements = layout_008(kind.replace("bibliographic", "unknown")).within(start, end)
    if not elements or start < 6 or (elements[0].start, elements[-1].end) != (start, end):
        raise table.error(
            "position", f"is {position}, which is no run of whole elements for {kind}."
        )
    return SiteLabel(table.text("label", _LABEL, "a label in capitals"), kind, position)


def _labels(kinds: Collection[str], site: Site) -> dict[str, "Label"]:
    # Imported here, so that a run with no NOTIS settings starts without that mapping.
    from ...mappings.notis.labels import labels_for

    return {name: label for kind in kinds for name, label in labels_for(kind, site).items()}


def _code(table: Table, key: str, label: "Label") -> str:
    width = label.end - label.start
    return table.text(key, f"[!-~]{{1,{width}}}", f"a code of up to {width}, # for blank")


def _recoding(table: Table, site: Site) -> Recoding:
    kind = table.choice("kind", REAL_KINDS, "")
    labels = _labels([kind] if kind else REAL_KINDS, site)
    label = labels[table.choice("label", labels)]
    code, to = _code(table, "from", label), _code(table, "to", label)
    reason = table.get("reason", str, "The site has a code of its own here.")
    return Recoding(label.name, kind, code, to, reason)


def _defaults(by_kind: Table, site: Site) -> dict[tuple[str, str], str]:
    defaults = {}
    for kind in by_kind.values:
        labels = _labels([kind], site)
        table = by_kind.table(kind, labels)
        for name in table.values:
            defaults[kind, labels[name].name] = _code(table, name, labels[name])
    return defaults


def _aliases(table: Table, site: Site) -> dict[str, str]:
    from ...mappings.notis.labels import widths

    for key in table.values:
        if not re.fullmatch(_LABEL, key):
            raise table.error(key, "must be a label in capitals.")
    return {key: table.choice(key, widths(site)) for key in table.values}


def _diacritics(table: Table) -> dict[str, str]:
    for key in table.values:
        if len(key) != 1:
            raise table.error(key, "must be the one character that follows the backslash.")
    return {key: table.text(key, r"[^\x00-\x1f]+", "a character") for key in table.values}


def _with_notis(site: Site, notis: Table) -> Site:
    # The site's own labels come first, as the other settings may name them.
    labels = notis.tables("labels", ("label", "kind", "position"))
    site = replace(site, notis_labels=tuple(map(_site_label, labels)))
    recodings = notis.tables("recode", ("label", "kind", "from", "to", "reason"))
    date_order = notis.choice("date_order", ("mdy", "dmy"), "")
    return replace(
        site,
        notis_unit=notis.text("unit", "[A-Z]{2}", "two capitals", Site.notis_unit),
        notis_date_order=cast(Literal["", "mdy", "dmy"], date_order),
        notis_use_defaults=notis.get("use_defaults", bool, False),
        notis_defaults=_defaults(notis.table("defaults", REAL_KINDS), site),
        notis_aliases=_aliases(notis.table("aliases", None), site),
        notis_recodings=tuple(_recoding(table, site) for table in recodings),
        notis_diacritics=_diacritics(notis.table("diacritics", None)),
    )
