"""What the set-up pages share."""

from flask import Blueprint, redirect, render_template, url_for
from werkzeug.wrappers import Response

from .. import opened
from .config_file import config_file

blueprint = Blueprint("setup", __name__, url_prefix="/setup")


def page(template: str, mistakes: dict[str, str] | None = None, **content: object) -> str:
    return render_template(
        f"setup_{template}",
        facts=opened.facts(),
        config=config_file(),
        mistakes=mistakes or {},
        **content,
    )


def saved_and_back(endpoint: str, anchor: str | None = None) -> Response:
    return redirect(url_for(endpoint, saved="", _anchor=anchor), 303)
