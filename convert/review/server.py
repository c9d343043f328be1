"""Serving the app on this computer alone."""

import logging
import secrets
from collections.abc import Callable
from pathlib import Path

from waitress.server import TcpWSGIServer, create_server

from ...mappings.errors import MarcferryError
from .app import create_app
from .guard import HOST

_THREADS = 6  # as many connections as a browser opens


def serve(report: Path | None, port: int, when_ready: Callable[[str], None]) -> None:
    """Until Ctrl-C. `when_ready` is given the address, with its key."""
    key = secrets.token_urlsafe(24)
    app = create_app(report, Path.cwd(), key)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short wait is no news
    try:
        server = create_server(app, host=HOST, port=port, threads=_THREADS, ident="marcferry")
    except OSError as error:
        raise MarcferryError(
            f"Port {port} cannot be used: {error.strerror}. --port 0 picks a free one."
        ) from None
    assert isinstance(server, TcpWSGIServer)
    try:
        when_ready(f"http://{HOST}:{server.getsockname()[1]}/?key={key}")
        server.run()
    finally:
        if job := app.config.get("JOB"):
            job.stop()
        server.close()
