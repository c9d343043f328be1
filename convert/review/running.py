"""Setting up a run, following it, and seeing what it changed."""

import os
import threading
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from flask import Blueprint, current_app, redirect, render_template, request
from werkzeug.wrappers import Response

from ...mappings.catalogue import rules
from ...mappings.errors import MarcferryError
from ...mappings.rules.targets import target_named
from ...mappings.site import PROFILE_NAMES, TARGET_NAMES
from ..ledger.schema import FILE_NAME as LEDGER
from ..report.content import STATUSES
from ..report.folder import output_of
from . import opened
from .bounds import bounds, real
from .catalogue import release
from .deciding import one_at_a_time, saved
from .job import Job
from .recipe import Recipe, is_written_by

blueprint = Blueprint("running", __name__)

_MOST_FILES_SHOWN = 1000
_PROFILE_TITLES = {"k10plus": "K10plus"}
_starting = threading.Lock()


class Entry(NamedTuple):
    name: str
    path: str
    size: int | None  # None for a folder


class Difference(NamedTuple):
    rule: str
    title: str
    status: str
    before: int
    after: int


@blueprint.app_template_global()
def job() -> Job | None:
    """The latest run that the app has started."""
    found: Job | None = current_app.config.get("JOB")
    return found


@blueprint.get("/new")
def new() -> str:
    """With `again`, the form starts from the open run."""
    if "again" in request.args and opened.report_folder():
        return _form(_open_recipe(), again=True)
    return _form(Recipe((), None, bounds().root), again=False)


@blueprint.post("/new")
def submit() -> Response | str | tuple[str, int]:
    """The form's buttons open a folder, or run."""
    again = "again" in request.form and bool(opened.report_folder())
    recipe = Recipe((), None, bounds().root)
    try:
        recipe = _recipe_in_form(_open_recipe() if again else None)
        if "open" in request.form:
            return _form(recipe, again=again)
        if recipe.inputs and not recipe.output:
            name = f"{recipe.inputs[0].name.partition('.')[0]}-converted.mrc"
            output = bounds().root / name
            recipe = replace(recipe, output=output, report=Path(f"{output}.report"))
        return _start(recipe, again=again, may_replace="replace" in request.form)
    except (MarcferryError, OSError) as error:
        return _form(recipe, again=again, problem=str(error)), 400


@blueprint.post("/run/again")
def again() -> Response | tuple[str, int]:
    """With `write`, a dry run becomes a real one."""
    recipe = _open_recipe()
    if (command := opened.facts()["command"]) not in ("convert", "check"):
        raise MarcferryError(f"This is the report of {command}, which the app cannot repeat.")
    if "write" in request.form:
        recipe = replace(recipe, dry_run=False)
    try:
        return _start(recipe, again=True, may_replace=False)
    except (MarcferryError, OSError) as error:
        return _form(recipe, again=True, problem=str(error)), 400


@blueprint.get("/run")
def run() -> Response | str:
    if not (latest := job()):
        return redirect("/new")
    state = latest.state
    facts = opened.facts() if state == "done" else None
    return render_template(
        "run.html",
        latest=latest,
        state=state,
        facts=facts,
        differences=_differences(latest.earlier, facts) if latest.earlier and facts else [],
        command=latest.recipe.command(bounds()),
        root=str(bounds().root),
    )


@blueprint.get("/run/progress")
def progress() -> dict[str, Any]:
    return latest.progress() if (latest := job()) else {"state": "none"}


@blueprint.post("/run/cancel")
def cancel() -> Response:
    if latest := job():
        latest.cancel()
    return redirect("/run", 303)


@blueprint.get("/run/mend")
def mend() -> Response | str:
    """The form of a run that failed or was cancelled."""
    latest = job()
    return _form(latest.recipe, again=bool(latest.earlier)) if latest else redirect("/new")


def _open_recipe() -> Recipe:
    if not opened.report_folder():
        raise MarcferryError("No run is open.")
    return Recipe.of(opened.ledger(), bounds().root)


