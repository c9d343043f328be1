"""Each run has addresses of its own, such as /runs/3fa2c1d4e5/decide, which outlast the app.

Without that beginning, an address is of the run that was opened or finished last.
"""

import hashlib
import os
import re
from collections.abc import Iterable
from pathlib import Path
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Flask, current_app

from .bounds import bounds, is_report, real

_OF_A_RUN = re.compile(r"(/runs/[0-9a-f]{10})(/.*)?", re.S)


def install(app: Flask, opened: Path | None) -> None:
    """The beginning becomes the app's root for that request, so that every link keeps it."""
    answer = app.wsgi_app

    def rooted(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if found := _OF_A_RUN.fullmatch(environ["PATH_INFO"]):
            environ |= {"SCRIPT_NAME": found[1], "PATH_INFO": found[2] or "/"}
        return answer(environ, start_response)

    app.wsgi_app = rooted  # type: ignore[method-assign]
    app.config["REPORTS"] = {_address(opened): opened} if opened else {}


def _address(report: Path) -> str:
    return f"/runs/{hashlib.sha256(os.fsencode(report)).hexdigest()[:10]}"


def _known() -> dict[str, Path]:
    reports: dict[str, Path] = current_app.config["REPORTS"]
    return reports


def address_of(report: Path) -> str:
    address = _address(real(report))
    _known()[address] = real(report)
    return address


def report_at(address: str) -> Path | None:
    """The folder, which a first run has yet to make."""
    if address not in _known():
        runs_in_folder()
    return _known().get(address)


def runs_in_folder() -> list[Path]:
    """The report folders nearby, and any other that this app has had open."""
    for report in filter(is_report, bounds().nearby()):
        address_of(report)
    return [*filter(is_report, list(_known().values()))]
