"""The first pages: the earlier runs in the folder, and the files and options of a new one."""

import os
import shutil
import sqlite3
from contextlib import closing, suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from flask import Blueprint, redirect, render_template, request
from werkzeug.wrappers import Response
from werkzeug.wsgi import get_input_stream

from ...mappings.errors import MarcferryError
from ...mappings.rules.targets import target_named
from ...mappings.site import PROFILE_NAMES, TARGET_NAMES
from .. import formats
from ..formats.files.encodings import codec_name
from ..ledger.queries import Ledger
from ..ledger.schema import FILE_NAME as LEDGER
from ..pipeline.delivery import Split
from ..pipeline.destination import partial_beside, writing
from ..settings.config import load_site
from . import opened
from .addresses import runs_in_folder
from .bounds import MOST_FILES_SHOWN, bounds, is_report, real
from .mistakes import WHOLE_FORM, at_field, mistakes_of
from .recipe import Recipe
from .running import as_it_stands, start, started
from .setup.copies import LAYOUTS

blueprint = Blueprint("choosing", __name__)

PROFILES = {name: {"k10plus": "K10plus"}.get(name, name.upper()) for name in PROFILE_NAMES}
_MOST_RUNS_LISTED = 50
_PLAIN_OPTIONS = ("for", "profile", "from", "encoding", "to_encoding", "copies")
_RECORDS_LOOKED_AT = 1000


class Entry(NamedTuple):
    name: str
    path: str
    size: int | None  # None for a folder


class EarlierRun(NamedTuple):
    report: Path
    made: datetime
    facts: dict[str, Any]  # empty if its ledger cannot be read
    problem: str = ""


@blueprint.get("/runs")
def runs() -> str:
    listed, left_out = earlier_runs()
    return render_template("runs.html", runs=listed, left_out=left_out)


def earlier_runs() -> tuple[list[EarlierRun], int]:
    """The latest, and how many more there are."""
    reports = sorted(runs_in_folder(), key=_when_made, reverse=True)
    return [*map(_earlier_run, reports[:_MOST_RUNS_LISTED])], len(reports[_MOST_RUNS_LISTED:])


def _when_made(report: Path) -> datetime:
    return datetime.fromtimestamp((report / LEDGER).stat().st_mtime)


def _earlier_run(report: Path) -> EarlierRun:
    try:
        with closing(Ledger(report)) as ledger:
            return EarlierRun(report, _when_made(report), ledger.value("summary") or {})
    except (MarcferryError, sqlite3.Error) as error:
        return EarlierRun(report, _when_made(report), {}, str(error))


@blueprint.get("/new")
def new() -> str:
    """With `again`, the form starts from the open run."""
    if "again" in request.args and opened.report_folder():
        return form(_repeated(), again=True)
    return form(Recipe((), None, bounds().root), again=False)


def _repeated() -> Recipe:
    """Any run can be the start of a new one, even one that cannot be repeated as it is."""
    with suppress(MarcferryError):
        return as_it_stands()
    return opened.recipe()


@blueprint.post("/new")
def submit() -> Response | str | tuple[str, int]:
    """The form's buttons open a folder, or run."""
    again = "again" in request.form and bool(opened.report_folder())
    recipe = Recipe((), None, bounds().root)
    try:
        recipe = _recipe_in_form(opened.recipe() if again else None)
        if "open" in request.form:
            return form(recipe, again=again)
        if recipe.inputs and not recipe.output:
            name = f"{recipe.inputs[0].name.partition('.')[0]}-converted.mrc"
            output = bounds().root / name
            recipe = replace(recipe, output=output, report=Path(f"{output}.report"))
        _check_options(recipe)
        return start(recipe, again=again)
    except (MarcferryError, OSError) as error:
        return form(recipe, again=again, mistakes=mistakes_of(error)), 400


@blueprint.post("/new/survey")
def survey() -> dict[str, str]:
    """What is in the files that are ticked."""
    found, problem = None, ""
    try:
        recipe = _recipe_in_form(None)
        is_chosen = recipe.config and bounds().to_read(recipe.config).is_file()
        if recipe.config and is_chosen:
            bounds().check_config(recipe.config)
        site = load_site(recipe.config if is_chosen else None)
        found = recipe.look(bounds(), site, _RECORDS_LOOKED_AT) if recipe.inputs else None
    except (MarcferryError, OSError) as error:
        problem = str(error).replace(f"{bounds().root}{os.sep}", "")
    return {"html": render_template("survey.html", found=found, problem=problem)}


