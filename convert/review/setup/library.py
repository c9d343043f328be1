"""The library's own settings, in a form or as the text of their file."""

import hashlib
import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path

from flask import redirect, request, url_for
from werkzeug.wrappers import Response

from ...formats import format_named
from .. import opened
from ..bounds import bounds
from ..mistakes import FieldError, at_field
from ..shared_file import one_at_a_time
from . import fields
from .base import blueprint, page, saved_and_back
from .config_file import config_file
from .fields import Setting

_SECTIONS = {
    "library": "The library",
    "target": "The target system",
    "pica": "PICA+",
    "notis": "NOTIS",
}
_NO_RECORDS = (".csv", ".toml", ".xlsx", ".mrc", ".mrk", ".html")


@cache
def _table() -> list[Setting]:
    text = Path(__file__).with_name("settings.toml").read_text(encoding="utf-8")
    return [Setting(key, **entry) for key, entry in tomllib.loads(text).items()]


def _settings() -> list[Setting]:
    return [replace(s, choices=_files()) if s.kind == "files" else s for s in _table()]


def _files() -> dict[str, str]:
    """Those that might be PICA+."""
    names = (name for name in bounds().files() if not name.lower().endswith(_NO_RECORDS))
    return config_file().choices(names)


def _sections_in_play() -> set[str]:
    facts = opened.facts()
    files = [*facts["inputs"], *filter(None, [facts["output"]])]
    systems = {format_named(file["format"]).system.removesuffix("-marc") for file in files}
    return {"library", *systems, *(["target"] if facts.get("target") else [])}


def _form(mistakes: dict[str, str]) -> str:
    return page(
        "library.html",
        mistakes,
        fields=fields.filled(_settings(), mistakes),
        sections=_SECTIONS,
        in_play=_sections_in_play(),
    )


@blueprint.get("")
def library() -> Response | str:
    return redirect(url_for(".text")) if config_file().problem else _form({})


@blueprint.post("")
def save_library() -> Response | tuple[str, int]:
    if mistakes := fields.save(_table()):
        return _form(mistakes), 400
    return saved_and_back(".library")


def _version() -> str:
    return hashlib.sha256(config_file().text.encode()).hexdigest()


@blueprint.get("/text")
def text() -> str:
    mistakes = {"text": config_file().problem} if config_file().problem else {}
    return page("text.html", mistakes, text=config_file().text, seen=_version(), theirs=None)


@blueprint.post("/text")
def save_text() -> Response | tuple[str, int]:
    typed, theirs = request.form["text"].replace("\r\n", "\n"), None
    with one_at_a_time:
        config = config_file()
        try:
            if request.form["seen"] != _version():
                theirs = config.text
                raise FieldError(
                    "text",
                    "The file was changed elsewhere after the page was opened, and now reads as "
                    "shown below. Take over what you need, and save again to replace it.",
                )
            with at_field("text"):
                config.save(typed.replace("\n", "\r\n") if "\r\n" in config.text else typed)
        except FieldError as error:
            mistakes = {"text": str(error)}  # here the keys are the page's own terms
            return page("text.html", mistakes, text=typed, seen=_version(), theirs=theirs), 400
    return saved_and_back(".text")
