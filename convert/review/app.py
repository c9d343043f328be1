"""The app's shell: what all its pages share."""

from contextlib import closing
from pathlib import Path

from flask import Flask, Response, abort, redirect, render_template, request, url_for
from jinja2 import FileSystemLoader, StrictUndefined
from werkzeug.exceptions import HTTPException
from werkzeug.wrappers import Response as Answer

from ...mappings.errors import MarcferryError
from ..ledger.queries import Ledger
from ..report import page
from ..visible import visible
from . import deciding, opened, pages, running
from .bounds import Bounds
from .guard import guard
from .recipe import Recipe

_OWN_TEMPLATES = Path(__file__).with_name("templates")
_SHARED_TEMPLATES = Path(page.__file__).with_name("templates")
_STYLES = (_SHARED_TEMPLATES / "style.css", *sorted(_OWN_TEMPLATES.glob("*.css")))


def create_app(report: Path | None, root: Path, key: str) -> Flask:
    """`report` is the run to open, `root` the folder to stay in, and `key` what lets a user in."""
    app = Flask(__name__, static_folder=None)
    report, bounds = _opening(report, root.resolve()) if report else (None, Bounds(root.resolve()))
    app.config.update(REPORT=report, BOUNDS=bounds, MAX_CONTENT_LENGTH=2**22)
    _share_templates(app)
    guard(app, key)
    app.before_request(_need_a_run)
    app.teardown_appcontext(opened.close_ledger)
    app.add_url_rule("/style.css", view_func=_styles)
    app.add_url_rule("/<name>.js", view_func=_script)
    for part in (pages, deciding, running):
        app.register_blueprint(part.blueprint)
    app.register_error_handler(MarcferryError, _problem)
    app.register_error_handler(OSError, _problem)
    app.register_error_handler(HTTPException, _problem)
    return app


def _opening(report: Path, root: Path) -> tuple[Path, Bounds]:
    """The bounds are set once, so that no later run or link can widen them."""
    with closing(Ledger(report)) as ledger:
        recipe = Recipe.of(ledger, root)
        own = recipe.files_read(ledger.value("config") or "")
        return recipe.report, Bounds(root, recipe.report, own)


def _share_templates(app: Flask) -> None:
    app.jinja_options = {
        "loader": FileSystemLoader([_OWN_TEMPLATES, _SHARED_TEMPLATES]),
        "autoescape": True,
        "undefined": StrictUndefined,
        "trim_blocks": True,
        "lstrip_blocks": True,
    }
    app.jinja_env.filters |= page.environment().filters
    app.jinja_env.globals |= {
        **page.environment().globals,
        "report_folder": opened.report_folder,
        "run_facts": opened.facts,
    }


def _need_a_run() -> Answer | None:
    if request.blueprint == pages.blueprint.name and not opened.report_folder():
        return redirect(url_for("running.new", key=request.args.get("key")))
    return None


def _styles() -> Response:
    return Response(b"\n".join(file.read_bytes() for file in _STYLES), mimetype="text/css")


def _script(name: str) -> Response:
    scripts = {file.stem: file for file in _OWN_TEMPLATES.glob("*.js")}
    if name not in scripts:
        abort(404)
    return Response(scripts[name].read_bytes(), mimetype="text/javascript")


def _problem(error: Exception) -> tuple[str | dict[str, str], int]:
    status, message = 400, str(error)
    if isinstance(error, HTTPException):
        status, message = error.code or 500, error.description or ""
    if request.is_json:
        return {"problem": visible(message)}, status
    return render_template("problem.html", status=status, message=visible(message)), status
