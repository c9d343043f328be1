"""The [copies] table of a configuration, and the options that go over it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from ...mappings.copies.copy import CODED_PARTS, JOINTS, PARTS, WORDS
from ...mappings.copies.layout import SUBFIELDS, layout_names, layouts, source_of
from ...mappings.copies.values import plain_count, plain_date, plain_price
from ...mappings.errors import MarcferryError
from ...mappings.site import CopyPlan, Site
from ...mappings.tables import nearest
from .lookup_table import read_lookup_table
from .table import Table

_SETTINGS = "layout tag file only titles date_order from codes default"
_TAG = r"(?!00|880)[0-9]{3}|[A-Z][A-Z0-9]{2}", "the tag of a data field, such as 949"
_TEXT = r"[^\x00-\x1f]*", "text on one line"
_FORMS: dict[str, tuple[Callable[[str], str | None], str]] = {
    "acquired": (lambda text: plain_date(text, ""), "a date such as 1995-03-12"),
    "price": (plain_price, "a price such as 12.50"),
    "loans": (plain_count, "a whole number"),
}


def layout_choices() -> list[str]:
    return ["auto", "none", *layout_names(), "holdings"]


def with_copies(site: Site, layout: str | None, tables: Sequence[str]) -> Site:
    """The options overrule the configuration."""
    if layout and layout.lower() not in (choices := layout_choices()):
        raise MarcferryError(
            f'"{layout}" is not a layout of copies. {nearest(layout, choices)} '
            f"There are {', '.join(choices)}."
        )
    plan = site.copies
    plan = replace(plan, layout=(layout or plan.layout).lower(), tables=(*tables,) or plan.tables)
    if tables and plan.layout == "none":
        raise MarcferryError("--copies-from names copies to carry, and --copies none carries none.")
    return replace(site, copies=plan)


def plan_in(top: Table, folder: Path, *, with_tables: bool) -> CopyPlan:
    """Files are taken to lie in `folder`. Without `with_tables`, none is opened."""
    copies = top.table("copies", _SETTINGS.split())
    codes = copies.table("codes", CODED_PARTS)
    files = {part: str(folder / codes.text(part, r"[^\x00]+", "a file")) for part in codes.values}
    plan = CopyPlan(
        layout=copies.choice("layout", layout_choices(), ""),
        tag=copies.text("tag", *_TAG, ""),
        tables=tuple(str(folder / name) for name in copies.words("file")),
        only=tuple(copies.words("only")),
        needs_copies=copies.choice("titles", ("all", "with-copies"), "all") == "with-copies",
        date_order=copies.choice("date_order", ("mdy", "dmy"), ""),
        sources=_sources(copies.table("from", (*PARTS, "title", "holdings"))),
        codes={part: _codes(codes, part, path) for part, path in files.items() if with_tables},
        code_files=files,
        defaults=_defaults(copies.table("default", set(PARTS) - {"barcode", "number"})),
    )
    usual = any(plan.tag == layout.tag for layout in layouts())
    if plan.tag and not (usual or plan.sources or plan.layout in layout_names()):
        raise copies.error(
            "tag", "needs a layout, or [copies.from] to say what its subfields hold."
        )
    return plan


def _sources(table: Table) -> dict[str, tuple[str, ...]]:
    sources = {part: tuple(text.strip() for text in table.words(part)) for part in table.values}
    for part, texts in sources.items():
        for text in texts:
            if "$" in text and not SUBFIELDS.fullmatch(text):
                shape = 'subfields such as "$a $b" or "852$c", or the name of a column'
                raise table.error(part, f'is "{text}", but must be {shape}.')
            if len(source_of(text)) > 1 and part not in JOINTS:
                raise table.error(
                    part,
                    f'is "{text}", but it cannot be joined from several. A list gives the '
                    "first that has anything.",
                )
    return sources


def _codes(table: Table, part: str, path: str) -> dict[str, str]:
    try:
        codes = read_lookup_table(Path(path))
    except (MarcferryError, OSError) as error:
        raise table.error(part, f"cannot be used: {error}") from None
    for code, word in codes.items():
        if part in WORDS and word.lower() not in WORDS[part]:
            words = ", ".join(WORDS[part])
            raise table.error(
                part, f'cannot be used: {path} makes "{word}" of "{code}". Use {words}.'
            )
    return codes


def _defaults(table: Table) -> dict[str, str]:
    defaults = {}
    for part in table.values:
        text = table.choice(part, WORDS[part]) if part in WORDS else table.text(part, *_TEXT)
        plain, form = _FORMS.get(part, (str.strip, ""))
        if (value := plain(text)) is None:
            raise table.error(part, f'is "{text}", but must be {form}.')
        defaults[part] = value
    return defaults
