"""Comparing any two files, and the page of every comparison."""

import secrets
from pathlib import Path

from flask import Blueprint, abort, current_app, redirect, render_template, request, send_file
from werkzeug.wrappers import Response

from ...mappings.catalogue import rules
from ...mappings.errors import MarcferryError
from ..diff.view import parse_ignore, parse_keys
from .bounds import bounds
from .catalogue import temporary_for
from .comparison import ComparisonRecipe, outcome_in
from .job import Job, latest_job, refuse_a_second_job, starting
from .mistakes import FieldError, at_field, mistakes_of

blueprint = Blueprint("comparing", __name__)

_REASONS = {
    "merged": "The record has gone into its title",
    "made": "The run made the record from a title's copies",
}


def begin(asked: ComparisonRecipe, page: str) -> Response:
    with starting:
        refuse_a_second_job()
        current_app.config["JOB"] = Job([asked.task(bounds())], bounds().root, asked.result, page)
    return redirect(page, 303)


def job_for(result: Path) -> Job | None:
    """The job that is making this outcome, or has just failed to."""
    job = latest_job()
    return job if job and job.result == result and job.state != "done" else None


@blueprint.app_template_global()
def files_to_choose(*suffixes: str) -> dict[str, str]:
    """With no suffixes, all that may hold records, and then the folders that hold them."""
    files = [name for name in bounds().files(*suffixes) if not name.endswith(".toml")]
    folders = set() if suffixes else {str(Path(name).parent) for name in files} - {"."}
    return {name: name for name in files} | {f: f"{f} (the whole folder)" for f in sorted(folders)}


@blueprint.app_template_filter()
def rule_title(name: str) -> str:
    """Some differences are explained by no rule, but by a word such as merged."""
    return (
        rules()[name].title
        if name in rules() or name.startswith("edit.")
        else _REASONS.get(name, name)
    )


def chosen_file(field: str) -> Path:
    if not (name := request.form.get(field, "").strip()):
        raise FieldError(field, "Choose a file.")
    with at_field(field):
        bounds().check_is_there(path := bounds().root / name)
    return path


def comparison_page(result: Path, title: str) -> str | Response:
    """With `csv` in the address, all its differences as a file."""
    job = job_for(result)  # first, since it may end at any moment
    outcome = None if job else outcome_in(result)
    if not (job or outcome):
        abort(404, "This comparison is no longer kept. Make it again.")
    listing = result.with_suffix(".csv")
    if outcome and "csv" in request.args and not listing.is_symlink():
        return send_file(listing, "text/csv", as_attachment=True, download_name="differences.csv")
    return render_template("comparison.html", title=title, job=job, outcome=outcome)


@blueprint.get("/compare")
def form() -> str:
    return render_template("compare.html", mistakes={})


@blueprint.post("/compare")
def submit() -> Response | tuple[str, int]:
    name = secrets.token_hex(4)
    typed = {option: request.form.get(option, "").strip() for option in ("ignore", "key")}
    try:
        before, after = chosen_file("before"), chosen_file("after")
        with at_field("ignore"):
            parse_ignore(typed["ignore"] or ())
        with at_field("key"):
            parse_keys(typed["key"] or None)
        options = {option: value for option, value in typed.items() if value}
        asked = ComparisonRecipe((before,), after, _result(name), options=options)
        return begin(asked, f"/compare/{name}")
    except (MarcferryError, OSError) as error:
        return render_template("compare.html", mistakes=mistakes_of(error)), 400


@blueprint.get("/compare/<name>")
def result(name: str) -> str | Response:
    if not name.isalnum():
        abort(404)
    return comparison_page(_result(name), "Differences")


def _result(name: str) -> Path:
    return temporary_for(bounds().root) / f"{name}.json"
