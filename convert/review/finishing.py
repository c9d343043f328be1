"""The end of a migration: the output, its audit, its loading, and an export for the old system."""

import csv
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from flask import Blueprint, render_template, request, url_for
from werkzeug.wrappers import Response

from ...mappings.errors import MarcferryError
from ..arrival.system import SYSTEMS
from ..formats import format_named, output_format
from ..settings.config import read_config
from ..visible import from_text
from . import opened
from .addresses import address_of
from .bounds import bounds
from .catalogue import folder_for
from .choosing import PROFILES, EarlierRun, earlier_runs
from .comparing import begin, chosen_file, comparison_page, job_for
from .comparison import ComparisonRecipe, Outcome, audit_file, audit_of, outcome_in
from .mistakes import FieldError, at_field, mistakes_of
from .running import as_it_stands, start
from .setup.config_file import config_file, value_at

blueprint = Blueprint("finishing", __name__, url_prefix="/finish")


class Export(NamedTuple):
    title: str
    suffix: str
    profile: str = ""


EXPORTS = {
    "notis": Export("NOTIS screens", ".notis"),
    "pica": Export("PICA+, as the records came or else CBS", ".pica"),
    **{name: Export(f"PICA+ for {title}", ".pica", name) for name, title in PROFILES.items()},
}
_CODE_LISTS = {
    "libraries.csv": "Libraries",
    "locations.csv": "Locations",
    "types.csv": "Item types",
    "statuses.csv": "Statuses",
}
_ROWS_READ = 100
_OF_THE_OUTPUT = ("for", "to", "to_encoding", "split")


def _own_address(endpoint: str) -> str:
    return address_of(opened.recipe().report) + url_for(endpoint).removeprefix(request.script_root)


def _arrival_file() -> Path:
    return folder_for(opened.recipe().report) / "arrival.json"


def _load_folder() -> Path | None:
    recipe = opened.recipe()
    if recipe.dry_run or not opened.facts().get("load"):
        return None
    folder = Path(f"{recipe.output}.load")
    return folder if bounds().may_read(folder) and folder.is_dir() else None


def _is_export(facts: dict[str, Any]) -> bool:
    return bool(facts["output"]) and format_named(facts["output"]["format"]).system != "marc"


def _earlier_exports() -> list[tuple[EarlierRun, Outcome | None]]:
    """Of the same input, each with its round trip."""
    inputs = opened.facts()["inputs"]
    same = (run for run in earlier_runs()[0] if run.facts.get("inputs") == inputs)
    written = (run for run in same if _is_export(run.facts) and not run.facts["dry_run"])
    return [(run, outcome_in(audit_file(run.report))) for run in written]


def _page(mistakes: dict[str, str]) -> str:
    facts, recipe = opened.facts(), opened.recipe()
    output = facts["output"]
    return render_template(
        "finish.html",
        facts=facts,
        is_written=bool(output) and not facts["dry_run"],
        is_there=bool(recipe.outputs()),
        is_export=_is_export(facts),
        earlier_exports=_earlier_exports(),
        audit_job=job_for(audit_file(recipe.report)),
        audit=outcome_in(audit_file(recipe.report)),
        arrival=outcome_in(_arrival_file()),
        can_check_arrival=facts["options"].get("for") in SYSTEMS,
        has_load_folder=bool(_load_folder()),
        exports={name: export.title for name, export in EXPORTS.items()},
        mistakes=mistakes,
    )


@blueprint.get("")
def steps() -> str:
    return _page({})


@blueprint.post("/audit")
def start_audit() -> Response | tuple[str, int]:
    try:
        with at_field("audit"):
            return begin(audit_of(opened.recipe()), _own_address(".steps"))
    except FieldError as error:
        return _page(mistakes_of(error)), 400


@blueprint.get("/audit")
def audit() -> str | Response:
    return comparison_page(audit_file(opened.recipe().report), "Audit")


@blueprint.post("/arrival")
def start_arrival() -> Response | tuple[str, int]:
    recipe, target = opened.recipe(), opened.facts()["options"].get("for")
    try:
        with at_field("exported"):
            if not (target and (sent := tuple(recipe.outputs()))):
                raise MarcferryError("This run has written nothing for a target system.")
            exported, options = chosen_file("exported"), {"for": target}
            asked = ComparisonRecipe(sent, exported, _arrival_file(), options=options)
            return begin(asked, _own_address(".arrival"))
    except FieldError as error:
        return _page(mistakes_of(error)), 400


@blueprint.get("/arrival")
def arrival() -> str | Response:
    return comparison_page(_arrival_file(), "What the system gave back")


@blueprint.get("/load")
def load() -> str:
    if not (folder := _load_folder()):
        raise MarcferryError("This run has no load folder. Write the output for a target system.")
    lists = {title: _first_rows(folder / name) for name, title in _CODE_LISTS.items()}
    return render_template(
        "load.html",
        facts=opened.facts(),
        folder=bounds().name(folder),
        instructions=read_config(bounds().to_read(folder / "README.txt")),
        lists={title: rows for title, rows in lists.items() if rows},
        refused=_first_rows(folder / "refused.csv"),
    )


def _first_rows(file: Path) -> list[list[str]]:
    if not file.is_file():
        return []
    with bounds().to_read(file).open(encoding="utf-8-sig", errors="replace", newline="") as text:
        return [[*map(from_text, row)] for row in islice(csv.reader(text), _ROWS_READ)]


@blueprint.post("/export")
def export() -> Response | tuple[str, int]:
    """A run of its own, from the same input with the same settings and decisions."""
    try:
        if not (chosen := EXPORTS.get(request.form.get("system", ""))):
            raise FieldError("system", "Choose what to export to.")
        recipe = as_it_stands()
        usual = f"{opened.name_of(recipe.report).partition('.')[0]}-export{chosen.suffix}"
        output = bounds().root / (request.form.get("output", "").strip() or usual)
        with at_field("output"):
            _check_ending(output, chosen)
        options = {name: own for name, own in recipe.options.items() if name not in _OF_THE_OUTPUT}
        options |= {"profile": chosen.profile} if chosen.profile else {}
        has_layout = value_at(config_file().values(), "copies.layout")
        if opened.facts().get("copies", {}).get("moved") and not has_layout:
            options.setdefault("copies", "auto")  # which the target had implied
        recipe = replace(
            recipe,
            output=output,
            report=Path(f"{output}.report"),
            options=options,
            dry_run=False,
            replaces="replace" in request.form,
        )
        return start(recipe, again=True, is_export=True)
    except (MarcferryError, OSError) as error:
        return _page(mistakes_of(error)), 400


def _check_ending(output: Path, chosen: Export) -> None:
    wanted = output_format(None, f"name{chosen.suffix}").system
    with suppress(MarcferryError):
        if output_format(None, output.name).system == wanted:
            return
    raise MarcferryError(f"For {chosen.title}, end the name in {chosen.suffix}.")
