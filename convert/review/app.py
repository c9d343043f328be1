"""The app's shell: what all its pages share."""

import secrets
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from urllib.parse import urlencode

from flask import Flask, Response, redirect, render_template, request
from jinja2 import FileSystemLoader, StrictUndefined
from werkzeug.exceptions import HTTPException
from werkzeug.wrappers import Response as Answer

from ...mappings.errors import MarcferryError
from ..ledger.queries import Ledger
from ..report import page
from ..visible import visible
from . import addresses, choosing, comparing, deciding, finishing, opened, pages, running, setup
from .bounds import Bounds, bounds
from .guard import guard
from .recipe import Recipe
from .ways_out import in_app_terms

_OWN_TEMPLATES = Path(__file__).with_name("templates")
_SHARED_TEMPLATES = Path(page.__file__).with_name("templates")
_STYLES = (_SHARED_TEMPLATES / "style.css", *sorted(_OWN_TEMPLATES.glob("*.css")))
_SCRIPTS = sorted(_OWN_TEMPLATES.glob("*.js"))  # app.js first, which the others use
_OF_A_RUN = [part.blueprint.name for part in (pages, setup, finishing)]


def create_app(report: Path | None, root: Path, key: str) -> Flask:
    """`report` is the run to open, `root` the folder to stay in, and `key` what lets a user in."""
    app = Flask(__name__, static_folder=None)
    report, within = _opening(report, root.resolve()) if report else (None, Bounds(root.resolve()))
    app.config.update(REPORT=report, BOUNDS=within, STARTED={}, MAX_CONTENT_LENGTH=2**22)
    addresses.install(app, report)
    _share_templates(app)
    guard(app, key)
    app.before_request(_need_a_run)
    app.teardown_appcontext(opened.close_ledger)
    app.add_url_rule("/style.css", "styles", lambda: _joined(_STYLES, "text/css"))
    app.add_url_rule("/app.js", "scripts", lambda: _joined(_SCRIPTS, "text/javascript"))
    for part in (choosing, running, setup, pages, deciding, finishing, comparing):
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
    app.jinja_options = app.jinja_options | {
        "loader": FileSystemLoader([_OWN_TEMPLATES, _SHARED_TEMPLATES]),
        "autoescape": True,
        "undefined": StrictUndefined,
        "trim_blocks": True,
        "lstrip_blocks": True,
    }
    app.jinja_env.filters |= page.environment().filters | {"in_app_terms": in_app_terms}
    app.jinja_env.globals |= {
        **page.environment().globals,
        "report_folder": opened.report_folder,
        "run_facts": opened.facts,
        "is_of_a_run": _is_of_a_run,
        "address_of": addresses.address_of,
        "run_name": opened.name_of,
        "inputs_checksum": opened.inputs_checksum,
        "bounds": bounds,
        "this_start": secrets.token_hex(4),
    }


def _is_of_a_run() -> bool:
    return request.blueprint in _OF_A_RUN or "again" in request.args or bool(request.script_root)


def _need_a_run() -> Answer | None:
    """A browser is sent to the run's own address, where no later run can take its page over."""
    report = opened.report_folder()
    if request.blueprint in _OF_A_RUN and not report:
        if request.method != "GET":
            raise MarcferryError(opened.NO_RUN)
        first_page = "/runs" if addresses.runs_in_folder() else "/new"
        key = urlencode({"key": request.args["key"]}) if "key" in request.args else ""
        return redirect(f"{first_page}?{key}".rstrip("?"))
    is_browsing = request.method == "GET" and "text/html" in request.headers.get("Accept", "")
    if report and is_browsing and _is_of_a_run() and not request.script_root:
        return redirect(addresses.address_of(report) + request.full_path.rstrip("?"))
    return None


def _joined(files: Sequence[Path], mimetype: str) -> Response:
    """Pages ask for it under a name that is new at each start, so a browser may keep it."""
    content = b"\n".join(file.read_bytes() for file in files)
    return Response(content, mimetype=mimetype, headers={"Cache-Control": "private, max-age=86400"})


def _problem(error: Exception) -> tuple[str | dict[str, str], int]:
    status, message = 400, in_app_terms(str(error))
    if isinstance(error, HTTPException):
        status, message = error.code or 500, error.description or ""
    if request.is_json:
        return {"problem": visible(message)}, status
    return render_template("problem.html", status=status, message=visible(message)), status
