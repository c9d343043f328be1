"""The copies: their layout, the libraries to keep, and where each part comes from."""

import re
from dataclasses import dataclass
from typing import Any

from flask import redirect, render_template, request, url_for
from werkzeug.wrappers import Response

from ....mappings.copies.copy import CODED_PARTS, PART_TITLES, PARTS, WORDS
from ....mappings.copies.layout import layouts
from ....mappings.copies.setup import TAKE_ITEMS
from ....mappings.errors import MarcferryError
from ...commands.preview import Preview
from ...report.copies import copies_counted
from .. import opened
from ..bounds import bounds
from . import fields
from .base import blueprint, page, saved_and_back
from .config_file import config_file
from .fields import Setting, Texts
from .lookup_file import values_met

LAYOUTS = {
    "auto": "As the records show",
    **{layout.name: layout.title for layout in reversed(layouts()) if layout.tag},
    "holdings": "Only holdings records",
    "none": "Leave the copies where they are",
}
_NOTHING, _OR = "nothing", " | "
_NO_DEFAULT = ("barcode", "number")
_OF_A_TABLE = {"title": "Number of its title", "holdings": "Number of its holdings record"}
_ALWAYS_SHOWN = ("library", "call_number", "barcode", "type", "staff_note")
_RECORDS_LOOKED_AT = 100


@dataclass(frozen=True)
class Source(Setting):
    """Where a part comes from: the first of some subfields or columns that has anything."""

    def texts_of(self, value: Any) -> Texts:
        sources = [value] if isinstance(value, str) else value or []
        return [_OR.join(source or _NOTHING for source in sources)] if sources else []

    def value_of(self, texts: Texts) -> Any:
        if not texts:
            return None
        typed = (_as_configured(text.strip()) for text in texts[0].split(_OR.strip()))
        sources = ["" if source.lower() == _NOTHING else source for source in typed]
        return sources if sources[1:] else sources[0]


def _as_configured(source: str) -> str:
    """The pages write 949 $m, and the file 949$m."""
    return re.sub(r"\b([0-9A-Z]{3}) \$", r"\1$", source).replace(" indicator ", "/")


def _facts() -> dict[str, Any]:
    return opened.facts().get("copies") or {}


@blueprint.context_processor
def _for_samples() -> dict[str, object]:
    """Where a copy becomes no single field, its parts are shown."""
    target = opened.facts()["options"].get("for") if opened.report_folder() else None
    return {"makes_items": target in TAKE_ITEMS, "PART_TITLES": PART_TITLES}


@blueprint.app_template_global()
def has_copies() -> bool:
    """Whether the run has met any, or the settings speak of them."""
    found = _facts()
    is_unknown = any("looks like copies" in warning for warning in opened.facts()["warnings"])
    is_set_up = not config_file().problem and "copies" in config_file().values()
    return (
        any(found.get(key) for key in ("moved", "layouts", "holdings")) or is_unknown or is_set_up
    )


def _settings(libraries: dict[str, int]) -> list[Setting]:
    choices = {"": "As usual for the target"} | LAYOUTS
    return [
        Setting("copies.layout", "Layout", kind="choice", choices=choices),
        Setting("copies.tag", "Their field", "Only if it is not the layout's usual one."),
        Setting(
            "copies.date_order",
            "Dates such as 03/04/91",
            kind="choice",
            choices={"": "As the layout has them", "mdy": "Month first", "dmy": "Day first"},
        ),
        Setting(
            "copies.file",
            "Tables of copies",
            "CSV or Excel. If its columns are not known, name them under Their parts.",
            kind="files",
            choices=config_file().choices(bounds().files(".csv", ".tsv", ".txt", ".xlsx")),
        ),
        Setting(
            "copies.only",
            "Libraries to keep",
            "With none ticked, all are kept. The copies of the others are counted as skipped.",
            kind="several",
            choices={
                code: f"{code} ({copies_counted(n)})" for code, n in libraries.items() if code
            },
        ),
        Setting(
            "copies.titles",
            "Titles that then have no copy",
            kind="choice",
            choices={"": "Keep them", "with-copies": "Leave them out"},
        ),
        *(Source(f"copies.from.{part}", title) for part, title in _parts().items()),
        *(
            Setting(f"copies.default.{part}", title, choices=WORDS.get(part, {}))
            for part, title in PART_TITLES.items()
            if part not in _NO_DEFAULT
        ),
    ]


def _parts() -> dict[str, str]:
    return {part: PART_TITLES[part] for part in PARTS} | _OF_A_TABLE


def _looked_at(text: str) -> Preview:
    return opened.recipe().look(bounds(), config_file().site_of(text), _RECORDS_LOOKED_AT)


def _form(mistakes: dict[str, str]) -> str:
    try:
        found, problem = _looked_at(config_file().text), ""
    except (MarcferryError, OSError) as error:
        found, problem = Preview(), str(error)
    origins = {part: own for sample in found.samples[::-1] for part, own in sample.origins.items()}
    libraries = dict((values_met("library") or found.libraries).most_common())
    filled = {each.setting.key: each for each in fields.filled(_settings(libraries), mistakes)}
    has_table = any(layout.columns for layout in found.copies)
    in_use = {*origins, *_ALWAYS_SHOWN, *(_OF_A_TABLE if has_table else ())}
    in_use |= {key.rpartition(".")[2] for key, own in filled.items() if own.texts}
    coded = {part for [part] in opened.ledger().rows("SELECT DISTINCT part FROM copy_codes")}
    return page(
        "copies.html",
        mistakes,
        fields=filled,
        found=found,
        problem=problem,
        origins=origins,
        parts=_parts(),
        usual=[part for part in _parts() if part in in_use],
        coded=[part for part in CODED_PARTS if part in coded],
        nameless=_facts().get("read", 0) - sum(values_met("library").values()),
        layout_option=opened.recipe().options.get("copies"),
    )


@blueprint.get("/copies")
def copies() -> str:
    return _form({})


@blueprint.post("/copies")
def save_copies() -> Response | tuple[str, int]:
    """With `codes`, it goes on to that part's look-up table."""
    if mistakes := fields.save(_settings({})):
        return _form(mistakes), 400
    if part := request.form.get("codes"):
        return redirect(url_for(".table", owner="copies", name=part), 303)
    return saved_and_back(".copies")


@blueprint.post("/copies/preview")
def preview_copies() -> dict[str, str]:
    """Some copies under the settings in the form, which need not have been saved."""
    settings = _settings({})
    try:
        found, problem = _looked_at(config_file().text_with(fields.values_as_typed(settings))), ""
    except (MarcferryError, OSError) as error:
        labels = {setting.key: setting.label for setting in settings}
        mistake = fields.placed(error, labels)
        found = Preview()
        problem = f"{labels[mistake.field]}: {mistake}" if mistake.field else str(mistake)
    return {"html": render_template("samples.html", found=found, problem=problem)}