def _check_options(recipe: Recipe) -> None:
    """What can be told at once is shown at its field, and not after a run has failed."""
    with at_field("output"):
        if recipe.output:
            name = bounds().name(bounds().to_write(recipe.output))
            formats.output_format(recipe.options.get("to"), name)
    with at_field("encoding"):
        codec_name(recipe.options.get("encoding") or "utf-8")
    with at_field("split"):
        Split.of(recipe.options["split"])


@blueprint.post("/run/again")
def again() -> Response | tuple[str, int]:
    """With `write`, a dry run becomes a real one."""
    recipe = as_it_stands()
    if "write" in request.form:
        recipe = replace(recipe, dry_run=False)
    try:
        return start(recipe, again=True)
    except (MarcferryError, OSError) as error:
        return form(recipe, again=True, mistakes=mistakes_of(error)), 400


@blueprint.get("/run/mend")
def mend() -> Response | str:
    """The form of a run that failed or was cancelled."""
    if not (last := started()):
        return redirect("/new")
    is_repeat = bool(last.earlier) and real(last.recipe.report) == opened.report_folder()
    return form(last.recipe, again=is_repeat)


@blueprint.post("/files")
def add_file() -> tuple[dict[str, str], int]:
    """The body is a file from elsewhere on the computer, to be called `name` in `folder`."""
    name = request.args.get("name", "")
    try:
        if name != Path(name).name or name.startswith(".") or not name.isprintable() or not name:
            raise MarcferryError(f'"{name}" cannot be the name of a file here.')
        path = bounds().to_write(Path(request.args.get("folder", "."), name))
        _receive(path)
    except MarcferryError as error:
        return {"problem": mistakes_of(error)[WHOLE_FORM]}, 400
    return {"path": bounds().name(path)}, 200


def _receive(path: Path) -> None:
    partial = partial_beside(path)
    with writing(path.name):
        try:
            with partial.open("xb") as file:  # past Flask, whose limit is meant for forms
                shutil.copyfileobj(get_input_stream(request.environ), file)
            if os.path.lexists(path):
                raise MarcferryError(f"{path.name} is in this folder already, and was kept.")
            partial.rename(path)
        finally:
            partial.unlink(missing_ok=True)


def _recipe_in_form(earlier: Recipe | None) -> Recipe:
    typed, root = request.form, bounds().root

    def path(name: str) -> Path | None:
        return root / given if (given := typed.get(name, "").strip()) else None

    output, decisions = path("output"), path("decisions")
    options = dict(earlier.options) if earlier else {}
    report = Path(f"{output}.report") if output else root
    if earlier and output == earlier.output:
        report = earlier.report
    else:  # the new name says what format is meant
        options |= {"to": None, "to_encoding": None}
    options |= {name: typed[name].strip() for name in _PLAIN_OPTIONS if name in typed}
    options |= {
        "derive": "derive" in typed,
        "split": typed.get("split", "").replace(",", " ").split(),
    }
    return Recipe(
        tuple(root / name for name in dict.fromkeys(typed.getlist("input"))),
        output,
        report,
        path("config"),
        (decisions,) if decisions else (),
        options,
        dry_run="dry_run" in typed,
        copy_tables=tuple(root / name for name in typed.getlist("copies_from")),
        replaces="replace" in typed,
    )


def form(recipe: Recipe, *, again: bool, mistakes: dict[str, str] | None = None) -> str:
    within, mistakes = bounds(), mistakes or {}
    folder = real(within.root / request.form.get("open", request.form.get("folder", ".")))
    if not (folder.is_relative_to(within.root) and folder.is_dir()):
        folder = within.root
        mistakes |= {"input": f"The app shows only folders inside {within.root}."}
    entries = [
        Entry(path.name, within.name(path), path.stat().st_size if path.is_file() else None)
        for path in within.entries(folder)
        if not is_report(path)
    ]
    return render_template(
        "new.html",
        recipe=recipe,
        name=lambda path: within.name(path) if path else "",
        again=again,
        mistakes=mistakes,
        root=within.root,
        folder=folder,
        entries=entries[:MOST_FILES_SHOWN],
        left_out=len(entries[MOST_FILES_SHOWN:]),
        targets={name: target_named(name).title for name in TARGET_NAMES},
        profiles=PROFILES,
        layouts=LAYOUTS,
        formats={name: name for name in formats.NAMES},
    )