def _recipe_in_form(earlier: Recipe | None) -> Recipe:
    form, root = request.form, bounds().root

    def path(name: str) -> Path | None:
        return root / given if (given := form.get(name, "").strip()) else None

    output, decisions = path("output"), path("decisions")
    options = dict(earlier.options) if earlier else {}
    options |= {name: form.get(name, "").strip() for name in ("for", "profile")}
    options |= {
        "derive": "derive" in form,
        "split": form.get("split", "").replace(",", " ").split(),
    }
    report = Path(f"{output}.report") if output else root
    if earlier and output == earlier.output:
        report = earlier.report
    else:  # the new name says what format is meant
        options |= {"to": None, "to_encoding": None}
    return Recipe(
        tuple(root / name for name in dict.fromkeys(form.getlist("input"))),
        output,
        report,
        path("config"),
        (decisions,) if decisions else (),
        options,
        "dry_run" in form,
    )


def _start(recipe: Recipe, *, again: bool, may_replace: bool) -> Response:
    config = current_app.config
    with _starting:
        if (latest := job()) and latest.state == "running":
            raise MarcferryError("Another run is under way. Wait for it, or cancel it.")
        if again:
            with one_at_a_time:
                recipe = replace(recipe, decisions=saved().for_a_run())
        recipe.check(bounds())
        earlier = opened.facts() if again else None
        if not may_replace:
            _refuse_to_replace(recipe, earlier)
        opened.close_ledger()
        release(recipe.report)

        def when_done() -> None:
            config["REPORT"] = real(recipe.report)

        config["JOB"] = Job(recipe, bounds(), earlier, when_done)
    return redirect("/run", 303)


def _refuse_to_replace(recipe: Recipe, earlier: dict[str, Any] | None) -> None:
    """Unasked, a run replaces only what the run that it repeats has written."""
    outputs = [] if recipe.dry_run else recipe.outputs()
    in_the_way = [file for file in outputs if not (earlier and is_written_by(file, earlier))]
    is_open = earlier and real(recipe.report) == opened.report_folder()
    # A dry run would leave the earlier output without the ledger that revert and diff need.
    orphans = recipe.dry_run and output_of(recipe.report)
    if (orphans or not is_open) and (recipe.report / LEDGER).exists():
        in_the_way.append(recipe.report)
    if in_the_way:
        raise MarcferryError(
            f"{bounds().name(in_the_way[0])} is there already, and may hold someone's work. "
            'Name another output, or tick "Replace earlier files".'
        )


def _form(recipe: Recipe, *, again: bool, problem: str = "") -> str:
    within = bounds()
    folder = real(within.root / request.form.get("open", request.form.get("folder", ".")))
    if not (folder.is_relative_to(within.root) and folder.is_dir()):
        folder, problem = within.root, f"The app shows only folders inside {within.root}."
    entries = _entries(folder)
    return render_template(
        "new.html",
        recipe=recipe,
        name=lambda path: within.name(path) if path else "",
        again=again,
        problem=problem,
        root=within.root,
        folder=folder,
        entries=entries[:_MOST_FILES_SHOWN],
        left_out=len(entries[_MOST_FILES_SHOWN:]),
        targets={name: target_named(name).title for name in TARGET_NAMES},
        profiles={name: _PROFILE_TITLES.get(name, name.upper()) for name in PROFILE_NAMES},
    )


def _entries(folder: Path) -> list[Entry]:
    found = [
        Entry(path.name, bounds().name(path), path.stat().st_size if path.is_file() else None)
        for path in folder.iterdir()
        if not path.name.startswith(".")
        and path.name.encode(errors="replace").decode() == path.name  # a form could not name it
        and os.access(path, os.R_OK)
        and bounds().may_read(path)
        and (path.is_file() or (path.is_dir() and not os.access(path / LEDGER, os.F_OK)))
    ]
    return sorted(found, key=lambda entry: (entry.size is not None, entry.name.casefold()))


def _differences(earlier: dict[str, Any], facts: dict[str, Any]) -> list[Difference]:
    found = [
        Difference(
            rule,
            rules()[rule].title,
            status,
            *(run["rules"].get(rule, {}).get(status, 0) for run in (earlier, facts)),
        )
        for rule in sorted(earlier["rules"].keys() | facts["rules"].keys())
        for status in STATUSES
    ]
    return [each for each in found if each.before != each.after]
