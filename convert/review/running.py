"""Starting a run, following it, and seeing what it changed."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from flask import Blueprint, current_app, redirect, render_template, request, url_for
from werkzeug.wrappers import Response

from ...mappings.catalogue import rules
from ...mappings.errors import MarcferryError
from ..ledger.schema import FILE_NAME as LEDGER
from ..report.content import STATUSES
from ..report.folder import output_of
from . import opened
from .addresses import address_of
from .bounds import bounds, is_report, real
from .catalogue import release, stamp_of
from .comparison import audit_of, outcome_in
from .job import Job, Task, job_under_way, latest_job, refuse_a_second_job, starting
from .mistakes import FieldError
from .recipe import Recipe, is_written_by
from .saved import saved
from .setup.config_file import config_file
from .shared_file import one_at_a_time

blueprint = Blueprint("running", __name__)
blueprint.add_app_template_global(job_under_way)


class Started(NamedTuple):
    """A run that this app has started."""

    job: Job
    recipe: Recipe
    earlier: dict[str, Any] | None  # the facts of the run that it repeats
    is_audited: bool


class CountChange(NamedTuple):
    rule: str
    title: str
    status: str
    before: int
    after: int


def started() -> Started | None:
    """The last one for this address."""
    found: Started | None = current_app.config["STARTED"].get(request.script_root)
    return found


def as_it_stands() -> Recipe:
    """The open run, with the settings and decisions that have been saved since."""
    if (command := opened.facts()["command"]) not in ("convert", "check"):
        raise MarcferryError(f"This is the report of {command}, which the app cannot repeat.")
    return replace(opened.recipe(), config=config_file().for_a_run())


def start(recipe: Recipe, *, again: bool, is_export: bool = False) -> Response:
    """With `again` it takes the open run's decisions. An export is then read back and compared."""
    config, within = current_app.config, bounds()
    with starting:
        refuse_a_second_job()
        if again:
            with one_at_a_time:
                recipe = replace(recipe, decisions=saved().for_a_run())
        recipe.check(within)
        earlier = opened.facts() if again and not is_export else None
        if not recipe.replaces:
            _refuse_to_replace(recipe, earlier)
        opened.close_ledger()
        release(recipe.report)
        arguments = recipe.arguments(within) | {"force": True, "jobs": os.cpu_count()}
        tasks = [Task("convert" if recipe.output else "check", arguments)]
        tasks += [audit_of(recipe).task(within)] if is_export else []
        address, report = address_of(recipe.report), real(recipe.report)
        are_files = all(path.is_file() for path in recipe.inputs)
        outdated = _written_earlier(earlier) if report == opened.report_folder() else {}

        def when_done() -> None:
            config["REPORT"] = report
            _remove_unless_replaced({} if recipe.dry_run else outdated)

        job = config["JOB"] = Job(
            tasks,
            within.root,
            report / LEDGER,
            f"{address}/run",
            sum(path.stat().st_size for path in recipe.inputs) if are_files else 0,
            when_done,
        )
        config["STARTED"] |= dict.fromkeys(("", address), Started(job, recipe, earlier, is_export))
    return redirect(job.page, 303)


def _written_earlier(earlier: dict[str, Any] | None) -> dict[Path, object]:
    """The open run's output files that nobody has changed, each with its size and time."""
    if not earlier:
        return {}
    own = (file for file in opened.recipe().outputs() if bounds().may_write(file))
    return {file: stamp_of(file) for file in own if is_written_by(file, earlier)}


def _remove_unless_replaced(files: dict[Path, object]) -> None:
    """Split otherwise, a run would leave earlier parts that no ledger accounts for any more."""
    for file, stamp in files.items():
        if stamp_of(file) == stamp:
            with suppress(OSError):
                file.unlink()


def _refuse_to_replace(recipe: Recipe, earlier: dict[str, Any] | None) -> None:
    """Unasked, a run replaces only what the run that it repeats has written."""
    outputs = [] if recipe.dry_run else recipe.outputs()
    in_the_way = [file for file in outputs if not (earlier and is_written_by(file, earlier))]
    is_open = earlier and real(recipe.report) == opened.report_folder()
    # A dry run would leave the earlier output without the ledger that revert and diff need.
    orphans = recipe.dry_run and output_of(recipe.report)
    if (orphans or not is_open) and is_report(recipe.report):
        in_the_way.append(recipe.report)
    if in_the_way:
        raise FieldError(
            "output",
            f"{bounds().name(in_the_way[0])} is there already, and may hold someone's work. "
            'Name another output, or tick "Replace earlier files".',
        )


@blueprint.get("/run")
def run() -> Response | str:
    if not (last := started()):
        return redirect(url_for("pages.overview") if opened.report_folder() else "/new")
    state = last.job.state
    facts = opened.facts() if state == "done" else None
    audit = audit_of(last.recipe) if last.is_audited else None
    return render_template(
        "run.html",
        last=last,
        state=state,
        facts=facts,
        changes=_count_changes(last.earlier, facts) if last.earlier and facts else [],
        outcome=audit and facts and outcome_in(audit.result),
        commands=[last.recipe.command(bounds()), *([audit.command(bounds())] if audit else [])],
    )


@blueprint.get("/run/progress")
def progress() -> dict[str, Any]:
    return job.progress() if (job := latest_job()) else {"state": "none"}


@blueprint.post("/run/cancel")
def cancel() -> Response:
    """With `job`, only that one: the page may be older than the job that is now under way."""
    if (job := latest_job()) and request.form.get("job", job.id) == job.id:
        job.cancel()
        return redirect(job.page, 303)
    return redirect(url_for(".run"), 303)


def _count_changes(earlier: dict[str, Any], facts: dict[str, Any]) -> list[CountChange]:
    found = [
        CountChange(
            rule,
            rules()[rule].title,
            status,
            *(run["rules"].get(rule, {}).get(status, 0) for run in (earlier, facts)),
        )
        for rule in sorted(earlier["rules"].keys() | facts["rules"].keys())
        for status in STATUSES
    ]
    return [each for each in found if each.before != each.after]
